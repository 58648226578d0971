// A model whose functions are generated at run time, from one that was stated in Python
// (docs/internals/python-compiler.md).
//
// Key: the variables that are not resources. Resources: the cost so far, then the model's own.
// Dominance and bounds are the user's promises, which `check_model` tests.
//
// The functions know how far apart a label's cells lie on their target, and take the first of them.
#pragma once

#include "kernels/guiding.hpp"

namespace stagewise::detail {

/// Offered as a finish of the least value, where an expression has no value, a number outgrows its
/// cell or the stages run out. So the path to a fault reaches the host as a solution's does.
inline constexpr int kFaultMove = (1 << kMoveBits) - 1;

/// Writes a bound and a move for each child from the front of `offers`, and a value and a move for
/// each finish from the back. Returns the children, with the finishes 16 bits above them, or -1 for
/// a fault.
using GeneratedBranch = std::int64_t(const Word* data, const Word* key, const void* values,
                                     std::int64_t limit, void* offers);
using GeneratedApply = void(const Word* data, Word* key, void* values, std::int64_t move);
using GeneratedBound = std::int64_t(const Word* data, const Word* key, void* values);

#ifdef __CUDACC__
extern "C" {
__device__ GeneratedBranch stagewise_branch, stagewise_sift;
__device__ GeneratedApply stagewise_apply;
__device__ GeneratedBound stagewise_bound;
}
#endif

struct GeneratedFunctions {
  GeneratedBranch* branch;
  GeneratedBranch* sift;  ///< Like `branch`, with each child's guide. Null if there is none.
  GeneratedApply* apply;
  GeneratedBound* bound;  ///< Null if every bound is cheap enough for `branch`.
};

#ifdef __CUDA_ARCH__
#define STAGEWISE_GENERATED(function) stagewise_##function
#else
#define STAGEWISE_GENERATED(function) on_host.function
#endif

template <class V>
struct GeneratedModel {
  using Value = V;
  static constexpr bool kRatesChildren = true;
  /// `sift` writes a bound, a move and a guide's bits to the scratch.
  static constexpr int kSiftedCells = 3;
  static_assert(sizeof(Offer<Value>) == 2 * sizeof(Value));

  Shape sizes;
  Table<Word> data;
  GeneratedFunctions on_host;
  const Word* root_key;
  const Value* root_values;

  STAGEWISE_HD void tables(auto visit) { visit(data); }
  Shape shape() const { return sizes; }
  bool has_bound() const { return on_host.bound != nullptr; }

  void root(auto label) const {
    std::copy_n(root_key, label.words, label.key);
    std::copy_n(root_values, sizes.resources, label.values);
  }

  template <class Cells, class Offers>
  STAGEWISE_HD void branch(auto label, Branches<Value, Cells, Offers>& out) const {
    const std::int64_t counts =
        STAGEWISE_GENERATED(branch)(data.data, &label.key[0], &label[0], out.limit, &out.offers[0]);
    if (reports_fault(counts, out)) return;
    out.finishes = finishes_in(counts);
    if (out.expansions < 0) {
      out.children = children_in(counts);
      return;
    }
    for (int number = 0; number < children_in(counts); ++number)
      out.child(out.offers[number].move, out.offers[number].bound);
  }

  template <class LabelView, class Cells, class Sink>
  STAGEWISE_HD void branch(auto label, Sifting<GeneratedModel, LabelView, Cells, Sink>& out) const {
    const std::int64_t counts =
        STAGEWISE_GENERATED(sift)(data.data, &label.key[0], &label[0], out.limit, &out.scratch[0]);
    if (reports_fault(counts, out)) return;
    for (int number = 0; number < children_in(counts); ++number) {
      const Cells cells = out.scratch + kSiftedCells * number;
      const auto bits = static_cast<std::int32_t>(cells[2]);
      float guide = 0;
      memcpy(&guide, &bits, sizeof(guide));
      out.rated_child(static_cast<int>(cells[1]), cells[0], guide);
    }
    for (int number = 1; number <= finishes_in(counts); ++number) {
      const Cells cells = out.scratch + kSiftedCells * (sizes.children - number);
      out.finish(static_cast<int>(cells[1]), cells[0]);
    }
  }

  STAGEWISE_HD void apply(auto label, int move, int /*depth*/) const {
    STAGEWISE_GENERATED(apply)(data.data, &label.key[0], &label[0], move);
  }

  /// The bound marks a fault in the payload, for `branch` to report.
  STAGEWISE_HD std::int64_t bound(auto label, auto /*context*/) const {
    return STAGEWISE_GENERATED(bound)(data.data, &label.key[0], &label[0]);
  }

 private:
  STAGEWISE_HD static int children_in(std::int64_t counts) { return counts & kFaultMove; }
  STAGEWISE_HD static int finishes_in(std::int64_t counts) { return counts >> kMoveBits; }

  STAGEWISE_HD bool reports_fault(std::int64_t counts, auto& out) const {
    if (counts >= 0 && (children_in(counts) == 0 || out.depth + 1 < sizes.stages)) return false;
    out.finish(kFaultMove, kSmallest<Value>);
    return true;
  }
};

}  // namespace stagewise::detail
