// What stands behind stagewise/model.hpp.
#pragma once

#include <array>
#include <concepts>

#include "host/search/formulation.hpp"
#include "host/support/bytes.hpp"
#include "kernels/tables.hpp"

namespace stagewise::detail {

template <class M>
using HostLabel = Label<typename M::Value, Word*, typename M::Value*>;
template <class M>
using HostBranches = Branches<typename M::Value, typename M::Value*, Offer<typename M::Value>*>;

struct IgnoreTables {
  template <class... T>
  STAGEWISE_HD void operator()(Table<T>&...) const {}
};

template <class M>
concept HasValue =
    std::same_as<typename M::Value, std::int16_t> ||
    std::same_as<typename M::Value, std::int32_t> || std::same_as<typename M::Value, std::int64_t>;
template <class M>
concept HasShape = requires(const M model) {
  { model.shape() } -> std::same_as<Shape>;
};
template <class M>
concept HasTables = requires(M model) { model.tables(IgnoreTables{}); };
template <class M>
concept HasBranch =
    requires(const M model, HostLabel<M> label, HostBranches<M> out) { model.branch(label, out); };
template <class M>
concept HasApply = requires(const M model, HostLabel<M> label) { model.apply(label, 0, 0); };
template <class M>
concept WithoutDominance = !M::kDominance;
template <class M>
concept MisspeltBound =
    !Bounded<M> &&
    requires(M model, HostLabel<M> label, Context<typename M::Value, typename M::Value*> context) {
      requires requires { model.bound(label, context); } || requires { model.bound(label); };
    };

template <class M>
concept MisspeltGuide = !Guided<M> && requires(M model, HostLabel<M> label) {
  requires requires { model.guide(label, 0, 0, 0); } || requires { model.guide(label, 0, 0); } ||
               requires { model.guide(label, 0); } || requires { model.guide(label); };
};

template <class M>
constexpr void explain_model() {
  static_assert(HasValue<M>,
                "a model needs `using Value = std::int32_t;` (or std::int16_t or std::int64_t)");
  static_assert(std::is_trivially_copyable_v<M>,
                "a model is copied to the GPU: hold arrays as stagewise::Table, not std::vector");
  static_assert(HasShape<M>, "a model needs `stagewise::Shape shape() const`");
  static_assert(
      HasTables<M>,
      "a model needs `void tables(auto visit)`, which passes each of its Tables to visit");
  if constexpr (HasValue<M>) {
    static_assert(HasBranch<M>, "a model needs `void branch(auto label, auto& out) const`");
    static_assert(HasApply<M>, "a model needs `void apply(auto label, int move, int depth) const`");
    static_assert(!MisspeltBound<M>,
                  "a costly bound must be `bound(auto label, auto context) const`");
    static_assert(!MisspeltGuide<M>,
                  "a guide must be `guide(auto label, int move, Value bound, int depth) const`");
  }
}

/// Throws `InputError` if the engines cannot hold labels of this shape.
void require_valid_shape(const Shape& shape);

template <class M>
Formulation user_formulation(const M& model, TableStore tables = {}) {
  require_valid_shape(model.shape());
  Formulation formulation = make_formulation("model", model, std::move(tables));
  formulation.filter = !WithoutDominance<M>;
  formulation.dominance = formulation.filter;
  formulation.model_bytes = [model] {
    const std::array<int, 6> sizes{model.shape().item_bits, model.shape().tag_bits,
                                   model.shape().resources, model.shape().payload,
                                   model.shape().children,  model.shape().stages};
    M packed = model;
    const std::vector<Word> words = pack_tables(packed);
    return to_bytes(sizes, words);
  };
  formulation.parent_cost = 20 + 10 * Work{model.shape().children};
  return formulation;
}

/// The first fault of the bounds or the dominance that an exhaustive search meets, in words, or
/// nothing. A bound only has to hold for solutions of at most `limit`.
std::string find_counter_example(const Formulation& formulation, std::int64_t limit = kInfinity);
bool report_counter_example(const Formulation& formulation);

}  // namespace stagewise::detail
