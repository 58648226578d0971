// What a column of a table holds.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace stagewise::detail {

enum class Role : std::uint8_t {
  kUnknown,
  kIgnore,
  kRemark,  ///< Of no use to any problem, such as a telephone number.
  kFigure,  ///< An amount that may or may not matter, such as a price.
  // Labels.
  kName,
  kJob,
  kId,
  kRow,
  // Shops.
  kDuration,
  kRate,  ///< Pieces in a unit of time.
  kUnit,
  kStage,  ///< The durations on one machine.
  kMachine,
  kChoices,  ///< The machines of which a job needs one.
  kStep,
  kSetup,
  kFamily,
  kRelease,
  kDue,
  kDeadline,
  kTail,
  kAfter,
  kWeight,
  kPriority,  ///< Nothing says whether its large or its small numbers are urgent.
  kRank,      ///< A priority whose small numbers are urgent.
  // What no model has.
  kEarliness,
  kResource,
  kLag,
  // Places.
  kX,
  kY,
  kZ,
  kLat,
  kLon,
  kLatLon,
  kLonLat,
  kXy,
  kDepot,
  kDemand,  ///< In a shop, the quantity.
  kPickup,
  kPrize,
  kGoods,
  kService,
  kOpens,
  kCloses,
  kWindow,
  kMatrix,  ///< The distances to one of the places.
  // Roads.
  kFrom,
  kTo,
  kDistance,
  // Vehicles.
  kCapacity,
  kVehicles,
  kFixedCost,
  kDistanceCost,
  kSpeed,
  kTrips,
};

class Roles {
 public:
  constexpr Roles(std::initializer_list<Role> roles = {}) {
    for (const Role role : roles) bits_ |= std::uint64_t{1} << static_cast<int>(role);
  }

  constexpr bool has(Role role) const { return (bits_ >> static_cast<int>(role) & 1) != 0; }
  constexpr Roles operator|(Roles other) const {
    other.bits_ |= bits_;
    return other;
  }

 private:
  std::uint64_t bits_ = 0;
};

inline constexpr Roles kLabelRoles{Role::kName, Role::kJob, Role::kId, Role::kRow};

/// The roles that may start or end a window of time.
inline constexpr Roles kWindowEnds{Role::kRelease, Role::kDue,  Role::kDeadline, Role::kOpens,
                                   Role::kCloses,  Role::kFrom, Role::kTo};

/// The role's name in --columns.
std::string_view name_of(Role role);

/// The role that a name from `name_of`, or any whole heading, stands for.
std::optional<Role> find_role(std::string_view name);

}  // namespace stagewise::detail
