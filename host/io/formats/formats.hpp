// One reader for each file format. Each throws `InputError`, or `ParseError` with the line.
#pragma once

#include "host/io/text.hpp"

namespace stagewise::detail {

using Instances = std::vector<Instance>;

// Formats that announce themselves with keywords.
Instances read_json(const Text& text);
Instances read_tsplib(const Text& text);
Instances read_or_library_shops(const Text& text);
Instances read_taillard_flow_shops(const Text& text);
Instances read_taillard_job_shops(const Text& text);
Instances read_heads_and_tails_blocks(const Text& text);
Instances read_solomon(const Text& text);
Instances read_csv(const Text& text);

// Formats that are numbers alone.
Instances read_operation_pairs(const Text& text);
Instances read_time_matrix(const Text& text);
Instances read_time_and_machine_matrices(const Text& text);
Instances read_heads_and_tails(const Text& text);
Instances read_durations_and_due_dates(const Text& text);
Instances read_weighted_tardiness(const Text& text);
Instances read_time_windows(const Text& text);
Instances read_li_lim(const Text& text);
Instances read_quadratic_assignment(const Text& text);
Instances read_matrix(const Text& text, const std::string& problem);

/// Whether a line names this many columns, all of them known.
bool is_csv_header(std::string_view line, std::size_t columns);

// What several formats describe.
Instance matrix_instance(std::vector<Number> cells, int rows, const std::string& problem,
                         const Text& text);
Instance points_instance(std::vector<Point> points, bool spherical, Facts facts,
                         const ProblemOptions& options);
Instance assignment_instance(const std::vector<Number>& flow, const std::vector<Number>& distance,
                             int size, const Text& text);
Instance timed_tour_instance(std::vector<Number> travel, const std::vector<Number>& earliest,
                             const std::vector<Number>& latest, const Text& text);

template <class... T>
Instances just(T&&... parts) {
  Instances instances;
  instances.push_back({std::forward<T>(parts)...});
  return instances;
}

}  // namespace stagewise::detail
