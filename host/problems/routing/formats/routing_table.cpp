#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

/// A negative demand is a pickup, and a negative pickup a demand.
FleetInput::Site site_at(const Place& place) {
  FleetInput::Site site{.earliest = place.earliest,
                        .latest = place.latest,
                        .service = place.service,
                        .depot = place.depot,
                        .line = place.line,
                        .prize = place.prize,
                        .release = place.goods};
  site.delivery = place.demand;
  site.pickup = place.pickup;
  for (const auto& [own, other] :
       {std::pair(&site.delivery, &site.pickup), {&site.pickup, &site.delivery}}) {
    for (std::size_t kind = 0; kind < own->size(); ++kind) {
      if ((*own)[kind].digits >= 0) continue;
      other->resize(own->size());
      if ((*other)[kind].digits != 0)
        throw ParseError(place.line,
                         "a row with both a demand and a pickup must have neither negative");
      std::swap((*own)[kind], (*other)[kind]);
      (*other)[kind].digits = -(*other)[kind].digits;
    }
  }
  return site;
}

void ask_about_values(const Sheet& sheet, const Places& places) {
  const auto any = [&](const auto& holds) { return std::ranges::any_of(places.rows, holds); };
  if (sheet.has(Role::kPrize) && !sheet.about(sheet.column(Role::kPrize)).given &&
      any([](const Place& place) {
        return !place.depot && !place.prize.absent && place.prize.digits == 0;
      }))
    sheet.ask(sheet.column(Role::kPrize),
              "has a prize of 0. If such a visit is required, leave its cell blank.",
              {{"prize", "it is optional, and worth nothing"}});
  if (sheet.has(Role::kDemand) && !sheet.about(Role::kDemand).given &&
      !sheet.text.options.has(kRedistributeOption) &&
      any([](const Place& place) { return !place.demand.empty() && place.demand[0].digits < 0; }))
    sheet.text.ask(
        sheet.table.header.line,
        "some demands are negative, and so are pickups. Where do those goods go?",
        {{kRedistributeOption, "", "they may serve later customers"},
         role_answer(sheet.table, sheet.all(Role::kDemand)[0], "demand", "back to the depot")});
}

}  // namespace

Instance read_table(Sheet& sheet) {
  using enum Role;
  Places places = read_places(
      sheet, "vrp",
      {kRelease, kDeadline, kService, kDemand, kPickup, kCapacity, kVehicles, kPrize, kGoods},
      Depots::kAny);
  ask_about_values(sheet, places);
  FleetInput fleet;
  read_vehicles(sheet.text, places, fleet);
  fleet.sites = collect(places.rows, site_at);
  fleet.roads = std::move(places.roads);
  fleet.time = std::move(places.times.cells);
  return fleet.build(std::move(places.facts), sheet.text);
}

}  // namespace stagewise::detail::families::routing
