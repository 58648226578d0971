// The GPUs' turns in a depth-first search.
#include "host/search/depth_first_search.hpp"

namespace stagewise::detail {

bool DepthFirstSearch::may_dive(std::size_t diver) const {
  return diver < divers_.size() && !hardware_.gpu_has_failed() &&
         divers_[diver].rests_until <= time();
}

/// Only the first GPU takes parcels. The others get halves of its stack.
bool DepthFirstSearch::may_take_stock(std::size_t diver) const {
  if (diver > 0 || stock_.empty()) return false;
  return left_to_gpus_ ||
         (!divers_[0].is_busy && !divers_[0].loan && std::ranges::any_of(seats_, &Member::is_busy));
}

void DepthFirstSearch::dive(Slot& slot) {
  Diver& diver = divers_[slot.gpu];
  diver.runs = true;
  try {
    if (diver.dive == nullptr) {
      diver.dive =
          slot.unlocked(activity, [&] { return Dive::open(formulation_, hardware_, 0, stop_); });
      if (diver.dive == nullptr) diver.rests_until = kInfinity;
    } else {
      load(slot, diver);
      run_round(slot, diver);
      if (diver.is_busy && !held && !stop_.requested()) give(slot, diver);
    }
  } catch (const OutOfMemory&) {
    rest(slot, diver);
  }
  diver.runs = false;
}

void DepthFirstSearch::load(Slot& slot, Diver& diver) {
  Dive& dive = *diver.dive;
  // What is left of a void loan goes.
  if (!diver.is_busy && !diver.loan) {
    dive.clear();
    diver.done = {};
    diver.pool = pool.part();
    diver.bound = kInfinity;
  }
  if (slot.gpu == 0 && !half_.empty() && !diver.loan && !diver.is_busy) {
    const std::string half = std::exchange(half_, {});
    diver.is_busy = true;
    diver.bound = -kInfinity;
    try {
      slot.unlocked(activity, [&] { dive.take(half); });
    } catch (const OutOfMemory&) {
      half_ += half;
      throw;
    }
  }
  while (!diver.loan && may_take_stock(slot.gpu)) {
    Parcel parcel = take_parcel();
    diver.bound = std::min(diver.bound, parcel.bound);
    diver.is_busy = left_to_gpus_ || diver.speed.value_or(0) >= thread_speed() || diver.is_busy;
    if (!diver.is_busy) diver.loan = parcel;
    diver.loan_time = 0;
    update();
    try {
      slot.unlocked(activity, [&] { dive.load(parcel.labels); });
    } catch (const OutOfMemory&) {
      if (diver.is_busy) stock_.push_back(std::move(parcel));
      throw;
    }
    if (!diver.is_busy) return;
  }
}

void DepthFirstSearch::run_round(Slot& slot, Diver& diver) {
  if (!diver.is_busy && !diver.loan) return;
  Dive& dive = *diver.dive;
  const Work began = hardware_.scheduler().now();
  diver.pool.limit = pool.limit;
  const SearchStatistics done = slot.unlocked(
      activity, [&, most = quota(&diver.speed), worked = done_.work + diver.done.work] {
        return dive.size() > 0 ? dive.run(most, worked, diver.pool) : SearchStatistics{};
      });
  const Work time = hardware_.scheduler().now() - began;
  slot.spend(done.work);
  diver.speed.measure(done.work, time);
  diver.done.add(done);
  diver.loan_time += time;
  if (diver.loan && (dive.size() == 0 || diver.speed.value_or(0) >= thread_speed())) {
    diver.loan.reset();
    diver.is_busy = true;
  }
  // A solution holds whatever becomes of the loan, but counts must not be made twice.
  if (diver.is_busy || !pool.count_all) pool.absorb(diver.pool);
  if (diver.loan && diver.loan_time > kSearchTuning.trial) rest(slot, diver);
  if (!diver.is_busy) return;
  done_.add(std::exchange(diver.done, {}));
  diver.pool = pool.part();
  diver.bound = std::max(diver.bound, dive.bound());
  diver.is_busy = dive.size() > 0;
  depth_ = dive.depth();
  labels_ = dive.size();
}

// Every other label is a fair half for another GPU. The labels on top have small subtrees, so the
// threads' donations grow until they last a round.
void DepthFirstSearch::give(Slot& slot, Diver& diver) {
  Dive& dive = *diver.dive;
  update();
  for (std::size_t other = 0; other < divers_.size() && dive.has_plenty(done_.work); ++other) {
    Diver& taker = divers_[other];
    if (taker.runs || taker.is_busy || taker.loan || !may_dive(other)) continue;
    taker.runs = taker.is_busy = true;
    taker.bound = diver.bound;
    taker.speed = diver.speed;
    taker.done = {};
    taker.pool = pool.part();
    std::unique_ptr<Dive> own = std::move(taker.dive);
    try {
      slot.unlocked(activity, [&] {
        if (own == nullptr) own = Dive::open(formulation_, hardware_, other, stop_);
        own->clear();
        own->take_half(dive);
      });
    } catch (const OutOfMemory&) {
      taker.is_busy = false;
      taker.rests_until = kSearchTuning.rest_factor * time() + kSearchTuning.trial;
    }
    taker.dive = std::move(own);
    taker.runs = false;
  }
  if (slot.gpu == 0 && idle_ranks_ > 0 && half_.empty() && dive.has_plenty(done_.work)) {
    std::string half = slot.unlocked(activity, [&] { return dive.give_half(); });
    half_ += half;
  }
  const auto idle = static_cast<std::size_t>(std::ranges::count(seats_, false, &Member::is_busy));
  if (left_to_gpus_ || !stock_.empty()) return;
  donation_ = std::clamp(2 * idle > seats_.size() ? 2 * donation_ : donation_ - donation_ / 4,
                         kSearchTuning.smallest_donation, kSearchTuning.largest_donation);
  const std::size_t parts = std::min(idle, (dive.size() + 1) / 2);
  if (parts == 0) return;
  const std::size_t labels = std::min(donation_, (dive.size() + 1) / 2 / parts);
  for (OpenLabels& part : slot.unlocked(activity, [&] { return dive.donate(parts, labels); }))
    stock_.push_back({std::move(part), diver.bound});
  diver.is_busy = dive.size() > 0;
}

/// Leaves its labels to the threads.
void DepthFirstSearch::rest(Slot& slot, Diver& diver) {
  diver.rests_until = kSearchTuning.rest_factor * time() + kSearchTuning.trial;
  diver.speed = {};
  if (diver.loan) stock_.push_back(*std::exchange(diver.loan, std::nullopt));
  if (!diver.is_busy) return;
  OpenLabels labels = slot.unlocked(activity, [&] { return diver.dive->snapshot(); });
  stock_.push_back({std::move(labels), diver.bound});
  diver.is_busy = false;
}

}  // namespace stagewise::detail
