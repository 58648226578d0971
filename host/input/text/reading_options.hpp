// The options that settle what a file leaves open. One that the file's reader has no use for is
// refused.
#pragma once

#include <algorithm>
#include <array>

#include "host/problems/options.hpp"

namespace stagewise::detail {

constexpr ProblemOption reading_option(std::string_view name, std::string_view placeholder,
                                       std::string_view help) {
  return {name, placeholder.empty() ? ProblemOption::Kind::kFlag : ProblemOption::Kind::kText,
          placeholder, help, true};
}

constexpr ProblemOption list_option(std::string_view name, std::string_view help) {
  return {name, ProblemOption::Kind::kList, "LIST", help, true};
}

inline constexpr ProblemOption kProblemOption{"problem", ProblemOption::Kind::kText, "P", ""};
inline constexpr ProblemOption kObjectiveOption{"objective", ProblemOption::Kind::kText, "O", ""};
inline constexpr ProblemOption kRoundOption = reading_option(
    "round", "R", "Distances: nearest, down or up, with optional decimals (down:1), or none");
inline constexpr ProblemOption kEncodingOption =
    reading_option("encoding", "E", "The code page of a file that is not Unicode");
inline constexpr ProblemOption kDecimalMarkOption =
    reading_option("decimal-mark", "M", "point or comma");
inline constexpr ProblemOption kStartOption{"start", ProblemOption::Kind::kText, "CITY",
                                            "By name or number: the depots of routes or of a tour "
                                            "with windows,\nor else an open path's first city"};

inline constexpr ProblemOption kColumnsOption = list_option(
    "columns",
    "What the columns are: name,duration,due for all,\nor Cost=weight,Size=ignore for some;\n"
    "Priority=weight,High=5,Low=1 maps words to weights");
inline constexpr ProblemOption kRowsOption =
    reading_option("rows", "R", "jobs or machines: what a flow shop's rows are");
inline constexpr ProblemOption kSkipRowsOption =
    list_option("skip-rows", "The lines of a table that are no items, or none");
inline constexpr ProblemOption kNamesOption =
    reading_option("names", "N", "exact or loose: whether names that look alike are one");
inline constexpr ProblemOption kHiddenOption =
    reading_option("hidden", "H", "read or skip: a sheet's hidden rows and columns");
inline constexpr ProblemOption kStoredFormulasOption = reading_option(
    "stored-formulas", "", "Trust the stored results of formulas that were never calculated");
inline constexpr ProblemOption kSerialDatesOption = reading_option(
    "serial-dates", "Y", "yes or no: whether numbers such as 46082 are a spreadsheet's days");
inline constexpr ProblemOption kDueTimeOption =
    reading_option("due-time", "T", "The time of day at which a date alone is due (default 24:00)");
inline constexpr ProblemOption kOvernightOption =
    reading_option("overnight", "Y", "yes or no: whether an earlier clock time is on the next day");
inline constexpr ProblemOption kUnlistedOption =
    list_option("unlisted", "What --setups or --costs leaves out is zero, or the reverse's time");
inline constexpr ProblemOption kDepotsOption =
    reading_option("depots", "FILE", "A file or a sheet of depots");
inline constexpr ProblemOption kFleetOption =
    reading_option("fleet", "FILE", "A file or a sheet of vehicles");
inline constexpr ProblemOption kDistancesOption =
    reading_option("distances", "FILE", "A file or a sheet with a matrix, or a list of roads");
inline constexpr ProblemOption kSpeedOption = reading_option(
    "speed", "KMH",
    "In km/h, where there are lengths and times;\nnone: a unit of length takes a unit of time");
inline constexpr ProblemOption kJobsOption{"jobs", ProblemOption::Kind::kCount, "N",
                                           "Jobs in each instance of an OR-Library wt file", true};
inline constexpr ProblemOption kTransposeOption =
    reading_option("transpose", "", "Swap the rows and columns of a table");
inline constexpr ProblemOption kSheetOption =
    reading_option("sheet", "S", "A workbook's sheet, by name or number");
inline constexpr ProblemOption kForbiddenOption =
    list_option("forbidden", "The numbers that mark a forbidden arc (0,9999), huge, or none");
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

/// The options that name a further table, which is a file or a sheet.
inline constexpr std::array kCompanionOptions{kSetupsOption, kCostsOption, kDepotsOption,
                                              kFleetOption, kDistancesOption};

inline constexpr std::array kReadingOptions{
    kColumnsOption,     kTransposeOption,   kRowsOption,      kSkipRowsOption,
    kNamesOption,       kSheetOption,       kHiddenOption,    kStoredFormulasOption,
    kForbiddenOption,   kEdgesOption,       kTimeUnitOption,  kDateOrderOption,
    kSerialDatesOption, kBeginOption,       kDueTimeOption,   kOvernightOption,
    kSetupsOption,      kCostsOption,       kUnlistedOption,  kJobsOption,
    kDepotsOption,      kFleetOption,       kDistancesOption, kCapacityOption,
    kSpeedOption,       kHoursOption,       kSpeedsOption,    kTripsOption,
    kVehicleCostOption, kRedistributeOption};

}  // namespace stagewise::detail
