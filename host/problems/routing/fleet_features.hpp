#pragma once

#include "host/problems/routing/fleet_data.hpp"

namespace stagewise::detail {

/// What the giant tour's lean form supports, and what rescalings and relaxations to one tour hold
/// for.
inline const Features kCommonRules{feature::kTimeWindows,   feature::kServiceTimes,
                                   feature::kPickups,       feature::kPairedLoads,
                                   feature::kMixedFleet,    feature::kOneWayRoutes,
                                   feature::kCompartments,  feature::kAllowedCustomers,
                                   feature::kForbiddenArcs, feature::kLastArrival};

/// The rules under which a route is feasible, and has its cost, whatever the other routes are.
inline const Features kRulesOfOneRoute{
    feature::kTimeWindows,   feature::kServiceTimes,     feature::kPickups,
    feature::kPairedLoads,   feature::kMixedFleet,       feature::kOneWayRoutes,
    feature::kCompartments,  feature::kAllowedCustomers, feature::kForbiddenArcs,
    feature::kVehicleCosts,  feature::kPrizes,           feature::kTrips,
    feature::kGoodsReleases, feature::kVehicleSpeeds,    feature::kPeriods,
    feature::kDrivingHours,  feature::kRedistribution};

inline const Features kAllRules =
    kRulesOfOneRoute | Features{feature::kLastArrival, feature::kLinks, feature::kStock};

/// A fleet's features, in which windows that end after `horizon` do not count. Throws `InputError`
/// if two features do not combine.
Features features_of(const FleetData& data, std::int64_t horizon);

/// The bytes that tell this fleet from any other instance.
std::string identity_of(const FleetData& data, const Features& features);

}  // namespace stagewise::detail
