#include "host/problems/flow_shop/makespan_planner.hpp"

#include "host/problems/flow_shop/formulations/makespan_batch.hpp"
#include "host/problems/flow_shop/heuristic/iterated_greedy.hpp"
#include "host/problems/machines/twin_jobs.hpp"

namespace stagewise::detail {
namespace {

/// The bytes for each operation in the tables of all rivals, for a search and for a beam, and a
/// guide's.
constexpr std::size_t kBytesForOperation = 450;

/// The machines in the opposite order. A sequence there has the makespan of its reverse here.
Matrix mirrored(Matrix times) {
  for (int job = 0; job < times.rows; ++job)
    std::reverse(&times(job, 0), &times(job, 0) + times.columns);
  return times;
}

Numbers mirrored_root(Numbers values) {
  const auto third = static_cast<std::ptrdiff_t>(values.size() / 3);
  std::rotate(values.begin(), values.begin() + third, values.begin() + 2 * third);
  std::reverse(values.begin() + 2 * third, values.end());
  return values;
}

Sequence sequence_of(const Sequence& moves) {
  Sequence front;
  Sequence back;
  for (const int move : moves) (move % 2 == 0 ? front : back).push_back(move / 2);
  front.insert(front.end(), back.rbegin(), back.rend());
  return front;
}

}  // namespace

bool MakespanPlanner::applies(const ShopTerms& terms) {
  using namespace feature;
  return terms.features.within({kZeroDurations, kPrecedences, kReleaseDates, kDueDates}) &&
         (terms.jobs <= kMaxItems || !terms.features.has(kPrecedences));
}

const MachinePairs& MakespanPlanner::pairs(const Stop& stop) {
  return pairs_ ? *pairs_ : pairs_.emplace(terms_, stop);
}

Solution MakespanPlanner::improve(const Effort& effort) const {
  Sequence johnson;
  if (pairs_) {
    for (const auto& entry : pairs_->johnson_order(pairs_->ranked().front()))
      johnson.push_back(entry.job);
  }
  return {iterated_greedy(terms_, precedences_, johnson, effort)};
}

Plan MakespanPlanner::plan(const Request& request) {
  const MachinePairs& root = pairs(request.host.stop);
  Plan plan{.obstacle = too_many_to_search(terms_.jobs, "jobs")};
  plan.add_root_bound(root.bound());
  if (!root.tried_all()) plan.weakened.push_back({"machine-pairs", Weakening::kReplaced});
  if (plan.bound > request.limit || request.host.stop.requested()) return plan;
  if (!add_tables(plan, kBytesForOperation * terms_.times.cells.size(), request)) return plan;
  const Precedences order = with_twins_in_order(terms_, precedences_, request.mode);
  std::vector<Formulation>& rivals = plan.formulations;
  if (terms_.has_release || terms_.due != Numbers(terms_.jobs)) {
    rivals = {by_pairs(root, order)};
  } else {
    rivals = {by_loads("both-ends-unfiltered", root, order, request.limit, Ends::kBoth)};
    rivals[0].filter = false;
    if (request.mode == Mode::kAllOptima) return plan;
    rivals.push_back(by_loads("forward", root, order, request.limit, Ends::kFront));
    rivals.push_back(by_loads("backward", root, order, request.limit, Ends::kBack));
    rivals.push_back(by_loads("both-ends", root, order, request.limit, Ends::kBoth));
    // Insertion pays where single jobs decide more than the machines' loads do.
    if (Insertion::fits(terms_) &&
        2 * (root.bound() - root.load_bound()) > request.limit - root.load_bound()) {
      if (!insertion_) insertion_.emplace(terms_, root.root_values());
      insertion_->extend(plan, order, request);
    }
  }
  for (Formulation& rival : rivals) rival.name += order == precedences_ ? "" : kTwinsName;
  return plan;
}

Formulation MakespanPlanner::by_loads(std::string name, const MachinePairs& root,
                                      const Precedences& order, std::int64_t limit,
                                      Ends ends) const {
  const bool backward = ends == Ends::kBack;
  // A parent is within the limit on every machine, but a job may wait for one machine's front and
  // then count another machine's remaining work and back.
  const std::int64_t magnitude = std::min(terms_.horizon, 2 * limit) + 2 * terms_.longest_job();
  Formulation formulation = with_narrowest_value(magnitude, [&]<class Value>(Value) {
    TableStore tables;
    BoundedMakespan<Value> model{
        terms_.jobs,
        terms_.machines,
        ends == Ends::kBoth,
        tables.keep_as<Value>((backward ? mirrored(terms_.times) : terms_.times).cells),
        {},
        tables.keep_as<Value>(backward ? mirrored_root(root.root_values()) : root.root_values()),
        static_cast<Value>(magnitude),
        tables.keep(two_ended_table(terms_.jobs, backward ? flipped(order) : order))};
    model.vector_table = tables.keep(makespan_vector_table(model));
    if constexpr (sizeof(Value) < 8) {
      return make_formulation(name, model, tables, expand_makespan_batch);
    } else {
      return make_formulation(name, model, tables);
    }
  });
  formulation.decode = [backward](const Sequence& moves) {
    return Solution{backward ? reversed(sequence_of(moves)) : sequence_of(moves)};
  };
  formulation.parent_cost =
      20 + Work{terms_.machines} * (terms_.jobs + 10) / (ends == Ends::kBoth ? 14 : 24);
  formulation.child_cost = 10 + terms_.machines / 2;
  formulation.fewest_parents = 16;
  return formulation;
}

Formulation MakespanPlanner::by_pairs(const MachinePairs& root, const Precedences& order) const {
  std::vector<MachinePair> chosen = root.ranked();
  chosen.resize(std::min(size_of(chosen), terms_.machines));
  Numbers outside;
  for (int job = 0; job < terms_.jobs; ++job)
    outside.insert(outside.end(), {terms_.release[job], -terms_.due[job]});
  Formulation formulation =
      with_narrowest_value<std::int32_t>(2 * terms_.magnitude, [&]<class Value>(Value) {
        std::vector<PairedJob<Value>> johnson;
        for (const MachinePair pair : chosen) {
          for (const auto& [job, first, between, second] : root.johnson_order(pair))
            johnson.push_back({job, static_cast<Value>(first), static_cast<Value>(between),
                               static_cast<Value>(second)});
        }
        TableStore tables;
        const PairedMakespan<Value> model{{terms_.jobs,
                                           terms_.machines,
                                           true,
                                           tables.keep_as<Value>(terms_.times.cells),
                                           {},
                                           tables.keep_as<Value>(root.root_values()),
                                           0,
                                           tables.keep(two_ended_table(terms_.jobs, order))},
                                          tables.keep_as<Value>(outside),
                                          tables.keep(chosen),
                                          tables.keep(johnson)};
        return make_formulation("machine-pairs", model, tables);
      });
  formulation.filter = formulation.dominance = false;
  formulation.decode = [](const Sequence& moves) { return Solution{sequence_of(moves)}; };
  formulation.parent_cost = 20 + Work{terms_.machines} * terms_.jobs;
  formulation.child_cost = 10 + Work{terms_.jobs} * size_of(chosen) / 2;
  return formulation;
}

}  // namespace stagewise::detail
