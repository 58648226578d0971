#include "host/problems/machines/setups.hpp"

namespace stagewise::detail {

Matrix Setups::least(int jobs, int machines) const {
  Sequence members(changeovers.empty() ? jobs : std::max(jobs, changeovers[0].columns));
  for (int job = 0; job < jobs; ++job) ++members[family_of(job)];
  std::vector<Numbers> into;
  for (const Matrix& matrix : changeovers) {
    Numbers& column = into.emplace_back(matrix.columns, largest_of(matrix.cells));
    for (int from = 0; from < matrix.columns; ++from) {
      for (int to = 0; to < matrix.columns; ++to) {
        if (members[from] > (from == to ? 1 : 0))
          column[to] = std::min(column[to], matrix(from, to));
      }
    }
  }
  Matrix times(jobs, machines);
  for (int job = 0; job < jobs && jobs > 1; ++job) {
    for (int machine = 0; machine < machines; ++machine) {
      if (members[family_of(job)] == 1) times(job, machine) = own_part(job, machine);
      if (!into.empty()) times(job, machine) += into[machine % into.size()][family_of(job)];
    }
  }
  return times;
}

Matrix Setups::longest(int jobs, int machines) const {
  std::vector<Numbers> into;
  for (const Matrix& matrix : changeovers) {
    Numbers& column = into.emplace_back(matrix.columns);
    for (int from = 0; from < matrix.rows; ++from) {
      for (int to = 0; to < matrix.columns; ++to)
        column[to] = std::max(column[to], matrix(from, to));
    }
  }
  Matrix times(jobs, machines);
  for (int job = 0; job < jobs; ++job) {
    for (int machine = 0; machine < machines; ++machine) {
      times(job, machine) =
          own_part(job, machine) + (into.empty() ? 0 : into[machine % into.size()][family_of(job)]);
    }
  }
  return times;
}

bool Setups::are_alike(int one, int other) const {
  for (int job = 0; job < own.rows; ++job) {
    if (own_part(job, one) != own_part(job, other)) return false;
  }
  return changeovers.size() < 2 || changeovers[one] == changeovers[other];
}

int Setups::states(int jobs) const {
  return depend_on_order() ? 1 + std::ranges::max(states_after(jobs)) : 1;
}

Sequence Setups::states_after(int jobs) const {
  if (!depend_on_order()) return {};
  Sequence after(jobs);
  Sequence state(family.empty() ? jobs : 1 + std::ranges::max(family));
  for (int job = 0, used = 0; job < jobs; ++job) {
    if (state[family_of(job)] == 0) state[family_of(job)] = ++used;
    after[job] = state[family_of(job)];
  }
  return after;
}

Numbers Setups::by_state(int jobs, int machines) const {
  Sequence examples(states(jobs), kFirst);
  const Sequence after = states_after(jobs);
  for (int job = 0; job < size_of(after); ++job) examples[after[job]] = job;
  Numbers times;
  for (const int previous : examples) {
    for (int job = 0; job < jobs; ++job) {
      for (int machine = 0; machine < machines; ++machine)
        times.push_back((*this)(previous, job, machine));
    }
  }
  return times;
}

}  // namespace stagewise::detail
