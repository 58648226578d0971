#pragma once

#include <any>

#include "host/problems/problem.hpp"

namespace stagewise::detail {

inline constexpr int kMostCities = 50'000;
inline constexpr int kMostSites = 5000;  ///< Also the most rows of a matrix.
inline constexpr int kMostJobs = 100'000;
inline constexpr int kMostMachines = 1000;

/// What a reader found, before the user's options have made a problem of it.
struct Instance {
  /// `problem` is the reader's family, and `objective` the one that the file asks for, if any.
  Facts facts;
  std::any data;
  bool names_its_problem = false;  ///< The file shows its family, as the JSON form does.
  std::string pools{};             ///< What the file says in place of --machines.
  /// The family that the user asked for, if this is a case of it that another solves.
  std::string stands_for{};

  template <class Data>
  Data take() {
    return std::any_cast<Data>(std::move(data));
  }
};

using Instances = std::vector<Instance>;

inline Instances just(Instance instance) {
  Instances instances;
  instances.push_back(std::move(instance));
  return instances;
}

}  // namespace stagewise::detail
