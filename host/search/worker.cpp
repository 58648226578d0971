#include "host/search/worker.hpp"

#include "host/search/ancestry.hpp"

namespace stagewise::detail {
namespace {

std::size_t times(std::size_t count, double factor) {
  return static_cast<std::size_t>(static_cast<double>(count) * factor);
}

}  // namespace

Worker::Worker(const Formulation& formulation, const SearchRules& rules, Hardware& hardware,
               const Stop& stop, const WorkerRole& role)
    : formulation_(formulation),
      rules_(rules),
      hardware_(hardware),
      stop_(stop),
      team_size_(role.team_size),
      in_step_(role.in_step),
      engines_(formulation, hardware, stop, role, !goes_by_stages()),
      growth_(formulation.layout.shape.stages + 1),
      most_children_(hardware.settings().most_children) {
  // A team's workers allocate at the same time, so each plans with a fixed share, not with what is
  // free.
  if (team_size_ > 1) team_room_ = engines_.host_room() / team_size_;
}

bool Worker::stopped() const {
  return in_step_ ? hardware_.communicator().any(stop_.requested()) : stop_.requested();
}

void Worker::load(const OpenLabels& open_labels) {
  Rows parents;
  const auto push = [&](std::size_t level) {
    frames_.push_back({engines_.adopt(std::move(parents)), open_labels.levels[level].first_open,
                       open_labels.whole});
    if (frames_.back().remaining() == 0) frames_.back().stage->retire();
  };
  for (int level = 0; level < size_of(open_labels.levels); ++level) {
    Rows rows = replay_level(formulation_, open_labels.levels[level], level, parents,
                             hardware_.host().memory);
    if (level > 0) push(level - 1);
    parents = std::move(rows);
  }
  if (!open_labels.levels.empty()) push(open_labels.levels.size() - 1);
}

void Worker::run(Work quota) {
  const Work start = statistics.work;
  while (!idle() && !out_of_memory) {
    if (frames_.back().remaining() == 0 || frames_.back().stage->least_bound > pool.limit) {
      frames_.pop_back();
      continue;
    }
    const Work done = statistics.work - start;
    if ((done > 0 && done + coming_work() / 2 >= quota) || stopped()) return;
    try {
      step();
      // One label's children on each level are the least that a search can hold.
      const MemoryBudget& memory = hardware_.host().memory;
      out_of_memory = !in_step_ && memory.used() > memory.limit() + kWorkerTuning.overdraft_bytes +
                                                       2 * hardware_.small_step_bytes();
    } catch (const OutOfMemory&) {
      out_of_memory = std::min(most_children_, attempted_) == 0;
      most_children_ = std::min(most_children_, attempted_) / 2;
    }
  }
}

Worker::Growth Worker::growth() const {
  if (depth() >= formulation_.layout.shape.stages) throw std::logic_error(kTooManyStages);
  if (growth_[depth()].visits > 0) return growth_[depth()];
  if (depth() > 0 && growth_[depth() - 1].visits > 0)
    return {growth_[depth() - 1].generated, growth_[depth() - 1].kept, 0};
  return {static_cast<double>(formulation_.layout.shape.children), 1, 0};
}

Work Worker::coming_work() const {
  if (idle() || !formulation_.filter || !frames_.back().whole || frames_.back().next > 0 ||
      depth() >= formulation_.layout.shape.stages || depth() == formulation_.join_depth)
    return 0;
  return std::min(rules_.longest_step,
                  formulation_.cost(labels(), times(labels(), growth().generated)));
}

std::size_t Worker::coming_bytes() const {
  if (idle() || depth() >= formulation_.layout.shape.stages) return 0;
  const std::size_t children = times(labels(), growth().generated);
  return 3 * formulation_.layout.row_bytes() *
         (picks_children() ? std::min(children, rules_.beam) : children);
}

std::size_t Worker::slice_length(bool on_host) const {
  if (goes_by_stages())
    return 1 + rules_.longest_step / (1 + formulation_.cost(1, times(1, growth().generated)));
  if (!on_host) return kWorkerTuning.device_slice;
  if (formulation_.learns) return 1;
  // Slices start short, so that the first descents soon reach solutions and touch little memory.
  const Work ramp = Work{kMostLanes} * (1 + Work{growth().visits});
  const std::size_t children_bytes = times(formulation_.layout.row_bytes(), growth().generated);
  return std::min<std::size_t>(
      std::clamp<Work>(kWorkerTuning.slice_work / formulation_.cost(1, 1), 4, ramp),
      1 + kWorkerTuning.slice_bytes / (1 + children_bytes));
}

/// A whole stage replaces its parents. Slices stay on the stack, so they leave room for those
/// below.
std::size_t Worker::capacity(std::size_t room, bool whole) const {
  const auto stages = static_cast<std::size_t>(formulation_.layout.shape.stages);
  if (team_size_ > 1) return std::min(most_children_, room / (stages + 1));
  return std::min(most_children_, whole ? room : room / (1 + (stages - depth()) / 2));
}

/// Moves the top stage to the chosen engine. No label descends from it yet, so it may be
/// renumbered.
Engine& Worker::bring_top() {
  Frame& top = frames_.back();
  Engine& engine = engines_.chosen();
  if (engines_.deal(top.stage, top.next)) {
    top.whole = top.whole && top.next == 0;
    top.next = 0;
    top.ordered = false;
  }
  engine.bring(top.stage);
  return engine;
}

bool Worker::join() {
  Frame& top = frames_.back();
  // The join is tried once. If it runs out of memory, the next step goes on without it.
  if (!std::exchange(top.sorted, false) || depth() != formulation_.join_depth || !top.whole ||
      !engines_.choose_for_join(*top.stage))
    return false;
  attempted_ = SIZE_MAX;
  Engine& engine = bring_top();
  const Work work = formulation_.cost(top.stage->size(), 0);
  const Meeting best = engine.join(*top.stage);
  if (stopped()) return true;
  if (pool.has_place_for(best.value)) {
    pool.add({best.value, formulation_.decode_halves(moves_to(best.left), moves_to(best.right))});
  }
  statistics.add(depth(), {.expanded = top.stage->label_count()});
  count_work(work, engines_.on_device());
  top.next = top.stage->size();
  return true;
}

/// Drops the links of finished stages that have no descendant left, which is most of them. Finding
/// them takes time, so this waits until the links have grown by a sixteenth of the memory limit. A
/// search spread over ranks never does it, as they would have to gather their links.
void Worker::trim_history() {
  if (in_step_ || !goes_by_stages()) return;
  std::vector<std::unique_ptr<Stage>*> finished;
  for (std::size_t level = 0; frames_[level].remaining() == 0; ++level)
    finished.push_back(&frames_[level].stage);
  const auto links = [&] {
    std::size_t count = 0;
    for (const auto* stage : finished) count += (*stage)->size();
    return count;
  };
  MemoryBudget& memory = hardware_.host().memory;
  if (links() <= trimmed_links_ + memory.limit() / 16 / sizeof(Link) ||
      memory.free() < (*finished.back())->size() * sizeof(Link))
    return;
  trimmed_links_ = links();
  prune_history(finished, memory);
  trimmed_links_ = links();
}

void Worker::step() {
  if (join()) return;
  trim_history();
  Frame& top = frames_.back();
  const Growth expected = growth();
  const std::size_t most_built = picks_children() ? rules_.beam : SIZE_MAX;
  const std::size_t survivors = std::min(times(top.remaining(), expected.kept), most_built);
  attempted_ = top.remaining() * formulation_.layout.shape.children;
  const std::size_t parents = top.stage->label_count();
  engines_.choose({parents, std::min(times(parents, expected.generated), most_built), survivors});
  while (true) {
    Engine& engine = bring_top();
    if (top.remaining() == 0) return;  // The stage's last positions had no labels.
    const std::size_t room = team_size_ > 1 ? team_room_ : engine.room();
    const std::size_t length = std::min(top.remaining(), slice_length(!engines_.on_device()));
    const bool whole = top.whole && top.next == 0 && length == top.remaining() &&
                       survivors <= capacity(room, true);
    const std::size_t most = capacity(room, whole);
    const bool sliced = length < top.remaining() || survivors > most || top.next > 0;
    const bool affordable = team_size_ > 1 || top.stage->size() <= 2 * room;
    if (sliced && !picks_children() && !top.ordered &&
        expected.visits < kWorkerTuning.ordered_visits && affordable) {
      top.ordered = true;
      top.stage->order_by_bound(top.next);
    }
    attempted_ = std::min(attempted_, most);
    Attempt attempt = fill_batch(engine, top.next + length, most);
    if (attempt.end < top.stage->size() && most < most_children_ && engines_.enlarge()) {
      engine.begin({}, 0);
      continue;
    }
    std::unique_ptr<Stage> children = engine.finish(!rules_.plain);
    if (!stopped()) accept(attempt, std::move(children));
    return;
  }
}

bool Worker::picks_children() const {
  return formulation_.guided && rules_.beam > 0 && rules_.expansions == 0 && !rules_.plain &&
         depth() + 1 < formulation_.layout.shape.stages;
}

// Parents are expanded in waves whose children are sure to fit. A full batch is filtered, and goes
// on filling if that has freed enough. A guided beam has one wave, and is as wide as fits.
Worker::Attempt Worker::fill_batch(Engine& engine, std::size_t end, std::size_t capacity) {
  const Frame& top = frames_.back();
  const auto fan_out = static_cast<std::size_t>(formulation_.layout.shape.children);
  Step step{pool.limit, depth(), rules_.expansions, rules_.plain ? 0 : kWorkerTuning.comparisons,
            formulation_.filter};
  if (picks_children()) step.width = std::clamp<std::size_t>(capacity, 1, rules_.beam);
  engine.begin(step, step.width > 0
                         ? std::min(step.width, (end - top.next) * fan_out)
                         : std::min(capacity, times(end - top.next, growth().generated * 1.25)));
  Attempt attempt;
  attempt.end = top.next;
  std::size_t size = 0;
  std::size_t filtered = 0;
  attempt.on_device = engines_.on_device();
  const auto reduce = [&](bool last) {
    if (!step.filter || size == filtered) return;
    attempt.comparisons += engine.reduce();
    if (last) engine.close_batch(!rules_.plain);
    filtered = engine.batch_size();
    attempt.counts.dominated += size - filtered;
    size = filtered;
  };
  // The first cut of a whole stage loses the most dominance, so it is put off the longest.
  const std::size_t full = capacity - capacity / (top.whole && top.next == 0 ? 16 : 4);
  while (attempt.end < end) {
    if (size > full) reduce(false);
    if (attempt.end > top.next &&
        (filtered > full - capacity / 8 || size + fan_out > capacity || size > full || stopped())) {
      break;
    }
    const std::size_t wave =
        step.width > 0 ? end - attempt.end
                       : std::clamp<std::size_t>((capacity - size) / fan_out, 1, end - attempt.end);
    engine.expand(*top.stage, attempt.end, attempt.end + wave, attempt.yield);
    attempt.end += wave;
    const std::size_t grown = engine.batch_size();
    attempt.counts.generated += grown - size;
    size = grown;
    std::vector<Finish>& finishes = attempt.yield.finishes;
    if (!pool.count_all && finishes.size() > pool.keep) {
      const auto last = finishes.begin() + static_cast<std::ptrdiff_t>(pool.keep);
      std::nth_element(finishes.begin(), last, finishes.end());
      finishes.erase(last, finishes.end());
    }
  }
  reduce(true);
  return attempt;
}

void Worker::accept(Attempt& attempt, std::unique_ptr<Stage> children) {
  if (attempt.yield.overflowed) throw std::logic_error(kTooManyChildren);
  if (rules_.beam > 0 && children->label_count() > rules_.beam) {
    least_dropped_ = std::min(least_dropped_, children->keep_best(rules_.beam));
  }
  Frame& top = frames_.back();
  if (attempt.yield.dropped) least_dropped_ = std::min(least_dropped_, top.stage->least_bound);
  gather_solutions(attempt.yield.finishes);

  const bool all_at_once = top.next == 0 && attempt.end == top.stage->size();
  attempt.counts.expanded = all_at_once ? top.stage->label_count() : attempt.end - top.next;
  attempt.counts.kept = children->label_count();
  statistics.add(depth(), attempt.counts);
  const Work work =
      kWorkerTuning.step_overhead + static_cast<Work>(attempt.comparisons) +
      formulation_.cost(std::max<std::size_t>(attempt.counts.expanded, formulation_.fewest_parents),
                        attempt.counts.generated);
  count_work(work, attempt.on_device);
  const auto parents = static_cast<double>(attempt.counts.expanded);
  growth_[depth()] = {static_cast<double>(attempt.counts.generated) / parents,
                      static_cast<double>(attempt.counts.kept) / parents,
                      growth_[depth()].visits + 1};
  if (hardware_.settings().on_stage)
    hardware_.settings().on_stage(formulation_.layout, depth() + 1, *children);

  top.next = attempt.end;
  if (attempt.counts.kept == 0) return;
  Stage& parent_stage = *top.stage;
  const bool spent = top.remaining() == 0;
  frames_.push_back(
      {std::move(children), 0, top.whole && all_at_once, formulation_.filter && rules_.beam == 0});
  const bool large =
      parent_stage.size() * formulation_.layout.row_bytes() >= kWorkerTuning.retired_bytes;
  if (spent && (large || goes_by_stages())) parent_stage.retire();
}

void Worker::count_work(Work work, bool on_device) {
  statistics.work += work;
  if (on_device) statistics.device_work += work;
}

void Worker::gather_solutions(std::vector<Finish>& finishes) {
  pool.count += finishes.size();
  std::sort(finishes.begin(), finishes.end());
  for (const Finish& finish : finishes) {
    if (!pool.has_place_for(finish.value)) break;
    Sequence moves = moves_to(parent_of(finish.link));
    moves.push_back(move_of(finish.link));
    pool.add({finish.value, formulation_.decode(moves)});
  }
}

Sequence Worker::moves_to(std::size_t position) const {
  std::vector<const Stage*> stages;
  for (int level = 1; level <= depth(); ++level) stages.push_back(frames_[level].stage.get());
  Sequence moves;
  while (!stages.empty()) stages.back()->trace(stages, position, moves);
  return reversed(moves);
}

std::optional<OpenLabels> Worker::donate() {
  std::vector<OpenRange> ranges;
  for (Frame& frame : frames_) {
    const std::size_t count = (frame.remaining() + (&frame == &frames_.back() ? 0 : 1)) / 2;
    ranges.push_back({frame.stage.get(), frame.next, frame.next + count});
    if (count == 0) continue;
    frame.next += count;
    return extract_open_labels(ranges);
  }
  return std::nullopt;
}

OpenLabels Worker::snapshot() const {
  std::vector<OpenRange> ranges;
  ranges.reserve(frames_.size());
  for (const Frame& frame : frames_)
    ranges.push_back({frame.stage.get(), frame.next, frame.next + frame.remaining()});
  OpenLabels open_labels = extract_open_labels(ranges);
  open_labels.whole = !idle() && frames_.back().whole && frames_.back().next == 0;
  return open_labels;
}

OpenLabels Worker::surrender() {
  OpenLabels open_labels = snapshot();
  frames_.clear();
  return open_labels;
}

std::int64_t Worker::bound() const {
  std::int64_t bound = least_dropped_;
  for (const Frame& frame : frames_) {
    if (frame.remaining() > 0) bound = std::min(bound, frame.stage->least_bound);
  }
  return bound;
}

}  // namespace stagewise::detail
