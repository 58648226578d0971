#include "host/problems/job_shop/heuristic/schedule_graph.hpp"

namespace stagewise::detail {

ScheduleGraph::ScheduleGraph(const ModeShop& shop)
    : shop_(shop),
      none_(shop.operations()),
      nodes_(none_ + 1),
      first_(shop.machines()),
      order_(none_ + 2),
      waiting_(none_ + 1) {
  nodes_[none_].end[1] = -kInfinity;
  for (int job = 0; job < shop.jobs(); ++job) {
    for (int operation = shop.job_start[job]; operation <= last_of(job); ++operation) {
      nodes_[operation].in_job = {operation == shop.job_start[job] ? none_ : operation - 1,
                                  operation == last_of(job) ? none_ : operation + 1};
      nodes_[operation].date = {shop.terms.release[job], -shop.terms.due[job]};
    }
  }
}

void ScheduleGraph::link(int machine, int first, int second) {
  if (shop_.unlimited[machine] != 0) return;
  (first == none_ ? first_[machine] : nodes_[first].on_machine[1]) = second;
  if (second == none_) return;
  nodes_[second].on_machine[0] = first;
  nodes_[second].setup = setup(0, first, nodes_[second].mode);
}

void ScheduleGraph::load(const Sequence& modes) {
  Sequence last(shop_.machines(), none_);
  first_ = last;
  for (const int mode : modes) {
    Node& node = nodes_[shop_.operation[mode]];
    node.mode = mode;
    node.duration = shop_.duration[mode];
    node.on_machine = {none_, none_};
    node.setup = 0;
    link(shop_.machine[mode], std::exchange(last[shop_.machine[mode]], shop_.operation[mode]),
         shop_.operation[mode]);
  }
  update();
}

ScheduleGraph::Move ScheduleGraph::make(const Move& move) {
  const int operation = shop_.operation[move.mode];
  Node& node = nodes_[operation];
  const Move back{node.mode, node.on_machine};
  link(shop_.machine[node.mode], node.on_machine[0], node.on_machine[1]);
  node.mode = move.mode;
  node.duration = shop_.duration[move.mode];
  node.on_machine = {none_, none_};
  node.setup = 0;
  link(shop_.machine[move.mode], move.between[0], operation);
  link(shop_.machine[move.mode], operation, move.between[1]);
  return back;
}

// Kahn's method, without branches.
void ScheduleGraph::update() {
  int count = 0;
  for (int operation = 0; operation < none_; ++operation) {
    const Node& node = nodes_[operation];
    waiting_[operation] =
        static_cast<int>(node.in_job[0] != none_) + static_cast<int>(node.on_machine[0] != none_);
    order_[count] = operation;
    count += static_cast<int>(waiting_[operation] == 0);
  }
  for (int position = 0; position < count; ++position) {
    Node& node = nodes_[order_[position]];
    node.position = position;
    node.end[0] =
        std::max(job_head(0, order_[position]), nodes_[node.on_machine[0]].end[0] + node.setup) +
        node.duration;
    for (const int next : {node.in_job[1], node.on_machine[1]}) {
      order_[count] = next;
      count += static_cast<int>(--waiting_[next] == 0) & static_cast<int>(next != none_);
    }
  }
  if (count < none_) throw std::logic_error("a local search has closed a cycle");
  for (int position = none_; position-- > 0;) {
    Node& node = nodes_[order_[position]];
    const Node& next = nodes_[node.on_machine[1]];
    node.end[1] = std::max(job_head(1, order_[position]), next.end[1] + next.setup) + node.duration;
  }
}

Sequence ScheduleGraph::modes() const {
  Sequence order = sorted_by(none_, [&](int operation) {
    return std::pair(nodes_[operation].end[0] - nodes_[operation].duration,
                     nodes_[operation].position);
  });
  for (int& operation : order) operation = nodes_[operation].mode;
  return order;
}

Solution ScheduleGraph::solution() const {
  Sequence mode_of(none_);
  Numbers start(none_);
  for (int operation = 0; operation < none_; ++operation) {
    mode_of[operation] = nodes_[operation].mode;
    start[operation] = nodes_[operation].end[0] - nodes_[operation].duration;
  }
  return shop_.solution(mode_of, start);
}

Score ScheduleGraph::score() const {
  const RegularCosts<std::int64_t> costs = shop_.terms.costs();
  Score score{0, costs.nothing()};
  for (int job = 0; job < shop_.jobs(); ++job) {
    const std::int64_t end = nodes_[last_of(job)].end[0];
    score = {std::min(kLargestValue,
                      score.overdue + std::max<std::int64_t>(0, end - shop_.terms.deadline[job])),
             costs.combine(score.value, costs.of(job, end))};
  }
  return score;
}

void ScheduleGraph::trace(int job, Random& random, Sequence& path) const {
  path.clear();
  for (int operation = last_of(job); operation != none_;) {
    const Node& node = nodes_[path.emplace_back(operation)];
    const std::int64_t lead =
        job_head(0, operation) - nodes_[node.on_machine[0]].end[0] - node.setup;
    operation = lead < 0 || (lead == 0 && random.below(2) == 0) ? node.on_machine[0]
                : nodes_[node.in_job[0]].end[0] < node.date[0]  ? none_
                                                                : node.in_job[0];
  }
}

}  // namespace stagewise::detail
