#include "host/problems/path/bound/least_sums_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/path/bound/least_sums_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void least_sums_in_lanes(std::span<const ShiftedRow> terms, const std::int32_t* floor,
                         std::int32_t ceiling, std::span<std::int32_t> result) {
  const hn::CappedTag<std::int32_t, kSumsAtOnce / 2> tag;
  const std::size_t lanes = hn::Lanes(tag);
  for (std::size_t cell = 0; cell < result.size(); cell += 2 * lanes) {
    auto left = hn::Set(tag, ceiling);
    auto right = left;
    for (const ShiftedRow& term : terms) {
      const auto shift = hn::Set(tag, term.shift);
      left = hn::Min(left, hn::Add(shift, hn::LoadU(tag, term.row + cell)));
      right = hn::Min(right, hn::Add(shift, hn::LoadU(tag, term.row + cell + lanes)));
    }
    hn::StoreU(hn::Max(left, hn::LoadU(tag, floor + cell)), tag, &result[cell]);
    hn::StoreU(hn::Max(right, hn::LoadU(tag, floor + cell + lanes)), tag, &result[cell + lanes]);
  }
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(least_sums_in_lanes);

void least_sums(std::span<const ShiftedRow> terms, const std::int32_t* floor, std::int32_t ceiling,
                std::span<std::int32_t> result) {
  HWY_DYNAMIC_DISPATCH(least_sums_in_lanes)(terms, floor, ceiling, result);
}

}  // namespace stagewise::detail
#endif
