#include "host/families/job_shop/operations_input.hpp"

#include "host/common/shop/shop_input.hpp"

namespace stagewise::detail::families::job_shop {

Instance read_json(JsonForm& form) {
  form.count_items("jobs");
  JobShopInput shop;
  shop.per_job.read_lists(form, "jobs");
  Sequence used;
  for (const JsonField& job : form.root["jobs"].items()) {
    Sequence& route = shop.routes.emplace_back();
    for (const JsonField& operation : job.items(job.length())) {
      const bool has_choice = operation.items(operation.length())[0].json().is_array();
      bool first = true;
      for (const JsonField& choice : has_choice ? operation.items() : std::vector{operation}) {
        const auto pair = choice.items(2);
        used.push_back(route.emplace_back(pair[0].integer(0, kMostMachines)));
        shop.durations.push_back(pair[1].time(form.text));
        shop.alternative.push_back(!std::exchange(first, false));
      }
    }
  }
  // Machine numbers are labels: they may count from 0 or 1, and are taken in rising order.
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  Facts facts = form.facts("jobshop");
  for (const int machine : used) facts.machine_names.push_back("M" + std::to_string(machine));
  for (Sequence& route : shop.routes) {
    for (int& machine : route)
      machine =
          static_cast<int>(std::lower_bound(used.begin(), used.end(), machine) - used.begin());
  }
  shop.machines = size_of(used);
  Instance instance = shop.build(facts, form.text);
  instance.pools = pools_in(form);
  return instance;
}

}  // namespace stagewise::detail::families::job_shop
