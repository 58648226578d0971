// A memetic search: good solutions that differ from each other breed children, and a local search
// improves each child. The population stays in the effort's memory from one run to the next.
#pragma once

#include "host/methods/score.hpp"
#include "host/portfolio/searchable.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

struct Individual {
  Score score = kHopeless;
  Sequence order;  ///< Only the problem knows what it means.
};

/// What a problem brings to the search. Its functions count their work in the effort.
class Breeding {
 public:
  virtual ~Breeding() = default;

  virtual Individual rated(const Solution& solution) = 0;
  virtual Individual improved(const Sequence& order) = 0;
  virtual Sequence random_order() = 0;
  virtual Sequence child_of(const Sequence& one, const Sequence& other) = 0;
  virtual bool are_near(const Sequence& one, const Sequence& other) = 0;
};

/// Returns the best of this run and its start. The population has `first_size` members at first.
Individual evolve(Breeding& breeding, int first_size, Effort& effort, Random& random);

}  // namespace stagewise::detail
