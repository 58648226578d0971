#include "host/families/flow_shop/flow_shop.hpp"

#include "host/families/one_machine/one_machine.hpp"

namespace stagewise::detail {

std::unique_ptr<Problem> make_flow_shop(ShopData data) {
  if (data.machines() == 1) return make_one_machine(std::move(data));
  const Features features = features_of(data);
  if (features.within(kMakespanShopSupports)) return make_makespan_flow_shop(std::move(data));
  if (data.no_wait && features.within(kNoWaitShopSupports))
    return make_no_wait_shop(std::move(data));
  // A tour's bounds need more room for their numbers than a shop's.
  if (data.no_wait && features.within(kNoWaitPathSupports) && data.jobs() + 2 <= kMaxItems &&
      ShopTerms(data).horizon < kLargestValue / 16 / kMaxItems)
    return make_no_wait_path(std::move(data));
  return make_general_flow_shop(std::move(data));
}

}  // namespace stagewise::detail
