#include "host/search/search.hpp"

#include "host/search/depth_first_search.hpp"
#include "host/search/staged_search.hpp"

namespace stagewise::detail {

std::shared_ptr<Search> Search::make(Formulation formulation, Start start, Hardware& hardware,
                                     const Stop& outer) {
  Placement& placement = start.rules.placement;
  if (placement == Placement::kAsAsked)
    placement = hardware.insists_on_gpu() ? Placement::kGpu : Placement::kBoth;
  // A GPU that cannot dive is sent slices, if it has to do the search.
  const bool may_dive =
      formulation.layout.shape.children <= kMostDivingChildren && start.rules.expansions == 0;
  if (formulation.filter || !start.rules.allows_dives() ||
      (!may_dive && placement == Placement::kGpu))
    return make_staged_search(std::move(formulation), std::move(start), hardware, outer);
  if (!may_dive) placement = Placement::kHost;
  return std::make_shared<DepthFirstSearch>(std::move(formulation), std::move(start), hardware,
                                            outer);
}

Search::Search(Formulation formulation, const Start& start, Hardware& hardware, const Stop& outer)
    : pool(start.pool),
      formulation_(std::move(formulation)),
      rules_(start.rules),
      number_(start.number),
      hardware_(hardware),
      stop_(&outer) {}

bool Search::is_ready(const Slot& slot) const {
  if (slot.on_gpu() && (hardware_.gpu_has_failed() || rules_.placement == Placement::kHost))
    return false;
  return !held && has_turn_for(slot) && !is_over();
}

bool Search::has_failed() const {
  return broken_ || (!finished_ && hardware_.gpu_has_failed() && needs_gpu());
}

void Search::guard(const std::function<void()>& part) {
  try {
    part();
  } catch (const DeviceFault& fault) {
    hardware_.abandon_gpus(fault.what());
    broken_ |= !finished_;
  } catch (...) {
    broken_ = true;
    throw;
  }
}

void Search::take_turn(Slot& slot) {
  if (turns_++ == 0) time_ -= hardware_.scheduler().now();
  guard([&] { turn(slot); });
  if (--turns_ == 0) time_ += hardware_.scheduler().now();
  if (finished_) cancel();
}

Work Search::time() const { return time_ + (turns_ > 0 ? hardware_.scheduler().now() : 0); }

Work Search::quota(const Speed* speed) const {
  const SearchTuning& tuning = kSearchTuning;
  Work work = std::clamp(done_.work / 4, tuning.shortest_turn, kSchedulerTuning.slice);
  if (speed != nullptr) {
    const double slice = speed->value_or(0) * static_cast<double>(kSchedulerTuning.slice);
    // Only a GPU that has the search to itself may keep the threads waiting.
    const bool alone = rules_.placement == Placement::kGpu;
    work = std::max(alone ? tuning.shortest_gpu_turn : 2 * tuning.shortest_turn,
                    std::min(done_.work / 2, std::max(static_cast<Work>(slice),
                                                      alone ? kSchedulerTuning.slice : 0)));
  }
  return std::max<Work>(1, std::min({work, longest_turn, hardware_.scheduler().work_left()}));
}

std::int64_t Search::bound() const {
  const std::int64_t open = least_bound();
  // A label that has no bound yet carries the smallest number of its type.
  const std::int64_t none =
      with_value_type(formulation_.layout.value_bytes,
                      []<class Value>(Value) -> std::int64_t { return kSmallest<Value>; });
  return open <= none ? -kInfinity : std::max(std::min(open, pool.limit + 1), -kInfinity);
}

std::unique_lock<std::mutex> Search::lead(Slot& slot, Order::Kind kind, std::string body) {
  if (number_ == 0 || hardware_.communicator().rank() != 0) return {};
  Order order{kind, number_, std::move(body)};
  return hardware_.meet(slot, order);
}

std::optional<Search::Snapshot> Search::snapshot(Slot& slot) {
  std::optional<Snapshot> taken;
  if (!has_failed() || hardware_.communicator().rank() != 0) guard([&] { taken = collect(slot); });
  return has_failed() ? std::nullopt : std::move(taken);
}

std::shared_ptr<Search> run_search(Hardware& hardware,
                                   const std::function<std::shared_ptr<Search>(Slot&)>& make,
                                   const SearchWatch& watch) {
  while (true) {
    std::shared_ptr<Search> search;
    hardware.run([&](Slot& slot) { search = make(slot); });
    if (search == nullptr) return search;
    bool enough = false;
    std::vector<std::shared_ptr<Task>> tasks = watch.beside;
    tasks.push_back(std::make_shared<SearchTask>(
        search, [&] { enough |= watch.after_turn && watch.after_turn(*search); }));
    Stop scope;
    hardware.run(std::move(tasks), [&] { return enough || search->is_over(); }, scope, watch.tick);
    if (!search->has_failed() || hardware.host().stop.requested()) return search;
  }
}

std::shared_ptr<Search> run_search(Hardware& hardware, const Formulation& formulation,
                                   const Search::Start& start,
                                   const std::function<bool(Search&)>& enough) {
  const auto make = [&](Slot&) {
    return Search::make(formulation, start, hardware, hardware.host().stop);
  };
  return run_search(hardware, make, {enough});
}

}  // namespace stagewise::detail
