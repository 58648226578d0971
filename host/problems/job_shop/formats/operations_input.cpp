// Job shops as lists of operations in JSON.
#include "host/problems/job_shop/formats/job_shop_formats.hpp"
#include "host/problems/machines/formats/shop_input.hpp"

namespace stagewise::detail::families::job_shop {

namespace {

/// job_shop_lib keeps the durations and the machines apart.
nlohmann::json as_own_form(const JsonField& root) {
  root.allow_only({"problem", "name", "duration_matrix", "machines_matrix", "metadata",
                   "release_dates_matrix", "deadlines_matrix", "due_dates_matrix"});
  const nlohmann::json values = root.json().flatten();
  for (const auto& [path, value] : values.items()) {
    const bool is_release = path.find("release_dates_matrix") != std::string::npos;
    if (!value.is_null() && (is_release ? value != 0
                                        : path.find("deadlines_matrix") != std::string::npos ||
                                              path.find("due_dates_matrix") != std::string::npos))
      root.fail(
          "has dates for single operations, which are not supported; a job's dates go in "
          "`release`, `due` and `deadline` of the JSON form");
  }
  const std::vector<JsonField> durations = root["duration_matrix"].items();
  nlohmann::json jobs = nlohmann::json::array();
  for (const JsonField& route : root["machines_matrix"].items(size_of(durations))) {
    const std::vector<JsonField> times = durations[jobs.size()].items(route.length());
    nlohmann::json& job = jobs.emplace_back();
    for (const JsonField& step : route.items()) {
      const nlohmann::json& time = times[job.size()].json();
      nlohmann::json& choices = job.emplace_back();
      for (const nlohmann::json& machine : step.json())
        choices.push_back(nlohmann::json::array({machine, time}));
    }
  }
  return {{"jobs", std::move(jobs)}};
}

}  // namespace

Instance read_json(JsonForm& form) {
  if (form.root.has("machines_matrix")) {
    const nlohmann::json document = as_own_form(form.root);
    JsonForm own{form.text, JsonField(document, "")};
    return read_json(own);
  }
  form.count_items("jobs");
  JobShopInput shop;
  shop.per_job.read_lists(form, "jobs");
  Sequence used;
  for (const JsonField& job : form.root["jobs"].items()) {
    Sequence& route = shop.routes.emplace_back();
    for (const JsonField& operation : job.filled_items()) {
      const bool has_choice = operation.filled_items()[0].json().is_array();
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
    for (int& machine : route) machine = std::ranges::lower_bound(used, machine) - used.begin();
  }
  shop.machines = size_of(used);
  Instance instance = shop.build(facts, form.text);
  instance.pools = pools_in(form);
  return instance;
}

}  // namespace stagewise::detail::families::job_shop
