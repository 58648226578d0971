// A user's model as a problem for the portfolio. It has one formulation, and no heuristic but
// beams.
#pragma once

#include "host/api/stepper.hpp"
#include "host/portfolio/searchable.hpp"
#include "host/problems/problem.hpp"
#include "host/search/settings.hpp"
#include "stagewise/model.hpp"

namespace stagewise::detail {

class UserProblem : public Searchable {
 public:
  explicit UserProblem(Formulation formulation) : formulation_(std::move(formulation)) {}

  std::int64_t evaluate(const Solution& solution) const override {
    Stepper stepper(formulation_);
    Stepper::Row label = stepper.root();
    Sequence path;
    for (const int move : solution.sequence) {
      const int depth = size_of(path);
      const Stepper::Successors next = stepper.expand(label, depth);
      for (const Finish& finish : next.finishes) {
        path.push_back(move_of(finish.link));
        if (formulation_.decode(path) == solution) return finish.value;
        path.pop_back();
      }
      const auto child = std::ranges::find(next.children, move,
                                           [](const Stepper::Row& row) { return move_of(row[0]); });
      if (child == next.children.end()) break;
      label = *child;
      stepper.tighten(label, depth);
      path.push_back(move);
    }
    throw InvalidSolution("the model does not offer these moves when they are replayed");
  }

  std::int64_t ceiling() const override {
    return with_value_type(formulation_.layout.value_bytes, []<class Value>(Value) {
      return std::min<std::int64_t>(kLargest<Value> - 1, kLargestValue);
    });
  }

  Plan plan(const Request&) override { return {{formulation_}, -kInfinity, 0, {}}; }
  bool has_local_search() const override { return false; }
  std::string identity_bytes() const override { return formulation_.model_bytes(); }

 protected:
  const Formulation& formulation() const { return formulation_; }

 private:
  Formulation formulation_;
};

Result result_of(const Outcome& outcome);

}  // namespace stagewise::detail
