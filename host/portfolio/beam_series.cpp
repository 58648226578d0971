#include "host/portfolio/beam_series.hpp"

#include "host/portfolio/guided_beams.hpp"
#include "host/portfolio/heuristic_task.hpp"

namespace stagewise::detail {
namespace {

/// One beam after another, in one place. A thread of the CPU starts and ends each.
class BeamSeries : public Heuristic {
 public:
  BeamSeries(std::shared_ptr<Portfolio> portfolio, Placement placement)
      : Heuristic(std::move(portfolio)), placement_(placement) {}

  bool is_ready(const Slot& slot) const final {
    if (search_ != nullptr && !search_->is_over()) return search_->is_ready(slot);
    if (slot.on_gpu() || turns_ > 0 || portfolio_->stop.requested()) return false;
    return search_ != nullptr || (has_place() && portfolio_->leader && can_start());
  }

  // A GPU's beams take little of the CPU, and never more of their GPU than the proof does.
  double share(bool for_gpu) const final {
    return incumbent_.part_of_time() * (!on_gpu() ? ratio() : for_gpu ? std::min(ratio(), 1.0) : 1);
  }
  Work coming(const Slot& /*slot*/) const final { return search_ || on_gpu() ? 0 : next_work(); }

  void run(Slot& slot) final {
    ++turns_;
    if (search_ == nullptr) {
      search_ = start(slot);
    } else if (!search_->is_over()) {
      search_->take_turn(slot);
      after_turn(*search_);
    } else {
      std::shared_ptr<Search> search = std::move(search_);
      end(slot, *search);
      slot.unlocked(search->activity, [&] { search.reset(); });
    }
    --turns_;
  }

 protected:
  bool on_gpu() const { return placement_ == Placement::kGpu; }

  virtual bool can_start() const = 0;
  virtual double ratio() const = 0;
  virtual Work next_work() const = 0;
  /// Null if there is nothing to search.
  virtual std::shared_ptr<Search> start(Slot& slot) = 0;
  virtual void after_turn(Search& search) = 0;
  virtual void end(Slot& slot, Search& search) = 0;

  const Placement placement_;

 private:
  // A beam that drops nothing is a proof. So where the proof must run on a GPU, the CPU's beams
  // wait until it has shown not to be so small.
  bool has_place() const {
    if (on_gpu())
      return portfolio_->hardware.gpus() > 0 && incumbent_.clock() > kHeuristicTuning.head_start;
    return !portfolio_->hardware.insists_on_gpu() ||
           incumbent_.statistics().device_work > kSearchTuning.shortest_gpu_turn;
  }

  std::shared_ptr<Search> search_;
  int turns_ = 0;
};

class GuidedSeries final : public BeamSeries {
 public:
  using BeamSeries::BeamSeries;

 private:
  bool can_start() const override {
    return portfolio_->planner.has_guide() && incumbent_.best() != nullptr;
  }
  Work next_work() const override { return beams_.work(); }

  double ratio() const override {
    const double fresh = on_gpu() ? freshness(last_gain_, kHeuristicTuning.patience_on_gpu) : 1;
    return std::max(usual_ratio(kHeuristicTuning.beam_share),
                    std::min(lead() * guided_part(), on_gpu() ? fresh : 1e9));
  }

  std::shared_ptr<Search> start(Slot& slot) override {
    if (on_gpu() && !std::exchange(has_started_, true)) last_gain_ = incumbent_.clock();
    return beams_.start(slot, placement_);
  }

  void after_turn(Search& search) override {
    if (search.is_over()) gain_ = beams_.finish(search);
  }

  void end(Slot& slot, Search& search) override {
    settle(std::exchange(gain_, 0) + beams_.polish(slot, search), &portfolio_->guided_credit);
  }

  GuidedBeams beams_{*portfolio_,
                     on_gpu() ? kHeuristicTuning.first_width_on_gpu : kGuideTuning.first_width};
  std::int64_t gain_ = 0;
  bool has_started_ = false;
};

/// A formulation whose labels cost far more than the leader's gets a narrower beam.
std::size_t width_at_like_cost(const Formulation& own, const Formulation& leader,
                               std::size_t width) {
  constexpr Work kLikeCost = 8;
  return std::max<std::size_t>(1,
                               width / (1 + own.cost(1, 3) / (kLikeCost * leader.cost(1, 3) + 1)));
}

class BoundedSeries final : public BeamSeries {
 public:
  using BeamSeries::BeamSeries;

 private:
  /// A low target steers a beam well when the optimum is near it; the full limit suits the rest.
  bool goes_under_target() const {
    const std::int64_t target = incumbent_.course.attempt.target.limit;
    return target >= incumbent_.limit() ||
           (target >= incumbent_.bound() &&
            (beams_ + 1) % kHeuristicTuning.beams_for_one_under_target == 0);
  }

  bool can_start() const override {
    return !portfolio_->leader->learns && lead() < 1 &&
           (goes_under_target() ||
            (portfolio_->search != nullptr && !portfolio_->planner.is_busy()));
  }

  double ratio() const override {
    return usual_ratio(portfolio_->problem.has_local_search() ? kHeuristicTuning.beam_share
                                                              : kHeuristicTuning.sole_beam_share);
  }

  // Problems with guides have weak bounds, so before a first beam half of all moves are taken to
  // survive. Later beams are judged by the last.
  Work next_work() const override {
    const Formulation& leader = *portfolio_->leader;
    const Shape& shape = leader.layout.shape;
    const bool weak = last_gain_ == 0 && portfolio_->planner.has_guide();
    const Work step = leader.cost(width_, width_ * (weak ? shape.children / 2 : 3), weak);
    return std::max(next_work_, step * shape.stages / 2);
  }

  std::shared_ptr<Search> start(Slot& slot) override {
    const Formulation leader = *portfolio_->leader;
    const bool under_target = goes_under_target();
    limit_ = std::min(incumbent_.limit(),
                      under_target ? incumbent_.course.attempt.target.limit : kInfinity);
    next_work_ = next_work();
    gain_ = 0;
    if (incumbent_.course.attempt.target.limit < incumbent_.limit()) ++beams_;
    std::vector<Formulation> choices{leader};
    if (!under_target) {
      choices =
          portfolio_->planner.plan(slot, {Mode::kBounded, limit_, leader.name, {}, leader.name})
              .formulations;
      std::erase_if(choices, std::mem_fn(&Formulation::learns));
    }
    const std::size_t width = width_;
    // The next is twice as wide, but a stage that does not fit would be cut into slices.
    const std::size_t label_bytes = leader.layout.row_bytes() * leader.layout.shape.children +
                                    sizeof(Link) * leader.layout.shape.stages;
    width_ = std::clamp<std::size_t>(
        portfolio_->host.memory.limit() / kHeuristicTuning.beam_memory_divisor / label_bytes, 1,
        2 * width);
    if (choices.empty()) {
      slot.spend(next_work_ / 2);
      return nullptr;
    }
    const Formulation& own = choices[beams_ % choices.size()];
    auto search = Search::make(
        own.for_a_beam(),
        {.rules = {.beam = width_at_like_cost(own, leader, width), .placement = placement_},
         .pool = {.limit = limit_}},
        portfolio_->hardware, portfolio_->stop);
    search->activity = "beam";
    return search;
  }

  void after_turn(Search& search) override {
    const std::int64_t before = incumbent_.limit();
    incumbent_.take_from(search);
    if (incumbent_.limit() < before) gain_ = 1;
    if (search.is_over() || incumbent_.reached_goal())
      incumbent_.log("beam", limit_, search.name(), search.statistics(),
                     gain_ > 0 ? "improved" : "nothing");
  }

  void end(Slot& /*slot*/, Search& search) override {
    const Work work = std::max(search.statistics().work, next_work_ / 2);
    next_work_ = gain_ > 0 ? work + work / 2 : 2 * work;
    settle(gain_);
  }

  std::size_t width_ =
      on_gpu() ? kHeuristicTuning.first_width_on_gpu : kHeuristicTuning.first_beam_width;
  Work next_work_ = kHeuristicTuning.first_beam_work;
  std::size_t beams_ = 0;
  std::int64_t limit_ = 0;
  std::int64_t gain_ = 0;
};

}  // namespace

std::vector<std::shared_ptr<Task>> make_beams(const std::shared_ptr<Portfolio>& portfolio) {
  std::vector<std::shared_ptr<Task>> tasks;
  for (const Placement placement : {Placement::kHost, Placement::kGpu}) {
    if (placement == Placement::kGpu && portfolio->settings.engine == EngineChoice::kCpu) break;
    tasks.push_back(std::make_shared<GuidedSeries>(portfolio, placement));
    tasks.push_back(std::make_shared<BoundedSeries>(portfolio, placement));
  }
  return tasks;
}

}  // namespace stagewise::detail
