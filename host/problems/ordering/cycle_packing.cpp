#include "host/problems/ordering/cycle_packing.hpp"

#include <cmath>
#include <set>

#include "host/methods/multipliers.hpp"
#include "host/methods/program_lines.hpp"
#include "host/methods/shortest_paths.hpp"
#include "host/methods/word_sets.hpp"

namespace stagewise::detail {

CyclePacking::CyclePacking(const Matrix& advantage)
    : unit_bits(finer_unit_bits(static_cast<std::int64_t>(absolute_sum(advantage.cells)), 1)),
      size_(advantage.rows),
      arc_between_(size_, size_, -1),
      scale_(static_cast<double>(largest_of(advantage.cells) + 1)) {
  std::vector<LinearProgram::Line> columns;
  for (int tail = 0; tail < size_; ++tail) {
    for (int head = 0; head < size_; ++head) {
      if (advantage(tail, head) <= 0) continue;
      arc_between_(tail, head) = size_of(arcs_);
      arcs_.push_back({tail, head, advantage(tail, head)});
      columns.push_back(
          {0, LinearProgram::kUnbounded, {}, static_cast<double>(advantage(tail, head)) / scale_});
    }
  }
  program_.add_columns(columns);
}

Work CyclePacking::tighten(std::int64_t most, Work budget, const Stop& stop) {
  Work work = 0;
  while (!converged_ && work < budget && least_loss() <= most && !stop.requested()) {
    work += Work{3} * size_ * size_ * size_;
    converged_ = !add_uncovered_cycles(stop);
    if (converged_) break;
    work += program_.solve(stop);
    const std::int64_t before = sum_of(losses);
    pack();
    // Only after a gain, so that the same rows cannot come and go for ever.
    if (sum_of(losses) > before) drop_slack_cycles();
  }
  return work;
}

void CyclePacking::drop_slack_cycles() {
  program_.remove_rows(erase_lines(
      cycles_, 0, [&](const Sequence&, int row) { return program_.row_is_basic(row); }));
}

// Each arc is closed by the path that is least covered, and of those the shortest.
bool CyclePacking::add_uncovered_cycles(const Stop& stop) {
  constexpr double kHop = 1e-3;
  constexpr double kCovered = 0.99;
  const auto length = [&, cover = program_.values()](int tail, int head) {
    const int arc = arc_between_(tail, head);
    return arc < 0 ? 1 : kHop + (cover.empty() ? 0 : std::max(cover[arc], 0.0));
  };
  std::set<Sequence> known(cycles_.begin(), cycles_.end());
  std::vector<LinearProgram::Line> rows;
  for (int head = 0; head < size_ && !stop.requested(); ++head) {
    const ShortestPaths<double> paths = shortest_paths_from(head, size_, length);
    for (int tail = 0; tail < size_; ++tail) {
      if (paths.length[tail] + length(tail, head) >= kCovered) continue;
      Sequence cycle{arc_between_(tail, head)};
      for (int item = tail; item != head; item = paths.previous[item])
        cycle.push_back(arc_between_(paths.previous[item], item));
      std::ranges::sort(cycle);
      if (!known.insert(cycle).second) continue;
      rows.push_back({1, LinearProgram::kUnbounded, {}});
      for (const int arc : cycle) rows.back().entries.emplace_back(arc, 1);
      cycles_.push_back(std::move(cycle));
    }
  }
  program_.add_rows(rows);
  return !rows.empty();
}

void CyclePacking::pack() {
  Numbers room(arcs_.size());
  std::ranges::transform(arcs_, room.begin(),
                         [&](const Arc& arc) { return to_fine(arc.weight, unit_bits); });
  std::vector<Word> sets;
  Numbers packed;
  for (int row = 0; row < size_of(cycles_); ++row) {
    std::int64_t loss =
        std::llround(std::ldexp(std::clamp(program_.duals()[row], 0.0, 1.0) * scale_, unit_bits));
    for (const int arc : cycles_[row]) loss = std::min(loss, room[arc]);
    if (loss == 0) continue;
    packed.push_back(loss);
    const std::size_t first = sets.size();
    sets.resize(first + words_for(size_));
    for (const int arc : cycles_[row]) {
      room[arc] -= loss;
      add_bit(&sets[first], arcs_[arc].tail);
    }
  }
  if (sum_of(packed) <= sum_of(losses)) return;
  items = std::move(sets);
  losses = std::move(packed);
}

}  // namespace stagewise::detail
