// Shops as readers find them: exact numbers that still have to be brought to common units.
#pragma once

#include "host/common/shop/job_shop_data.hpp"
#include "host/io/json_form.hpp"
#include "host/tables/sheet.hpp"

namespace stagewise::detail {

/// A list that is empty was not given.
struct ShopInput {
  int jobs = 0;
  std::vector<Number> times;  ///< Job by job.
  std::vector<Number> release;
  std::vector<Number> due;
  std::vector<Number> deadline;  ///< Absent for a job that has none.
  std::vector<Number> weight;
  std::vector<Number> tail;
  Precedences precedences;

  Instance build(Facts facts, const Text& text);
};

struct JobShopInput {
  int machines = 0;
  std::vector<Sequence> routes;
  std::vector<Number> durations;  ///< Job by job.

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

/// A file with an instance after each of those.
Instances read_data_blocks(const Text& text, const std::function<Instance(Scanner&)>& read_body);

/// The JSON form of jobs with their durations in the field `key`, which the caller has read.
Instance read_job_lists(JsonForm& form, std::string_view key, std::vector<Number> times,
                        const char* problem);

/// A table with a row for each job, and these columns of durations.
Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem);

}  // namespace stagewise::detail
