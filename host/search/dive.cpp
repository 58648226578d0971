#include "host/search/dive.hpp"

namespace stagewise::detail {

std::unique_ptr<Dive> Dive::open(const Formulation& formulation, Hardware& hardware,
                                 std::size_t local, const Stop& stop) {
  std::unique_ptr<Dive> dive(
      new Dive(formulation, hardware, hardware.devices().borrow(local, stop)));
  return dive->stack_ != nullptr ? std::move(dive) : nullptr;
}

bool Dive::has_plenty(Work worked) const {
  if (const auto least = hardware_.settings().smallest_spread_stage)
    return size() > std::max<std::size_t>(1, *least);
  const auto breadth = static_cast<Work>(stack_->breadth());
  return size() > std::max<std::size_t>(1, breadth) &&
         worked / formulation_.cost(1, 1) >= kSearchTuning.steps_before_sharing * breadth;
}

void Dive::load(const OpenLabels& open_labels) {
  const Rows none;
  std::vector<Rows> rows;
  std::vector<OpenLabel> open;
  for (int depth = 0; depth < size_of(open_labels.levels); ++depth) {
    const OpenLabels::Level& level = open_labels.levels[depth];
    rows.push_back(replay_level(formulation_, level, depth, depth > 0 ? rows.back() : none,
                                hardware_.host().memory));
    for (std::size_t index = level.links.size(); index-- > level.first_open;) {
      Sequence moves(depth);
      for (std::size_t made = depth, position = index; made > 0; --made) {
        moves[made - 1] = move_of(open_labels.levels[made].links[position]);
        position = parent_of(open_labels.levels[made].links[position]);
      }
      open.push_back(
          {rows.back().data() + index * formulation_.layout.row_words, std::move(moves)});
    }
  }
  stack_->push(open);
  least_bound_ = kSmallest<std::int64_t>;
}

std::vector<OpenLabels> Dive::donate(std::size_t parts, std::size_t labels) {
  const std::vector<Sequence> paths = stack_->top(parts * labels);
  std::vector<OpenLabels> donations;
  for (auto first = paths.begin(); first != paths.end(); first += static_cast<int>(labels))
    donations.push_back(open_labels_of({first, first + static_cast<int>(labels)}));
  stack_->pop(paths.size());
  return donations;
}

void Dive::take_half(Dive& donor) {
  least_bound_ = std::min(bound(), donor.bound());
  if (hardware_.devices().are_linked()) return stack_->take_half(*donor.stack_);
  const std::string half = donor.give_half();
  try {
    stack_->take(half);
  } catch (const OutOfMemory&) {
    donor.stack_->take(half);  // The donor still has the room for these labels.
    throw;
  }
}

void Dive::take(std::string_view half) {
  stack_->take(half);
  least_bound_ = kSmallest<std::int64_t>;
}

SearchStatistics Dive::run(Work quota, Work worked, SolutionPool& pool) {
  const Work label_cost = formulation_.cost(1, 1);
  stack_->start({pool.limit, static_cast<std::size_t>(quota / label_cost),
                 static_cast<std::size_t>(worked / label_cost), pool.keep, formulation_.learns});
  const DeviceStack::Round round = stack_->finish();
  if (round.overflowed) throw std::logic_error(kTooManyChildren);
  if (round.too_deep) throw std::logic_error(kTooManyStages);
  least_bound_ = round.least_bound;
  pool.count += round.solution_count;
  for (const DeviceStack::Path& path : round.solutions)
    pool.add({path.value, formulation_.decode(path.moves)});
  SearchStatistics statistics;
  for (std::size_t depth = 0; depth < round.taken.size(); ++depth) {
    if (round.expanded[depth] > 0) statistics.add(depth, {.expanded = round.expanded[depth]});
    if (round.taken[depth] > 0 && depth > 0)
      statistics.add(depth - 1, {.generated = round.taken[depth], .kept = round.expanded[depth]});
  }
  depth_ = static_cast<int>(std::ranges::max_element(round.taken) - round.taken.begin());
  const StageCounts total = statistics.total();
  statistics.work = statistics.device_work =
      kWorkerTuning.step_overhead + formulation_.cost(total.expanded, total.generated);
  return statistics;
}

}  // namespace stagewise::detail
