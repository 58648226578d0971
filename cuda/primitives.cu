#include <thrust/copy.h>
#include <thrust/scan.h>
#include <thrust/sequence.h>
#include <thrust/transform_reduce.h>

#include "cuda/primitives.cuh"
#include "cuda/thrust_call.cuh"

namespace stagewise::detail {
namespace {

struct IsSet {
  STAGEWISE_HD bool operator()(Flag flag) const { return flag != 0; }
};

struct SameIndex {
  STAGEWISE_HD bool operator()(Index first, Index second) const { return first == second; }
};

struct Larger {
  STAGEWISE_HD Index operator()(Index first, Index second) const {
    return first < second ? second : first;
  }
};

struct Smaller {
  STAGEWISE_HD Word operator()(Word first, Word second) const {
    return first < second ? first : second;
  }
};

struct Widen {
  STAGEWISE_HD Range operator()(Word value) const { return {value, value}; }
  STAGEWISE_HD Range operator()(const Range& first, const Range& second) const {
    return {std::min(first.least, second.least), std::max(first.most, second.most)};
  }
};

}  // namespace

Selection all_positions(Device& device, std::size_t count) {
  Selection all{DeviceArray<Index>(device, count), count};
  ThrustCall call(device);
  thrust::sequence(call.policy(), all.positions.data(), all.positions.data() + count);
  return all;
}

Selection select_flagged(Device& device, const Selection& from, const Flag* flags) {
  Selection chosen{DeviceArray<Index>(device, from.size)};
  const Index* const first = from.positions.data();
  ThrustCall call(device);
  const Index* const end = thrust::copy_if(call.policy(), first, first + from.size, flags,
                                           chosen.positions.data(), IsSet{});
  chosen.size = end - chosen.positions.data();
  return chosen;
}

void exclusive_sum(Device& device, Word* values, std::size_t count) {
  ThrustCall call(device);
  thrust::exclusive_scan(call.policy(), values, values + count, values, Word{0});
}

void running_maximum(Device& device, Index* values, std::size_t count) {
  ThrustCall call(device);
  thrust::inclusive_scan(call.policy(), values, values + count, values, Larger{});
}

void segmented_running_minimum(Device& device, const Index* segments, Word* values,
                               std::size_t count) {
  ThrustCall call(device);
  thrust::inclusive_scan_by_key(call.policy(), segments, segments + count, values, values,
                                SameIndex{}, Smaller{});
}

Range range_of(Device& device, const Word* values, std::size_t count) {
  ThrustCall call(device);
  return thrust::transform_reduce(call.policy(), values, values + count, Widen{},
                                  Range{~Word{0}, 0}, Widen{});
}

}  // namespace stagewise::detail
