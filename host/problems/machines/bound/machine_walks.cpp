#include "host/problems/machines/bound/machine_walks.hpp"

#include "host/methods/word_sets.hpp"

namespace stagewise::detail {
namespace {

/// The arcs of one pass over the table, unless its slots would then be too long for the jobs.
constexpr Work kUsualArcs = 2'000'000;
constexpr Work kMostArcs = 100'000'000;
constexpr int kSlotsForJob = 12;
constexpr int kMostSlotsForJob = 150;
/// What a walk pays for each slot under a maximum, whose multipliers are then times.
constexpr std::int64_t kSlotPrice = 1 << 10;

}  // namespace

MachineWalks::MachineWalks(const ShopTerms& terms, Sequence kind, Numbers latest,
                           std::size_t memory, const MachineWalks* warm)
    : terms_(terms), kind_(std::move(kind)), latest_(std::move(latest)) {
  for (int machine = 0; machine < terms.machines; ++machine) {
    if (kind_[machine] == size_of(example_)) example_.push_back(machine);
  }
  choose_grid(memory);
  // A walk visits at most one job in each slot.
  unit_bits_ = finer_unit_bits(terms.magnitude, Work{slots_} * terms.machines + terms.jobs);
  largest_ = terms.sum ? to_fine_up(terms.magnitude, unit_bits_) : kSlotPrice * slots_ * 64;
  round_times();
  tabulate_costs();
  table_.resize(cell(size_of(example_), 0, 0));
  list_arcs();
  const bool reuses = warm != nullptr && warm->slot_length_ == slot_length_ &&
                      warm->unit_bits_ == unit_bits_ && warm->multipliers_;
  multipliers_.emplace(reuses ? warm->multipliers_->best() : first_multipliers(), largest_);
}

void MachineWalks::choose_grid(std::size_t memory) {
  const std::int64_t horizon = largest_of(latest_);
  const Work fine_enough = Work{kSlotsForJob} * terms_.jobs / terms_.machines + kSlotsForJob;
  const auto affordable = [&](Work usual) {
    const Work cells = Work{rows_} * size_of(example_);
    const Work by_memory = static_cast<Work>(std::max<std::size_t>(memory / 4, 1 << 20)) /
                           (cell_bytes() * cells + 16 * Work{terms_.jobs});
    const Work arcs = cells * terms_.jobs;
    return std::min({std::max(usual / arcs, fine_enough), kMostArcs / arcs, by_memory,
                     Work{kMostSlotsForJob} * terms_.jobs});
  };
  rows_ = terms_.jobs + 1;
  swaps_ = terms_.sum && terms_.setups.empty() && affordable(kMostArcs / 4) > horizon;
  if (!swaps_ && (!terms_.setups.depend_on_order() ||
                  affordable(kUsualArcs) < std::min(fine_enough / 2, horizon)))
    rows_ = 1;
  slot_length_ = swaps_ ? 1 : horizon / std::max<Work>(affordable(kUsualArcs), 1) + 1;
  slots_ = static_cast<int>(horizon / slot_length_) + 1;
}

void MachineWalks::round_times() {
  const int jobs = terms_.jobs;
  const int kinds = size_of(example_);
  const auto in_slots = [&](std::int64_t time) {
    return static_cast<int>(std::min<std::int64_t>(time / slot_length_, slots_));
  };
  const Matrix least = terms_.setups.least(jobs, terms_.machines);
  Sequence outside;
  for (int job = 0; job < jobs; ++job) {
    const bool short_job = terms_.length(job) < slot_length_;
    (short_job ? outside : walked_).push_back(job);
    release_.push_back(in_slots(terms_.release[job]));
    last_slot_.push_back(latest_[job] < 0 ? -1 : in_slots(latest_[job]));
  }
  length_ = Grid<int>(kinds, jobs);
  setup_ = Grid<int>(kinds * rows_, jobs);
  for (int kind = 0; kind < kinds; ++kind) {
    const int machine = example_[kind];
    Matrix setup(rows_, jobs);
    for (int row = 0; row < rows_; ++row) {
      for (int job = 0; job < jobs; ++job) {
        setup(row, job) = terms_.setups(row - 1, job, machine);
        if (rows_ == 1 && jobs > 1)
          setup(row, job) = std::min(setup(row, job), least(job, machine));
      }
    }
    for (const int between : rows_ > 1 ? outside : Sequence{}) {
      const std::int64_t time = terms_.times(between, machine);
      for (int row = 0; row < rows_ && time != ShopData::kBarred; ++row) {
        for (int job = 0; job < jobs; ++job)
          setup(row, job) =
              std::min(setup(row, job), setup(row, between) + time + setup(between + 1, job));
      }
    }
    // What a length loses to rounding is added to its setup.
    for (int job = 0; job < jobs; ++job) {
      const std::int64_t time = terms_.times(job, machine);
      length_(kind, job) = time == ShopData::kBarred ? slots_ : in_slots(time);
      for (int row = 0; row < rows_ && time != ShopData::kBarred; ++row)
        setup_(kind * rows_ + row, job) = in_slots(setup(row, job) + time % slot_length_);
    }
  }
}

void MachineWalks::tabulate_costs() {
  const RegularCosts<std::int64_t> costs = terms_.costs();
  cost_ = Matrix(terms_.sum ? slots_ : 1, terms_.jobs);
  prices_.resize(terms_.jobs);
  for (int job = 0; job < terms_.jobs && terms_.sum; ++job) {
    const auto cost_at = [&](std::int64_t time) {
      return to_fine(costs.of(job, std::max(time, terms_.earliest_end(job))), unit_bits_);
    };
    prices_[job] = cost_at(0);
    for (int slot = 0; slot < slots_; ++slot) cost_(slot, job) = cost_at(slot * slot_length_);
  }
}

Numbers MachineWalks::first_multipliers() const {
  Numbers first(terms_.jobs);
  for (const int job : walked_) {
    first[job] = terms_.sum ? cost_(std::min(slots_ / 3, std::max(last_slot_[job], 0)), job)
                            : kSlotPrice * (terms_.length(job) / slot_length_ + 1);
  }
  return first;
}

// Swapping two neighbours moves no other job later. Ties go to the earlier due date.
bool MachineWalks::is_better_swapped(int kind, int slot, int first, int second) const {
  const int start = slot - length_(kind, first);
  const int end = slot + length_(kind, second);
  if (start < release_[second] || end > std::min(last_slot_[first], last_slot_[second]))
    return false;
  return std::tuple(cost_(start + length_(kind, second), second) + cost_(end, first),
                    terms_.due[second], second) <
         std::tuple(cost_(slot, first) + cost_(end, second), terms_.due[first], first);
}

void MachineWalks::list_arcs() {
  const int words = words_for(terms_.jobs);
  arcs_.resize(table_.size() * words);
  for (int kind = 0; kind < size_of(example_); ++kind) {
    for (int slot = 0; slot < slots_; ++slot) {
      for (int row = 0; row < rows_; ++row) {
        for (const int job : walked_) {
          if (end_slot(kind, slot, row, job) > last_slot_[job] || job == row - 1 ||
              (swaps_ && row > 0 && is_better_swapped(kind, slot, row - 1, job)))
            continue;
          add_bit(&arcs_[cell(kind, slot, row) * words], job);
        }
      }
    }
  }
}

int MachineWalks::last_gainful_slot() const {
  int slot = slots_ - 1;
  while (terms_.sum && slot > 0 &&
         std::ranges::none_of(walked_, [&](int job) { return cost_(slot, job) < prices_[job]; }))
    --slot;
  return slot;
}

void MachineWalks::fill(int kind, int top, std::int64_t slot_price) {
  const int words = words_for(terms_.jobs);
  std::fill(table_.data() + cell(kind, top + 1, 0),
            table_.data() + cell(kind, std::max(top, top_) + 1, 0), Continuation{});
  for (int slot = top; slot >= 0; --slot) {
    for (int row = 0; row < rows_; ++row) {
      Continuation own;
      for (int word = 0; word < words; ++word) {
        for (Word rest = arcs_[cell(kind, slot, row) * words + word]; rest != 0; rest &= rest - 1) {
          const int job = word * kWordBits + lowest_bit(rest);
          const int end = end_slot(kind, slot, row, job);
          const Continuation& next = table_[cell(kind, end, row_of(job))];
          const std::int64_t value =
              (next.job == (rows_ > 1 ? row - 1 : job) ? next.other : next.best) - prices_[job] +
              (terms_.sum ? cost_(end, job) : slot_price * (end - slot));
          if (value >= own.other) continue;
          own = value < own.best ? Continuation{value, own.best, job, own.job}
                                 : Continuation{own.best, value, own.job, job};
        }
      }
      table_[cell(kind, slot, row)] = own;
    }
  }
}

std::int64_t MachineWalks::evaluate(const Numbers& multipliers, std::int64_t slot_price) {
  for (const int job : walked_) prices_[job] = multipliers[job];
  const int top = last_gainful_slot();
  for (int kind = 0; kind < size_of(example_); ++kind) fill(kind, top, slot_price);
  top_ = top;
  spent_ +=
      (Work{4} * size_of(example_) * (top + 1) * rows_ + slots_) * (size_of(walked_) + 1) + 100;
  later_.assign(terms_.machines, 0);
  std::int64_t total = 0;
  for (int machine = terms_.machines; machine-- > 0;) {
    later_[machine] = total;
    total += table_[cell(kind_[machine], 0, 0)].best;
  }
  return total + sum_of(prices_);
}

Sequence MachineWalks::count_visits() const {
  Sequence visits(terms_.jobs, 1);
  for (const int job : walked_) visits[job] = 0;
  for (const int kind : kind_) {
    for (int slot = 0, row = 0, barred = Continuation::kStop;;) {
      const Continuation& here = table_[cell(kind, slot, row)];
      const int job = here.job == barred ? here.other_job : here.job;
      if (job == Continuation::kStop) break;
      ++visits[job];
      slot = end_slot(kind, slot, row, job);
      barred = rows_ > 1 ? row - 1 : job;
      row = row_of(job);
    }
  }
  return visits;
}

Work MachineWalks::tighten(std::int64_t limit, std::int64_t known, Work budget, const Stop& stop) {
  const Work before = spent_;
  Multipliers& multipliers = *multipliers_;  // NOLINT(*-optional-access)
  const std::int64_t capacity = kSlotPrice * (slots_ - 1) * terms_.machines;
  const std::int64_t target =
      terms_.sum ? to_fine_up(known, unit_bits_) : capacity + capacity / 64 + kSlotPrice;
  const auto refutes = [&] {
    return terms_.sum ? multipliers.whole_bound(unit_bits_) > limit
                      : multipliers.best_bound() > capacity;
  };
  while (spent_ < budget && !multipliers.converged() && !refutes() && !stop.requested()) {
    const std::int64_t bound = evaluate(multipliers.trial(), kSlotPrice);
    multipliers.update(bound, count_visits(), target);
  }
  if (spent_ == before && !later_.empty()) return 0;
  const std::int64_t bound = evaluate(multipliers.best(), 0);
  bound_ = terms_.sum ? to_whole(bound, unit_bits_) : bound > 0 ? kInfinity : -kInfinity;
  return spent_ - before;
}

}  // namespace stagewise::detail
