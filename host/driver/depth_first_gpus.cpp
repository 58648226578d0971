// The GPUs' turns in a depth-first search.
#include "host/driver/depth_first_search.hpp"

namespace stagewise::detail {

bool DepthFirstSearch::may_dive(std::size_t lane) const {
  return lane < lanes_.size() && !hardware_.gpu_has_failed() && lanes_[lane].rests_until <= time();
}

/// Only the first GPU takes parcels. The others get halves of its stack.
bool DepthFirstSearch::may_take_stock(std::size_t lane) const {
  if (lane > 0 || stock_.empty()) return false;
  return left_to_gpus_ ||
         (!lanes_[0].is_busy && !lanes_[0].loan && std::ranges::any_of(seats_, &Member::is_busy));
}

void DepthFirstSearch::dive(Slot& slot) {
  Lane& lane = lanes_[slot.gpu];
  lane.runs = true;
  try {
    if (lane.dive == nullptr) {
      lane.dive =
          slot.unlocked(activity, [&] { return Dive::open(formulation_, hardware_, 0, stop_); });
      if (lane.dive == nullptr) lane.rests_until = kInfinity;
    } else {
      load(slot, lane);
      run_round(slot, lane);
      if (lane.is_busy && !held && !stop_.requested()) give(slot, lane);
    }
  } catch (const OutOfMemory&) {
    rest(slot, lane);
  }
  lane.runs = false;
}

void DepthFirstSearch::load(Slot& slot, Lane& lane) {
  Dive& dive = *lane.dive;
  // What is left of a void loan goes.
  if (!lane.is_busy && !lane.loan) {
    dive.clear();
    lane.done = {};
    lane.pool = pool.part();
    lane.bound = kInfinity;
  }
  if (slot.gpu == 0 && !half_.empty() && !lane.loan && !lane.is_busy) {
    const std::string half = std::exchange(half_, {});
    lane.is_busy = true;
    lane.bound = -kInfinity;
    try {
      slot.unlocked(activity, [&] { dive.take(half); });
    } catch (const OutOfMemory&) {
      half_ += half;
      throw;
    }
  }
  while (!lane.loan && may_take_stock(slot.gpu)) {
    Parcel parcel = take_parcel();
    lane.bound = std::min(lane.bound, parcel.bound);
    lane.is_busy = left_to_gpus_ || lane.speed.value_or(0) >= thread_speed() || lane.is_busy;
    if (!lane.is_busy) lane.loan = parcel;
    lane.loan_time = 0;
    update();
    try {
      slot.unlocked(activity, [&] { dive.load(parcel.labels); });
    } catch (const OutOfMemory&) {
      if (lane.is_busy) stock_.push_back(std::move(parcel));
      throw;
    }
    if (!lane.is_busy) return;
  }
}

void DepthFirstSearch::run_round(Slot& slot, Lane& lane) {
  if (!lane.is_busy && !lane.loan) return;
  Dive& dive = *lane.dive;
  const Work began = hardware_.scheduler().now();
  lane.pool.limit = pool.limit;
  const SearchStatistics done =
      slot.unlocked(activity, [&, most = quota(&lane.speed), worked = done_.work + lane.done.work] {
        return dive.size() > 0 ? dive.run(most, worked, lane.pool) : SearchStatistics{};
      });
  const Work time = hardware_.scheduler().now() - began;
  slot.spend(done.work);
  lane.speed.measure(done.work, time);
  lane.done.add(done);
  lane.loan_time += time;
  if (lane.loan && (dive.size() == 0 || lane.speed.value_or(0) >= thread_speed())) {
    lane.loan.reset();
    lane.is_busy = true;
  }
  // A solution holds whatever becomes of the loan, but counts must not be made twice.
  if (lane.is_busy || !pool.count_all) pool.absorb(lane.pool);
  if (lane.loan && lane.loan_time > kSearchTuning.trial) rest(slot, lane);
  if (!lane.is_busy) return;
  done_.add(std::exchange(lane.done, {}));
  lane.pool = pool.part();
  lane.bound = std::max(lane.bound, dive.bound());
  lane.is_busy = dive.size() > 0;
  depth_ = dive.depth();
  labels_ = dive.size();
}

// Every other label is a fair half for another GPU. The labels on top have small subtrees, so the
// threads' donations grow until they last a round.
void DepthFirstSearch::give(Slot& slot, Lane& lane) {
  Dive& dive = *lane.dive;
  update();
  for (std::size_t other = 0; other < lanes_.size() && dive.has_plenty(done_.work); ++other) {
    Lane& taker = lanes_[other];
    if (taker.runs || taker.is_busy || taker.loan || !may_dive(other)) continue;
    taker.runs = taker.is_busy = true;
    taker.bound = lane.bound;
    taker.speed = lane.speed;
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
  for (Frontier& part : slot.unlocked(activity, [&] { return dive.donate(parts, labels); }))
    stock_.push_back({std::move(part), lane.bound});
  lane.is_busy = dive.size() > 0;
}

/// Leaves its labels to the threads.
void DepthFirstSearch::rest(Slot& slot, Lane& lane) {
  lane.rests_until = kSearchTuning.rest_factor * time() + kSearchTuning.trial;
  lane.speed = {};
  if (lane.loan) stock_.push_back(*std::exchange(lane.loan, std::nullopt));
  if (!lane.is_busy) return;
  Frontier labels = slot.unlocked(activity, [&] { return lane.dive->snapshot(); });
  stock_.push_back({std::move(labels), lane.bound});
  lane.is_busy = false;
}

}  // namespace stagewise::detail
