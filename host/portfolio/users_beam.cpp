#include "host/portfolio/users_beam.hpp"

#include "host/portfolio/guided_beams.hpp"

namespace stagewise::detail {
namespace {

/// Narrower beams choose its tilt. Returns it, polished.
std::shared_ptr<Search> run_users_guided_beam(Portfolio& portfolio) {
  const std::size_t width = portfolio.settings.beam;
  GuidedBeams beams(portfolio, kGuideTuning.first_width);
  while (true) {
    const bool is_pilot =
        beams.can_grow() && !portfolio.stop.requested() &&
        beams.width() <= std::min(width / kGuideTuning.pilot_divisor, kGuideTuning.widest_pilot);
    auto search = run_search(portfolio.hardware,
                             [&](Slot& slot) {
                               return is_pilot ? beams.start(slot, Placement::kHost)
                                               : beams.start_at(slot, width);
                             },
                             {.tick = [&] { portfolio.incumbent.report_progress(); }});
    portfolio.hardware.run([&](Slot& slot) {
      beams.finish(*search);
      if (!is_pilot) beams.polish(slot, *search);
    });
    if (!is_pilot) return search;
  }
}

}  // namespace

// A guided formulation has no bounds. So an ordinary beam follows it, for as long as that drops
// nothing and so may still be a proof.
void run_users_beam(Portfolio& portfolio) {
  const Settings& settings = portfolio.settings;
  Incumbent& incumbent = portfolio.incumbent;
  Hardware& hardware = portfolio.hardware;
  Plan plan;
  std::int64_t limit = 0;
  hardware.run([&](Slot& slot) {
    portfolio.open(slot);
    if (!settings.plain)
      portfolio.search_locally(slot, portfolio.problem.first_run_work(), incumbent.best());
    if (incumbent.reached_goal()) return;
    plan = portfolio.planner.whole_plan(slot, {portfolio.mode, limit = incumbent.limit()});
    std::erase_if(plan.formulations, std::mem_fn(&Formulation::learns));
    portfolio.reason = plan.obstacle;
  });
  const auto goes_on = [&] { return !incumbent.reached_goal() && !portfolio.stop.requested(); };
  std::shared_ptr<Search> search;
  if (goes_on() && !plan.formulations.empty()) {
    const bool guided = portfolio.planner.has_guide() && incumbent.best() != nullptr &&
                        !settings.plain && settings.expansions == 0;
    if (guided) search = run_users_guided_beam(portfolio);
    const Work longest_stage =
        std::max(guided ? search->statistics().work / kGuideTuning.polish_divisor : 0,
                 5 * kSchedulerTuning.slice);
    const auto start = [&](Slot& slot) {
      auto beam = portfolio.planner.start(
          slot, plan.formulations.front().for_a_beam(),
          {{settings.beam, settings.expansions, settings.plain}, {.limit = incumbent.limit()}},
          portfolio.stop);
      beam->activity = "beam";
      if (guided) beam->longest_turn = 1;
      return beam;
    };
    if (goes_on() && (!guided || search->finished())) {
      const std::int64_t before = incumbent.limit();
      const auto is_no_proof = [&](Search& own) {
        incumbent.take_from(own);
        return guided && (own.labels() >= settings.beam || own.coming_work() > longest_stage) &&
               own.depth() > 0;
      };
      const auto beam =
          run_search(hardware, start, {is_no_proof, [&] { incumbent.report_progress(); }});
      incumbent.log("beam", limit, beam->name(), beam->statistics(),
                    incumbent.limit() < before ? "improved" : "nothing");
      if (!guided) search = beam;
    }
  }
  if (portfolio.stop.requested()) return portfolio.end(hardware.stop_cause());
  if (search != nullptr)
    portfolio.end(search->out_of_memory() ? StoppedBy::kMemory : StoppedBy::kBeam);
}

}  // namespace stagewise::detail
