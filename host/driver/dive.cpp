#include "host/driver/dive.hpp"

namespace stagewise::detail {

std::unique_ptr<Dive> Dive::open(const Formulation& formulation, Hardware& hardware) {
  const auto kernels = formulation.device();
  if (kernels == nullptr) return nullptr;
  auto stack = make_device_stack(formulation.layout, *kernels, hardware.use_device());
  if (stack == nullptr) return nullptr;
  return std::unique_ptr<Dive>(new Dive(formulation, hardware, std::move(stack)));
}

void Dive::load(const Frontier& frontier) {
  const Rows none;
  std::vector<Rows> rows;
  std::vector<OpenLabel> open;
  for (int depth = 0; depth < size_of(frontier.levels); ++depth) {
    const Frontier::Level& level = frontier.levels[depth];
    rows.push_back(replay_level(formulation_, level, depth, depth > 0 ? rows.back() : none,
                                hardware_.host().memory));
    for (std::size_t index = level.links.size(); index-- > level.first_open;) {
      Sequence moves(depth);
      for (std::size_t made = depth, position = index; made > 0; --made) {
        moves[made - 1] = move_of(frontier.levels[made].links[position]);
        position = parent_of(frontier.levels[made].links[position]);
      }
      open.push_back(
          {rows.back().data() + index * formulation_.layout.row_words, std::move(moves)});
    }
  }
  stack_->push(open);
  least_bound_ = kSmallest<std::int64_t>;
}

std::vector<Frontier> Dive::donate(std::size_t parts, std::size_t labels) {
  const std::vector<Sequence> paths = stack_->top(parts * labels);
  std::vector<Frontier> donations;
  for (auto first = paths.begin(); first != paths.end(); first += static_cast<int>(labels))
    donations.push_back(frontier_of({first, first + static_cast<int>(labels)}));
  stack_->pop(paths.size());
  return donations;
}

Frontier Dive::snapshot() const { return frontier_of(stack_->top(size())); }

void Dive::start(Work quota, Work worked) {
  const Work label_cost = formulation_.cost(1, 1);
  stack_->start({pool.limit, static_cast<std::size_t>(quota / label_cost),
                 static_cast<std::size_t>(worked / label_cost), pool.keep});
}

void Dive::finish() {
  const DeviceStack::Round round = stack_->finish();
  if (round.overflowed) throw std::logic_error(kTooManyChildren);
  if (round.too_deep) throw std::logic_error(kTooManyStages);
  least_bound_ = round.least_bound;
  pool.count += round.solution_count;
  for (const DeviceStack::Path& path : round.solutions)
    pool.add({path.value, formulation_.decode(path.moves)});
  for (std::size_t depth = 0; depth < round.taken.size(); ++depth) {
    if (round.expanded[depth] > 0) statistics.add(depth, {.expanded = round.expanded[depth]});
    if (round.taken[depth] > 0 && depth > 0)
      statistics.add(depth - 1, {.generated = round.taken[depth], .kept = round.expanded[depth]});
  }
  depth_ = static_cast<int>(std::ranges::max_element(round.taken) - round.taken.begin());
  const StageCounts total = statistics.total();
  statistics.work = statistics.device_work =
      kWorkerTuning.step_overhead + formulation_.cost(total.expanded, total.generated);
  const double time = static_cast<double>(kDeviceTuning.round_overhead +
                                          kDeviceTuning.launch_overhead * round.launches) +
                      round.duration * static_cast<double>(formulation_.cost(1, 1));
  speed_ = static_cast<double>(statistics.work) / time;
}

}  // namespace stagewise::detail
