// Shops as readers find them: exact numbers that still have to be brought to common units.
#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"
#include "host/problems/machines/formats/curve_input.hpp"
#include "host/problems/machines/formats/setup_input.hpp"

namespace stagewise::detail {

/// A list that is empty was not given.
struct ShopInput {
  int jobs = 0;
  std::vector<Number> times;  ///< Job by job. Absent on a parallel machine that cannot take it.
  std::vector<Number> release;
  std::vector<Number> due;  ///< Absent for a job that has none, as a deadline is.
  std::vector<Number> deadline;
  std::vector<Number> weight;
  std::vector<Number> tail;
  Precedences precedences;
  SetupInput setups;
  CurveInput curves;

  /// Reads every field of the JSON form but the durations, which are in `key`.
  void read_lists(const JsonForm& form, std::string_view key);

  /// Brings all to common units, and `others` with them. Returns the data without its times.
  ShopData unify(int machines, std::vector<Number>& others, Facts& facts, const Text& text);

  Instance build(Facts facts, const Text& text);
};

struct JobShopInput {
  int machines = 0;
  std::vector<Sequence> routes;
  std::vector<Number> durations;  ///< Job by job.
  /// For each machine of the routes, whether it is another choice for the operation before; empty
  /// if none is.
  std::vector<bool> alternative{};
  std::vector<Number> setups{};  ///< One for each duration, or none.
  ShopInput per_job{};

  Instance build(Facts facts, const Text& text);
};

struct ShopSize {
  int jobs;
  int machines;

  std::size_t operations() const { return static_cast<std::size_t>(jobs) * machines; }
};

/// The two counts may have a line each. Seeds and published bounds may follow; they are not used.
ShopSize read_size(Scanner& scanner, std::size_t most_fields);

/// A file of Taillard's: one instance after each heading that names the number of jobs.
Instances read_taillard(const Text& text,
                        const std::function<Instance(Scanner&, const ShopSize&)>& read_body);

/// The lines `data.000:` and so on.
bool is_data_heading(const Token& line);

/// A file with an instance after each line such as `data.000:`.
Instances read_data_blocks(const Text& text, const std::function<Instance(Scanner&)>& read_body);

/// The JSON form of jobs with `durations`, or with `times` on each machine.
Instance read_job_lists(JsonForm& form, const std::string& key, const char* problem);

/// The JSON form's `machines`, as --machines would have it.
std::string pools_in(const JsonForm& form);

}  // namespace stagewise::detail
