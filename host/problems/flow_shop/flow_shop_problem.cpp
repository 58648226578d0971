#include "host/problems/flow_shop/flow_shop_problem.hpp"

#include "host/problems/machines/no_wait.hpp"
#include "host/problems/machines/one_machine_problem.hpp"

namespace stagewise::detail {

std::unique_ptr<Problem> make_flow_shop(ShopData data) {
  if (data.machines() == 1) return make_one_machine(std::move(data));
  const Features features = features_of(data);
  if (features.within(kMakespanShopSupports)) return make_makespan_flow_shop(std::move(data));
  if (auto tour = data.no_wait ? as_tour_problem(data, make_flow_shop) : nullptr) return tour;
  if (fits_coupled_flow_shop(data)) return make_coupled_flow_shop(std::move(data));
  return make_general_flow_shop(std::move(data));
}

}  // namespace stagewise::detail
