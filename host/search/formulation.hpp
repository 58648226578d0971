// A model bound to its data: all that a search needs.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "cuda/runtime/backend.hpp"
#include "host/engine/beam_cut.hpp"
#include "host/engine/cpu/model_kernels.hpp"
#include "host/search/solution.hpp"
#include "host/search/work.hpp"

namespace stagewise::detail {

/// Owns the arrays that a model's tables point to.
class TableStore {
 public:
  template <class T>
  Table<T> keep(std::vector<T> items) {
    auto owned = std::make_shared<const std::vector<T>>(std::move(items));
    arrays_.push_back(owned);
    return {owned->data(), owned->size()};
  }

  /// Converts to `T`, saturating: what does not fit stands for "never".
  template <class T, class From>
  Table<T> keep_as(const std::vector<From>& items) {
    std::vector<T> converted(items.size());
    std::transform(items.begin(), items.end(), converted.begin(),
                   [](From item) { return saturate<T>(item); });
    return keep(std::move(converted));
  }

 private:
  std::vector<std::shared_ptr<const void>> arrays_;
};

inline constexpr const char* kTooManyStages =
    "the model makes more moves than its shape's `stages`";

struct Formulation {
  /// Identifies the meaning of the moves, and the rules that discard some optima, in checkpoints.
  /// A change to either needs a new name.
  std::string name;
  Layout layout;
  TableStore tables;
  std::shared_ptr<const CpuKernels> cpu;
  std::function<std::shared_ptr<const DeviceKernels>()> device;
  std::function<Solution(const Sequence& moves)> decode;
  /// Tells one of a user's instances from another.
  std::function<std::string()> model_bytes;

  /// Without the filter the search runs depth first, in cache-sized slices.
  bool filter = true;
  bool dominance = true;  ///< Whether the filter would be safe.
  bool guided = false;
  /// The model has ratings. Its search then takes one label at a time, and it is of no use to a
  /// beam.
  bool learns = false;
  bool races = true;  ///< If not, it serves only for beams.
  Work parent_cost = 30;
  Work child_cost = 10;  ///< Besides sorting and filtering.
  /// A step on the host costs as much as so many parents, since they share its vectors.
  std::size_t fewest_parents = 0;

  /// The stage at which a joinable model's halves meet, and the solution that two halves make.
  int join_depth = -1;
  std::function<Solution(const Sequence& left, const Sequence& right)> decode_halves;

  /// Passes each solution that it decodes through `convert`.
  void interpret(const std::function<Solution(Solution)>& convert) {
    decode = [convert, own = decode](const Sequence& moves) { return convert(own(moves)); };
    if (!decode_halves) return;
    decode_halves = [convert, own = decode_halves](const Sequence& left, const Sequence& right) {
      return convert(own(left, right));
    };
  }

  /// With the filter wherever that is safe.
  Formulation for_a_beam() const {
    Formulation same = *this;
    same.filter = dominance;
    return same;
  }

  Work cost(std::size_t parents, std::size_t children, bool filtered = false) const {
    const auto row_cost = static_cast<Work>(filter || filtered ? 70 + layout.row_bytes() * 3 / 2
                                                               : layout.row_bytes() / 16);
    return static_cast<Work>(parents) * parent_cost +
           static_cast<Work>(children) * (child_cost + row_cost);
  }
};

template <class Model>
Formulation make_formulation(std::string name, const Model& model, TableStore tables,
                             typename CpuModel<Model>::Batch batch = nullptr,
                             typename CpuModel<Model>::SiftBatch sift_batch = nullptr) {
  Formulation formulation;
  formulation.name = std::move(name);
  formulation.layout = Layout(model.shape(), sizeof(typename Model::Value));
  formulation.tables = std::move(tables);
  formulation.cpu = std::make_shared<CpuModel<Model>>(model, batch, sift_batch);
  formulation.guided = Guided<Model>;
  formulation.learns = Rated<Model>;
  formulation.device = [model] { return device_kernels(model); };
  formulation.decode = [](const Sequence& moves) { return Solution{moves}; };
  return formulation;
}

/// Calls `build(Value{})` with the narrowest type, from `Narrowest` up, that holds every number of
/// at most this magnitude with one to spare.
template <class Narrowest = std::int16_t, class Build>
auto with_narrowest_value(std::int64_t magnitude, Build&& build) {
  if constexpr (sizeof(Narrowest) == 2) {
    if (magnitude < kLargest<std::int16_t>) return build(std::int16_t{});
  }
  if (magnitude < kLargest<std::int32_t>) return build(std::int32_t{});
  return build(std::int64_t{});
}

}  // namespace stagewise::detail
