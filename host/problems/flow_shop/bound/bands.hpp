// What the paths of a band (kernels/models/flow_shop/coupled_makespan.hpp) still need.
//
// A path passes a job's setup on the machine where it is, and then the job's operations up to any
// later machine. Under blocking it may also step back by one. Paths that are spread evenly over one
// band can so spread evenly over any band that lies no earlier. Their mean length then is the mean
// of the job's work through the new band's machines, less that before the old band's.
//
// For few jobs, a recurrence over the sets of jobs plays this out: the sequence takes the best next
// job for a band, and the paths then take the best next band. Whatever the true sequence, the paths
// can answer it in this way, so no sequence is shorter. For more jobs the paths stay in their band,
// and the duals of an assignment bound the setups. All is rounded down.
#pragma once

#include "host/problems/machines/shop_data.hpp"
#include "kernels/models/flow_shop/coupled_makespan.hpp"

namespace stagewise::detail {

struct Band {
  int first;
  int last;
  int share;
};

class Bands {
 public:
  explicit Bands(const ShopTerms& terms);

  /// The size of the table over sets, or nothing if there are too many jobs for one.
  std::optional<std::size_t> table_bytes() const;
  bool has_table() const { return lengths_.size > 0; }

  /// Fills the table over sets, most finely for lengths up to `most`, unless it is stopped.
  Work tabulate(std::int64_t most, const HostContext& host);

  std::int64_t bound() const { return -(-bound_ >> kBandBits); }

  template <class Value>
  void attach(CoupledMakespan<Value>& model, TableStore& tables) const {
    tables = store_;
    Sequence shares(kBands);
    std::ranges::transform(bands_, shares.begin(), &Band::share);
    model.share = tables.keep(shares);
    model.lengths = lengths_;
    model.unit_bits = unit_bits_;
    if (has_table()) return;
    model.price = tables.keep(price_.cells);
    model.exit = tables.keep(exit_.cells);
  }

 private:
  class Recurrence;

  /// The means over a band: of a setup, and of a job's work on the machines below the path's, plus
  /// `more`.
  std::int64_t mean_setup(int previous, int job, int band) const;
  std::int64_t mean_work(int job, int band, int more, bool round_up = false) const;
  void price_band(int band);

  const ShopTerms& terms_;
  std::vector<Band> bands_;
  Matrix price_;  ///< `CoupledMakespan::price`. Empty if there are too many jobs to search.
  Matrix exit_;   ///< `CoupledMakespan::exit`. Empty when `price_` is.
  TableStore store_;
  Table<BandLengths> lengths_;
  int unit_bits_ = 0;
  std::int64_t bound_ = 0;
};

}  // namespace stagewise::detail
