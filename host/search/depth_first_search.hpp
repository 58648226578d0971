// A search without the filter. Each thread and each GPU searches labels of its own, with no rounds
// in common. One that runs out takes a parcel from the stock, and the first busy thread to see the
// stock low refills it, with half of its labels nearest to the root.
//
// A GPU's first parcel is a *loan*. If the threads run out before the GPU has proved faster than
// one of them, they search that parcel again and the GPU's part is void, so a slow GPU holds
// nothing up. To one that proves far faster than all of them, they give all they have.
#pragma once

#include <deque>

#include "host/search/dive.hpp"
#include "host/search/search.hpp"

namespace stagewise::detail {

class DepthFirstSearch final : public Search {
 public:
  DepthFirstSearch(Formulation formulation, Start start, Hardware& hardware, const Stop& outer);

  int depth() const override { return depth_; }
  std::size_t labels() const override { return labels_; }
  bool is_parked() const override;
  void follow(Slot& slot, const std::string& order) override;

 private:
  struct Parcel {
    OpenLabels labels;
    std::int64_t bound = -kInfinity;
  };

  /// Only its turn touches a member's labels, and leaves the rest for others to read.
  struct Member {
    bool runs = false;
    bool is_busy = false;  ///< This member holds labels that nobody else has.
    std::int64_t bound = -kInfinity;
  };
  struct Seat : Member {
    std::unique_ptr<Worker> worker;
  };
  struct Diver : Member {
    std::unique_ptr<Dive> dive;
    Speed speed;
    Work rests_until = 0;
    std::optional<Parcel> loan;
    Work loan_time = 0;
    /// What it has done of the loan, and the solutions that it has counted there.
    SearchStatistics done;
    SolutionPool pool;
  };

  bool has_turn_for(const Slot& slot) const override;
  void turn(Slot& slot) override;
  std::int64_t least_bound() const override { return number_ != 0 ? shared_bound_ : own_bound(); }
  bool needs_gpu() const override;
  Snapshot collect(Slot& slot) override;

  std::int64_t own_bound() const;
  bool is_busy() const;
  bool has_idle_threads() const;
  double thread_speed() const { return thread_speed_.value_or(1); }
  Parcel take_parcel();
  void update();

  void work(Slot& slot);

  bool may_dive(std::size_t diver) const;
  bool may_take_stock(std::size_t diver) const;
  void dive(Slot& slot);
  void load(Slot& slot, Diver& diver);
  void run_round(Slot& slot, Diver& diver);
  void give(Slot& slot, Diver& diver);
  void rest(Slot& slot, Diver& diver);

  bool exchange_is_due() const;
  void exchange(Slot& slot);

  std::vector<Parcel> stock_;
  std::vector<Seat> seats_;
  std::deque<Diver> divers_;
  std::atomic<int> parcels_wanted_ = 0;
  std::atomic<bool> left_to_gpus_ = false;
  Speed thread_speed_;
  std::size_t donation_ = kSearchTuning.smallest_donation;
  std::int64_t least_dropped_ = kInfinity;  ///< By a limit on the expansions.
  int depth_ = 0;
  std::size_t labels_ = 0;

  // Between ranks.
  std::string half_;  ///< Every other label of a GPU's stack, on its way to another rank's.
  std::int64_t shared_bound_ = -kInfinity;
  int idle_ranks_ = 0;
  bool exchanging_ = false;
  Work next_exchange_ = 0;
};

}  // namespace stagewise::detail
