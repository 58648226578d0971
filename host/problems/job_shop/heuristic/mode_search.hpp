// Local searches on a `ScheduleGraph`. Each moves operations of a longest path to other places and
// machines, and returns the best schedule that it has seen.
#pragma once

#include "host/methods/population.hpp"
#include "host/problems/job_shop/heuristic/schedule_graph.hpp"

namespace stagewise::detail {

/// For the makespan and the maximum lateness, without deadlines.
bool suits_mode_tabu(const ModeShop& shop);
/// Tabu search after Mastrolilli and Gambardella, until `patience` moves have gained nothing.
/// Moves to modes of less `burden` are preferred.
Individual mode_tabu_search(const ModeShop& shop, const std::vector<double>& burden,
                            ScheduleGraph& graph, std::int64_t patience, Effort& effort,
                            Random& random);

/// For any objective, with about this much of the effort. Missed deadlines are reduced first.
Individual anneal_modes(const ModeShop& shop, ScheduleGraph& graph, Work work, Effort& effort,
                        Random& random);

/// Evolves a population of schedules, which the tabu search or the annealing improves.
std::optional<Solution> breed_schedules(const ModeShop& shop, Effort effort);

}  // namespace stagewise::detail
