// Simulated annealing by swapping two facilities.
#pragma once

#include "host/methods/annealing.hpp"
#include "host/problems/qap/qap_problem.hpp"

namespace stagewise::detail {

class SwapAnnealer {
 public:
  SwapAnnealer(const QuadraticAssignmentData& data, const Found& start, std::uint64_t seed)
      : data_(data), size_(data.flow.rows), random_(seed), now_(start), best_(start) {}

  Solution run(Effort& effort) {
    double typical = 1;
    for (int sample = 0; sample < 50 && propose(); ++sample)
      typical += std::abs(static_cast<double>(loss_)) / 50;
    anneal(*this, {typical / 3, typical / 60, 6 * Work{size_} + 60}, effort, random_);
    return best_.solution;
  }

  bool is_done(std::int64_t bound) const { return best_.value <= bound; }

  bool propose() {
    first_ = random_.below(size_);
    second_ = random_.below(size_);
    loss_ = swap_loss(first_, second_);
    return true;
  }

  bool passes(Cooling& cooling) const { return loss_ <= cooling.tolerance(); }

  void accept() {
    std::swap(now_.solution.sequence[first_], now_.solution.sequence[second_]);
    now_.value += loss_;
    if (now_.value < best_.value) best_ = now_;
  }

  void reject() {}

 private:
  std::int64_t swap_loss(int first, int second) const {
    const Sequence& place = now_.solution.sequence;
    const Matrix& flow = data_.flow;
    const Matrix& distance = data_.distance;
    const int here = place[first];
    const int there = place[second];
    std::int64_t loss = (flow(first, first) - flow(second, second)) *
                            (distance(there, there) - distance(here, here)) +
                        (flow(first, second) - flow(second, first)) *
                            (distance(there, here) - distance(here, there));
    for (int other = 0; other < size_; ++other) {
      if (other == first || other == second) continue;
      loss += (flow(first, other) - flow(second, other)) *
                  (distance(there, place[other]) - distance(here, place[other])) +
              (flow(other, first) - flow(other, second)) *
                  (distance(place[other], there) - distance(place[other], here));
    }
    return loss;
  }

  const QuadraticAssignmentData& data_;
  int size_;
  Random random_;
  Found now_, best_;
  int first_ = 0;
  int second_ = 0;
  std::int64_t loss_ = 0;
};

}  // namespace stagewise::detail
