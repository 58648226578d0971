#include "host/problems/job_shop/bound/load_cuts.hpp"
#include "host/problems/job_shop/formulations/decision_replay.hpp"
#include "host/problems/job_shop/formulations/mode_formulations.hpp"
#include "kernels/models/job_shop/mode_decisions.hpp"

namespace stagewise::detail {
namespace {

/// `WindowShop::gaps`, by Floyd's method.
Numbers shortest_gaps(const ModeShop& shop) {
  Sequence rows;
  const Numbers setups = shop.setup_table(rows);
  Numbers gaps = setups;
  for (int between = 0; between < size_of(rows); ++between) {
    const int machine = shop.machine[between];
    const int base = shop.machine_start[machine];
    for (int mode = base; mode < base + shop.size(machine) && shop.unlimited[machine] == 0;
         ++mode) {
      const std::int64_t onward = shop.duration[between] + gaps[rows[mode] + between - base];
      for (int place = 0; place <= shop.size(machine); ++place)
        gaps[rows[mode] + place] =
            std::min(gaps[rows[mode] + place], gaps[rows[between] + place] + onward);
    }
  }
  return gaps == setups ? Numbers{} : gaps;
}

Sequence next_twins(const ModeShop& shop) {
  const auto are_twins = [&](int one, int other) {
    const auto same = [&](const auto& of_mode) {
      return std::equal(of_mode.begin() + shop.machine_start[one],
                        of_mode.begin() + shop.machine_start[one + 1],
                        of_mode.begin() + shop.machine_start[other],
                        of_mode.begin() + shop.machine_start[other + 1]);
    };
    return same(shop.operation) && same(shop.duration) && same(shop.own_setup) &&
           shop.unlimited[one] == shop.unlimited[other] &&
           shop.data.per_job.setups.are_alike(one, other);
  };
  Sequence next(shop.machines(), -1);
  for (int machine = 0; machine < shop.machines(); ++machine) {
    for (int other = machine + 1; other < shop.machines() && next[machine] < 0; ++other) {
      if (are_twins(machine, other)) next[machine] = other;
    }
  }
  return next;
}

template <class Value>
ModeDecisions<Value> decision_model(const ModeShop& shop, std::int64_t limit, TableStore& tables) {
  using Model = ModeDecisions<Value>;
  Model model{.shop = {shop.view<Value>(tables)}};
  model.shop.horizon = static_cast<Value>(largest_of(shop.terms.latest_ends(limit)));
  model.shop.set_cells =
      static_cast<int>(divide_up(shop.most_on_machine, WindowShop<Value>::kSetBits));
  model.shop.gaps = tables.keep_as<Value>(shortest_gaps(shop));
  const Pools pools = tightest_pools(shop);
  model.shop.pool_start = tables.keep(pools.start);
  model.shop.pool_operations = tables.keep(pools.operations);
  model.shop.pool_size = tables.keep(pools.size);
  model.next_twin = tables.keep_as<std::int16_t>(next_twins(shop));
  model.mean_duration =
      static_cast<Value>(std::max<long double>(1, absolute_sum(shop.duration) / shop.modes()));

  std::vector<Value> root(model.shop.modes_left(shop.operations()));
  Sequence first_move;
  std::vector<std::uint16_t> mode_of;
  for (int mode = 0; mode < shop.modes(); ++mode) {
    const int machine = shop.machine[mode];
    first_move.push_back(size_of(mode_of));
    mode_of.insert(mode_of.end(),
                   Model::kBefore + (shop.unlimited[machine] != 0 ? 0 : shop.size(machine)), mode);
    const std::int64_t head =
        std::max<std::int64_t>(shop.terms.release[shop.job[mode]], model.shop.gap(-1, mode));
    const bool fits = head + shop.duration[mode] <= model.shop.horizon;
    root[mode] = static_cast<Value>(fits ? head : -1);
    root[model.shop.modes_left(shop.operation[mode])] += fits ? 1 : 0;
  }
  model.root_values = tables.keep(std::move(root));
  model.first_move = tables.keep(std::move(first_move));
  model.mode_of = tables.keep(std::move(mode_of));
  return model;
}

/// Weighs the machines for the capacities that they have under this limit.
template <class Value>
void add_load_weights(const ModeShop& shop, std::int64_t limit, ModeDecisions<Value>& model,
                      TableStore& tables) {
  using Replay = DecisionReplay<ModeDecisions<Value>>;
  std::vector<Value> cells = Replay(model).start({});
  std::vector<Value> scratch(model.shape().scratch);
  if (model.bound(Replay::label(cells),
                  Context<Value, Value*>{static_cast<Value>(limit), 0, scratch.data()}) > limit)
    return;
  const auto windows = model.windows_of(Replay::label(cells));
  Numbers capacity(shop.machines());
  for (int machine = 0; machine < shop.machines(); ++machine)
    capacity[machine] = MachineLoads<Value, Value*, Value*>{windows, nullptr}.capacity(machine);
  model.shop.load_weight = tables.keep(load_weights(shop, capacity));
}

/// The schedule of a finished label, in which the heads of the modes that are left are the starts.
template <class Value>
Solution schedule_of(const ModeShop& shop, const std::vector<Value>& cells) {
  Sequence mode_of(shop.operations());
  Numbers start(shop.operations());
  for (int mode = 0; mode < shop.modes(); ++mode) {
    if (cells[mode] < 0) continue;
    mode_of[shop.operation[mode]] = mode;
    start[shop.operation[mode]] = cells[mode];
  }
  return shop.solution(mode_of, start);
}

}  // namespace

bool suits_mode_decisions(const ModeShop& shop, std::int64_t limit) {
  constexpr std::int64_t kMostCycleLaps = 100'000;
  return shop.pairs() + std::int64_t{ModeDecisions<std::int32_t>::kBefore} * shop.modes() <
             (1 << kMoveBits) - 1 &&
         least_positive(shop.duration) > largest_of(shop.terms.latest_ends(limit)) / kMostCycleLaps;
}

void plan_mode_decisions(const ModeShop& shop, std::int64_t floor, std::int64_t limit, Plan& plan) {
  limit = std::min(limit, shop.terms.ceiling());
  with_narrowest_value<std::int32_t>(2 * shop.terms.magnitude, [&]<class Value>(Value) {
    TableStore tables;
    ModeDecisions<Value> model = decision_model<Value>(shop, limit, tables);
    add_load_weights(shop, limit, model, tables);
    DecisionReplay replay(model);
    plan.bound = std::max(plan.bound, replay.least_open(replay.start({}), floor, limit + 1));
    Formulation& formulation =
        plan.formulations.emplace_back(make_formulation("mode-decisions", model, tables));
    formulation.decode = [model, tables, &shop, floor, limit](const Sequence& moves) {
      return schedule_of(shop, DecisionReplay(model).finish(moves, floor, limit));
    };
    formulation.filter = formulation.dominance = false;
    formulation.parent_cost = 30 * Work{shop.modes()};
    formulation.child_cost = 100 * Work{shop.modes()} + 4 * shop.pairs();
    plan.work += 20 * formulation.child_cost + 1000 * Work{shop.modes()};
  });
}

}  // namespace stagewise::detail
