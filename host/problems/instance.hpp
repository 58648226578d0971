// From what a reader found, and the user's problem options, to a problem that can be solved.
#pragma once

#include <variant>

#include "host/problems/jobshop/job_shop.hpp"
#include "host/problems/ordering/ordering.hpp"
#include "host/problems/permutation/shop_data.hpp"
#include "host/problems/tour/constrained_tour.hpp"
#include "host/problems/tsp/tsp.hpp"
#include "host/problems/vrp/fleet_data.hpp"

namespace stagewise::detail {

inline constexpr std::array<std::string_view, 10> kProblemNames{
    "tsp", "sop", "tsptw", "vrp", "flowshop", "jobshop", "single", "qap", "lop", "cluster"};

struct Instance {
  /// `problem` is what the file describes, and `objective` its usual one, if it has any.
  Facts facts;
  std::variant<TourData, ShopData, JobShopData, ConstrainedTourData, FleetData, LinearOrderingData,
               QuadraticAssignmentData, ClusterData>
      data;
};

/// As the user wrote them. Empty, false or zero means "not given".
struct ProblemOptions {
  std::string problem;
  std::string objective;
  bool no_wait = false;
  std::string maintenance;  ///< U:D,U:D,...
  int vehicles = 0;
  bool open = false;
  std::string start;  ///< A city's name or number.
  std::string end;

  std::string round;
  std::string encoding;
  std::string decimal_mark;
  int jobs = 0;  ///< In each instance of a file that does not say.
};

/// Throws `InputError` if an option does not fit the instance.
std::unique_ptr<Problem> make_problem(Instance instance, const ProblemOptions& options);

}  // namespace stagewise::detail
