#include "host/problems/job_shop/formulations/mode_formulations.hpp"
#include "kernels/models/job_shop/appended_modes.hpp"

namespace stagewise::detail {
namespace {

/// The root of a model, for use on the host.
template <class Value>
struct EmptySchedule {
  explicit EmptySchedule(const AppendedModes<Value>& model)
      : key(words_for(model.shop.operations)),
        cells(1 + model.newest() + model.shape().payload),
        label{key.data(), cells.data() + 1, size_of(key)} {
    model.root(label);
  }

  std::vector<Word> key;
  std::vector<Value> cells;
  Label<Value, Word*, Value*> label;
};

}  // namespace

Formulation appended_modes(const ModeShop& shop, Mode mode) {
  return with_narrowest_value<std::int32_t>(2 * shop.terms.magnitude, [&]<class Value>(Value) {
    TableStore tables;
    const AppendedModes<Value> model{shop.view<Value>(tables), mode != Mode::kPlain,
                                     mode == Mode::kBounded && !shop.has_setups,
                                     mode == Mode::kAllOptima};
    Formulation formulation = make_formulation("appended-modes", model, tables);
    formulation.dominance = !model.ordered;
    formulation.decode = [model, tables, &shop](const Sequence& moves) {
      const EmptySchedule<Value> schedule(model);
      Sequence mode_of(shop.operations());
      Numbers start(shop.operations());
      for (const int move : moves) {
        mode_of[shop.operation[move]] = move;
        start[shop.operation[move]] = model.start_of(schedule.label, move);
        model.apply(schedule.label, move, 0);
      }
      return shop.solution(mode_of, start);
    };
    formulation.parent_cost = 2 * Work{shop.modes()};
    formulation.child_cost = 8 * Work{shop.modes()} + 200;
    return formulation;
  });
}

std::int64_t bound_by_appending(const ModeShop& shop) {
  TableStore tables;
  const AppendedModes<std::int64_t> model{shop.view<std::int64_t>(tables, false), true, false,
                                          false};
  Numbers scratch(model.shape().scratch);
  return std::min(kInfinity,
                  model.bound(EmptySchedule(model).label,
                              Context<std::int64_t, std::int64_t*>{kInfinity, 0, scratch.data()}));
}

}  // namespace stagewise::detail
