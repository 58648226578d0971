#include <thrust/unique.h>

#include "cuda/thrust_call.cuh"
#include "cuda/unique_labels.cuh"

namespace stagewise::detail {
namespace {

template <class Value>
struct SameLabel {
  Layout layout;
  ColumnView<Value> labels;
  std::size_t size;

  STAGEWISE_HD bool operator()(Index first, Index second) const {
    // In its last tile, CUB may call the predicate on padding that is no position at all.
    if (first >= size || second >= size) return false;
    const auto one = labels[first];
    const auto other = labels[second];
    if (!layout.same_key(one.key, other.key)) return false;
    if (layout.shape.resources < 2) return true;
    for (int resource = 0; resource < layout.shape.resources; ++resource) {
      if (one[resource] != other[resource]) return false;
    }
    return true;
  }
};

}  // namespace

void unique_labels(const Columns& labels, Selection& order) {
  Index* const first = order.positions.data();
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    ThrustCall call(labels.device());
    order.size = thrust::unique(call.policy(), first, first + order.size,
                                SameLabel<Value>{labels.layout(), view, labels.size}) -
                 first;
  });
}

}  // namespace stagewise::detail
