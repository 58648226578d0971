// The team of a depth-first search, and its threads' turns.
#include "host/search/depth_first_search.hpp"

namespace stagewise::detail {

DepthFirstSearch::DepthFirstSearch(Formulation formulation, Start start, Hardware& hardware,
                                   const Stop& outer)
    : Search(std::move(formulation), start, hardware, outer),
      seats_(hardware.host().threads.count()) {
  if (hardware.communicator().rank() == 0) {
    for (OpenLabels& labels : start.open) stock_.push_back({std::move(labels)});
  } else {
    // What has been found before is rank 0's.
    pool = pool.part();
  }
  update();
}

bool DepthFirstSearch::is_busy() const {
  return !stock_.empty() || !half_.empty() || std::ranges::any_of(seats_, &Member::is_busy) ||
         std::ranges::any_of(divers_,
                             [](const Diver& diver) { return diver.is_busy || diver.loan; });
}

bool DepthFirstSearch::has_idle_threads() const {
  return !left_to_gpus_ && stock_.empty() && std::ranges::none_of(seats_, &Member::is_busy);
}

bool DepthFirstSearch::needs_gpu() const {
  return left_to_gpus_ || !half_.empty() || std::ranges::any_of(divers_, &Member::is_busy);
}

bool DepthFirstSearch::is_parked() const {
  return !exchanging_ && std::ranges::none_of(seats_, &Member::runs) &&
         std::ranges::none_of(divers_, [&](const Diver& diver) {
           return diver.runs && (diver.is_busy || number_ != 0);
         });
}

/// Of this rank's labels.
std::int64_t DepthFirstSearch::own_bound() const {
  std::int64_t least = half_.empty() ? least_dropped_ : -kInfinity;
  for (const Parcel& parcel : stock_) least = std::min(least, parcel.bound);
  for (const Seat& seat : seats_) least = std::min(least, seat.is_busy ? seat.bound : kInfinity);
  for (const Diver& diver : divers_)
    least = std::min({least, diver.is_busy ? diver.bound : kInfinity,
                      diver.loan ? diver.loan->bound : kInfinity});
  return least;
}

DepthFirstSearch::Parcel DepthFirstSearch::take_parcel() {
  Parcel parcel = std::move(stock_.back());
  stock_.pop_back();
  return parcel;
}

/// Decides, from who holds what, what the team does next.
void DepthFirstSearch::update() {
  if (rules_.placement != Placement::kHost)
    divers_.resize(std::max(divers_.size(), hardware_.gpus()));
  const double threads = thread_speed() * static_cast<double>(seats_.size());
  left_to_gpus_ =
      may_dive(0) && (rules_.placement == Placement::kGpu ||
                      divers_[0].speed.value_or(0) >= kSearchTuning.dominance * threads);
  for (Diver& diver : divers_) {
    if (diver.loan && (has_idle_threads() || hardware_.gpu_has_failed()))
      stock_.push_back(*std::exchange(diver.loan, std::nullopt));
  }
  if (!half_.empty() && !may_dive(0) && divers_[0].dive != nullptr)
    stock_.push_back({divers_[0].dive->labels_in(std::exchange(half_, {}))});
  const auto idle = static_cast<int>(std::ranges::count(seats_, false, &Member::is_busy));
  const bool gpu_is_idle = may_dive(0) && !divers_[0].is_busy && !divers_[0].loan;
  parcels_wanted_ = (hardware_.scheduler().is_alone() ? 0 : std::min(idle, kSearchTuning.stock)) +
                    (gpu_is_idle ? 1 : 0) + (number_ != 0 ? std::max(idle_ranks_, 1) : 0) -
                    size_of(stock_);
  if (number_ == 0) finished_ = !is_busy();
}

bool DepthFirstSearch::has_turn_for(const Slot& slot) const {
  if (slot.on_gpu()) {
    if (!may_dive(slot.gpu) || divers_[slot.gpu].runs) return false;
    const Diver& diver = divers_[slot.gpu];
    return diver.is_busy || diver.loan || may_take_stock(slot.gpu) ||
           (slot.gpu == 0 && (diver.dive == nullptr || !half_.empty()));
  }
  return exchange_is_due() || (!stock_.empty() && !left_to_gpus_) ||
         std::ranges::any_of(seats_, [](const Seat& seat) { return seat.is_busy && !seat.runs; });
}

void DepthFirstSearch::turn(Slot& slot) {
  if (slot.on_gpu()) {
    dive(slot);
  } else if (exchange_is_due()) {
    exchanging_ = true;
    const auto together = lead(slot, Order::Kind::kTurn);
    exchange(slot);
  } else {
    work(slot);
  }
  update();
}

// A thread goes back to its own seat if it can, where its cache and its ratings are.
void DepthFirstSearch::work(Slot& slot) {
  const auto is_parked = [](const Seat& seat) { return seat.is_busy && !seat.runs; };
  auto chosen = seats_.begin() + slot.thread;
  if (!is_parked(*chosen) && std::ranges::any_of(seats_, is_parked)) {
    chosen = std::ranges::find_if(seats_, is_parked);
  } else if (chosen->runs) {
    chosen = std::ranges::find(seats_, false, &Member::runs);
  }
  Seat& seat = *chosen;
  const std::optional<Parcel> parcel = seat.is_busy ? std::nullopt : std::optional(take_parcel());
  if (parcel) seat.bound = parcel->bound;
  seat.is_busy = seat.runs = true;
  update();

  const Work began = hardware_.scheduler().now();
  std::optional<OpenLabels> gift;
  slot.unlocked(activity, [&, own = pool.part(), most = quota()] {
    if (seat.worker == nullptr)
      seat.worker = std::make_unique<Worker>(formulation_, rules_, hardware_, stop_,
                                             WorkerRole{.team_size = size_of(seats_)});
    Worker& worker = *seat.worker;
    worker.pool = own;
    worker.statistics = {};
    if (parcel) worker.load(parcel->labels);
    while (!gift && !worker.idle() && !worker.out_of_memory && !stop_.requested() &&
           worker.statistics.work < most && worker.pool.limit == own.limit) {
      worker.run(std::min(most, kSearchTuning.between_looks));
      if (left_to_gpus_ && !worker.idle()) {
        gift = worker.surrender();
      } else if (parcels_wanted_ > 0 && parcels_wanted_.fetch_sub(1) > 0) {
        gift = worker.donate();
        if (!gift) ++parcels_wanted_;
      }
    }
  });

  Worker& worker = *seat.worker;
  slot.spend(worker.statistics.work);
  thread_speed_.measure(worker.statistics.work, hardware_.scheduler().now() - began);
  done_.add(worker.statistics);
  pool.absorb(worker.pool);
  out_of_memory_ |= worker.out_of_memory;
  if (gift) stock_.push_back({std::move(*gift), seat.bound});
  seat.bound = std::max(seat.bound, worker.bound());
  seat.is_busy = !worker.idle();
  if (worker.idle()) least_dropped_ = std::min(least_dropped_, worker.bound());
  seat.runs = false;
  depth_ = std::max(0, worker.depth());
  labels_ = worker.labels();
}

Search::Snapshot DepthFirstSearch::collect(Slot& slot) {
  const auto together = lead(slot, Order::Kind::kSnapshot);
  if (number_ != 0) exchange(slot);
  Snapshot taken{{}, pool};
  std::vector<const Dive*> dives;
  for (const Parcel& parcel : stock_) taken.open.push_back(parcel.labels);
  for (const Diver& diver : divers_) {
    if (diver.loan) taken.open.push_back(diver.loan->labels);
    if (diver.is_busy) dives.push_back(diver.dive.get());
  }
  const Communicator alone;
  const Communicator& ranks = number_ != 0 ? hardware_.communicator() : alone;
  slot.unlocked("checkpoint", [&, half = half_, failed = has_failed()] {
    detail::together(ranks, [&] {
      if (failed) throw DeviceFault("another rank has lost its labels");
      for (const Seat& seat : seats_) {
        if (seat.is_busy) taken.open.push_back(seat.worker->snapshot());
      }
      for (const Dive* dive : dives) taken.open.push_back(dive->snapshot());
      if (!half.empty()) taken.open.push_back(divers_[0].dive->labels_in(half));
    });
    if (ranks.size() == 1) return;
    for (std::vector<OpenLabels>& part : ranks.gather(std::exchange(taken.open, {})))
      std::ranges::move(part, std::back_inserter(taken.open));
  });
  return taken;
}

}  // namespace stagewise::detail
