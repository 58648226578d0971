// The options that settle what a file leaves open. One that the file's reader has no use for is
// refused.
#pragma once

#include <algorithm>
#include <array>

#include "host/problem/options.hpp"

namespace stagewise::detail {

constexpr ProblemOption reading_option(std::string_view name, std::string_view placeholder,
                                       std::string_view help) {
  return {name, placeholder.empty() ? ProblemOption::Kind::kFlag : ProblemOption::Kind::kText,
          placeholder, help, true};
}

inline constexpr ProblemOption kColumnsOption = reading_option(
    "columns", "LIST",
    "What the columns are: name,duration,due for all,\nor Cost=weight,Size=ignore for some");
inline constexpr ProblemOption kTransposeOption =
    reading_option("transpose", "", "Swap the rows and columns of a table");
inline constexpr ProblemOption kSheetOption =
    reading_option("sheet", "S", "A workbook's sheet, by name or number");
inline constexpr ProblemOption kForbiddenOption =
    reading_option("forbidden", "N", "The numbers that mark a forbidden arc (0,9999), or none");
inline constexpr ProblemOption kEdgesOption =
    reading_option("edges", "E", "one-way or two-way: whether a distance also holds back");
inline constexpr ProblemOption kCapacityOption =
    reading_option("capacity", "Q", "Each vehicle's capacity, for places with demands");
inline constexpr ProblemOption kTimeUnitOption =
    reading_option("time-unit", "U", "Of plain numbers: seconds, minutes, hours, days or weeks");
inline constexpr ProblemOption kDateOrderOption =
    reading_option("date-order", "D", "dmy or mdy, for a date such as 03/04/2026");
inline constexpr ProblemOption kBeginOption =
    reading_option("begin", "T", "The date or clock time at which a schedule begins");
inline constexpr ProblemOption kSetupsOption = reading_option(
    "setups", "FILE",
    "A file or a sheet of changeover times: a matrix,\nor a list of from, to and time");
inline constexpr ProblemOption kCostsOption = reading_option(
    "costs", "FILE",
    "A file or a sheet of job, time and cost:\nthe corners of each job's cost curve");

inline constexpr ProblemOption kHoursOption = reading_option(
    "hours", "LIST",
    "Driving hours: eu, or any of driving, working, break,\ndaily-driving, shift and rest, as in "
    "eu,rest=9h");
inline constexpr ProblemOption kSpeedsOption = reading_option(
    "speeds", "LIST", "The speed from each time on, where 1 is as listed:\n7:00=0.5,9:30=1");
inline constexpr ProblemOption kTripsOption =
    reading_option("trips", "N", "Each vehicle may reload for N trips, or unlimited");
inline constexpr ProblemOption kVehicleCostOption =
    reading_option("vehicle-cost", "C", "What each vehicle costs if it is used");
inline constexpr ProblemOption kRedistributeOption =
    reading_option("redistribute", "", "Goods that are picked up may serve later deliveries");

/// The rules that only a fleet has.
inline constexpr std::array kFleetOptions{kHoursOption, kSpeedsOption, kTripsOption,
                                          kVehicleCostOption, kRedistributeOption};

inline bool has_fleet_options(const ProblemOptions& options) {
  return std::ranges::any_of(kFleetOptions,
                             [&](const auto& option) { return options.has(option); });
}

inline constexpr std::array kReadingOptions{
    kColumnsOption, kTransposeOption, kSheetOption,       kForbiddenOption,
    kEdgesOption,   kCapacityOption,  kTimeUnitOption,    kDateOrderOption,
    kBeginOption,   kSetupsOption,    kCostsOption,       kHoursOption,
    kSpeedsOption,  kTripsOption,     kVehicleCostOption, kRedistributeOption};

}  // namespace stagewise::detail
