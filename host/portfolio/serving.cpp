#include "host/portfolio/serving.hpp"

#include <deque>

namespace stagewise::detail {
namespace {

using Dismissal = std::pair<StoppedBy, std::string>;

class Server {
 public:
  Server(Searchable& problem, Hardware& hardware) : hardware_(hardware) {
    levels_.emplace_back(problem, hardware.settings());
  }

  Dismissal follow_orders(Slot& slot) {
    while (true) {
      Order order;
      hardware_.meet(slot, order);
      if (order.kind == Order::Kind::kQuit) order.searches.clear();
      std::erase_if(searches_, [&](const auto& entry) {
        const bool is_over = std::ranges::count(order.searches, entry.first) == 0;
        if (is_over) entry.second->cancel();
        return is_over;
      });
      if (order.kind == Order::Kind::kQuit) return from_bytes<Dismissal>(order.body);
      try {
        obey(slot, order);
      } catch (const DeviceFault& fault) {
        hardware_.abandon_gpus(fault.what());
      }
      hardware_.scheduler().announce();
    }
  }

 private:
  struct Level {
    Level(Searchable& given, const Settings& settings) : subject(given, settings) {}

    Subject subject;
    std::optional<RelaxedProblem> relaxation;
    Plan plan;
    std::size_t charged = 0;
  };

  Level& level(int number) {
    while (size_of(levels_) <= number) {
      auto& relaxation = levels_.back().relaxation =
          levels_.back().subject.problem.relaxed_problem();
      levels_.emplace_back(*relaxation.value().problem, hardware_.settings());
    }
    return levels_[number];
  }

  void obey(Slot& slot, const Order& order) {
    if (order.kind == Order::Kind::kPlan) {
      Level& own = level(order.number);
      own.plan = {};
      own.plan = slot.unlocked("root", [&] {
        return from_bytes<PlanOrder>(order.body).ask(own.subject.problem, hardware_.host());
      });
      if (hardware_.host().stop.requested()) own.plan.formulations.clear();
      const std::size_t charged = std::exchange(own.charged, std::max(own.charged, own.plan.bytes));
      hardware_.host().memory.take(own.charged - charged);
    } else if (order.kind == Order::Kind::kStart) {
      start(slot, level(order.number).plan, order.body);
    } else if (order.kind == Order::Kind::kTurn) {
      searches_.at(order.number)->follow(slot, order.body);
    } else if (order.kind == Order::Kind::kSnapshot) {
      Search& search = *searches_.at(order.number);
      search.held = true;
      while (!search.is_parked() && !hardware_.scheduler().failure())
        slot.unlocked("", [] { std::this_thread::yield(); });
      search.snapshot(slot);
      search.held = false;
    }
  }

  void start(Slot& slot, const Plan& plan, std::string_view order) {
    std::string name;
    bool filter = false;
    Search::Start start;
    ByteReader{order}(name, filter, start);
    const auto same = std::ranges::find(plan.formulations, name, &Formulation::name);
    // A stop may have cut the plan short here and not on rank 0.
    const bool lacks = same == plan.formulations.end();
    if (slot.unlocked("", [&] { return hardware_.communicator().any(lacks); })) return;
    Formulation formulation = *same;
    formulation.filter = filter;
    auto& search = searches_[start.number] =
        Search::make(formulation, start, hardware_, hardware_.host().stop);
    hardware_.scheduler().add(std::make_shared<SearchTask>(search));
  }

  Hardware& hardware_;
  std::deque<Level> levels_;
  std::map<int, std::shared_ptr<Search>> searches_;
};

}  // namespace

Outcome serve(Searchable& problem, Hardware& hardware) {
  Server server(problem, hardware);
  Stop scope;
  std::atomic<bool> dismissed = false;
  // Rank 0 hears of a task's error in the next meeting.
  const auto tasks = std::async(std::launch::async,
                                [&] { hardware.run({}, [&] { return dismissed.load(); }, scope); });
  Dismissal dismissal;
  try {
    Slot slot(hardware.scheduler());
    dismissal = server.follow_orders(slot);
  } catch (...) {
    // Rank 0 has most likely met the same error. Its result must be out before this ends the job.
    std::this_thread::sleep_for(std::chrono::seconds(2));
    dismissed = true;
    throw;
  }
  dismissed = true;
  hardware.scheduler().post([] {});
  tasks.wait();
  if (!dismissal.second.empty()) throw InputError(dismissal.second);
  return {.stopped_by = dismissal.first};
}

void dismiss_ranks(Hardware& hardware, StoppedBy cause, const std::string& refusal) {
  if (hardware.communicator().size() == 1) return;
  Slot slot(hardware.scheduler());
  Order last{Order::Kind::kQuit, 0, to_bytes(Dismissal{cause, refusal})};
  hardware.meet(slot, last);
}

}  // namespace stagewise::detail
