// The part of `Sheet` that accounts for every column: it is used, cannot matter, or is asked about.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/input/tables/sheet.hpp"
#include "host/input/workbooks/worksheet.hpp"

namespace stagewise::detail {
namespace {

/// The name of a role in an answer, and what it would mean.
std::pair<std::string, std::string> offer_of(Role role, bool of_places) {
  using enum Role;
  static const std::map<Role, const char*> meanings{
      {kName, "labels"},
      {kDuration, "the durations"},
      {kRate, "the pieces made in a unit of time"},
      {kStage, "the durations on a machine"},
      {kMachine, "the machine that each row needs"},
      {kStep, "the order of a job's operations"},
      {kSetup, "a setup before each job"},
      {kFamily, "the families of --setups"},
      {kRelease, "the earliest start"},
      {kDue, "a due date, which may be missed"},
      {kDeadline, "a limit that must be met"},
      {kTail, "a time after the job's end"},
      {kAfter, "the jobs that must come first"},
      {kWeight, "a larger number counts more"},
      {kRank, "a smaller number counts more"},
      {kDemand, "loads, which need a capacity, as from --capacity Q"},
      {kPickup, "loads that are taken away"},
      {kX, "a coordinate"},
      {kY, "a coordinate"},
      {kPrize, "what it costs to leave the visit out"},
      {kService, "the time spent there"},
      {kDistance, "the lengths"},
      {kCapacity, "what a vehicle can carry"},
      {kVehicles, "how many there are"},
      {kDepot, "the depot"},
      {kFixedCost, "the cost of using it"},
      {kDistanceCost, "the cost of a unit of distance"}};
  if (role == kDemand && !of_places)
    return {"quantity", "each duration is for one piece of so many"};
  const auto found = meanings.find(role);
  const std::string_view name = !of_places          ? name_of(role)
                                : role == kRelease  ? "earliest"
                                : role == kDeadline ? "latest"
                                                    : name_of(role);
  return {std::string(name), found == meanings.end() ? "as its heading says" : found->second};
}

/// What the column seems to ask for, if no model has that.
std::string_view unsupported_in(const Column& column, bool of_places) {
  using enum Role;
  if (column.role == kEarliness)
    return "has costs for being early, and earliness is not supported.";
  if (column.role == kLag && !of_places)
    return "may be a wait or a transport time between operations, which is not supported.";
  if (column.role == kResource)
    return of_places
               ? "may tie visits to a vehicle, a depot or a day, which a table cannot do."
               : "may be a second resource, such as a person or a tool, which is not supported.";
  if (column.role == kWeight && of_places)
    return "has penalties, and soft windows are not supported.";
  if (of_places && Roles{kWindow, kOpens, kCloses, kRelease, kDeadline}.has(column.heading.role))
    return "may belong to a further window, and several windows are not supported.";
  return column.role == kUnit ? "has units that cannot be converted. Write all amounts in one, and "
                                "times in h, min or s."
                              : "";
}

}  // namespace

void Sheet::ask(int index, std::string_view doubt,
                const std::vector<std::pair<std::string, std::string>>& answers) const {
  std::vector<Answer> all = collect(answers, [&](const auto& answer) {
    return role_answer(table, index, answer.first, answer.second);
  });
  all.push_back(role_answer(table, index, "ignore", "it plays no part"));
  text.ask(table.header.line, fmt::format("the column {} {}", heading(index), doubt), all);
}

void Sheet::ask_role(int index, std::string_view doubt, const std::vector<Role>& roles) const {
  ask(index, doubt, collect(roles, [&](Role role) { return offer_of(role, of_places); }));
}

void Sheet::account_for(int index, const SheetUse& use, Facts& facts) const {
  using enum Role;
  constexpr Roles kTextThatMatters{kAfter,    kStep,    kWindow,  kWeight,   kPriority,
                                   kPrize,    kSetup,   kDue,     kDeadline, kRelease,
                                   kResource, kMachine, kChoices, kEarliness};
  constexpr Roles kMeasured{kDemand, kPickup, kCapacity, kDuration, kService, kSetup};
  const Column& column = columns_[index];
  const Role role = column.role;
  if (column.given && role != kRemark && (!of_places || role != kDemand))
    throw ParseError(
        table.header.line,
        fmt::format("--columns makes {} the `{}`, for which this table of {} has no use",
                    heading(index), name_of(role), use.rows));
  // The day on which a visit was ordered changes no route.
  const bool idle_dates = of_places && column.content == Column::Content::kDates &&
                          role == kUnknown && column.heading.has_word("order* creat*");
  const bool harmless = idle_dates || role == kRemark || role == kFamily ||
                        (role == kStep && counts_up(table.texts(index))) ||
                        (use.harmless.has(role) && (!column.has_moments() || role == kService));
  const bool measures = role == kUnit && index > 0 && use.used.has(columns_[index - 1].role) &&
                        kMeasured.has(columns_[index - 1].role) &&
                        columns_[index - 1].heading.unit == 0;
  if (harmless || (!column.has_quantities() && !kTextThatMatters.has(role) && !measures)) {
    if (column.content == Column::Content::kText && !column.given &&
        Roles{kUnknown, kRemark, kUnit}.has(role) && ask_about_text(index))
      return;
    facts.notes.push_back(
        fmt::format("the column {} plays no part here and was ignored", heading(index)));
    return;
  }
  if (of_places && (role == kDemand || role == kPickup)) {
    text.ask(table.header.line,
             fmt::format("the column {} has demands, but there is no capacity.", heading(index)),
             {{kCapacityOption, "Q", "routes for vehicles that each carry so much"},
              role_answer(table, index, "ignore", "one vehicle makes the whole tour")});
    return;
  }
  constexpr Roles kForText{kName, kMachine, kFamily, kDepot};
  constexpr Roles kForMoments{kRelease, kDue, kDeadline, kService, kDuration, kStage};
  const std::string_view unsupported = unsupported_in(column, of_places);
  const Roles instead = of_places ? Roles{kRelease, kDeadline} : Roles{kMachine, kStage};
  std::vector<Role> offered = use.offered;
  if (index == 0) offered.insert(offered.begin(), kName);
  if (of_places && !has(kLat) && !has(kMatrix) && !text.options.has(kDistancesOption) &&
      use.used.has(kX))
    offered.insert(offered.begin(), {kX, kY});
  if (!of_places && role == kDemand) offered = {kDemand, kWeight};
  std::erase_if(offered, [&](Role other) {
    return (has(other) && other != kStage && other != role && (other != kDemand || !of_places)) ||
           (!unsupported.empty() && (!instead.has(other) || role == kEarliness)) ||
           (!column.has_quantities() && !kForText.has(other)) ||
           (column.has_moments() && !kForMoments.has(other)) ||
           (column.content == Column::Content::kDates &&
            !Roles{kRelease, kDue, kDeadline}.has(other));
  });
  ask_role(index, unsupported.empty() ? "has no role here. What is it?" : unsupported, offered);
}

std::string Sheet::describe(Role role) const {
  constexpr int kMostListed = 6;
  const Sequence& found = all(role);
  if (role == Role::kMatrix) return "a matrix of distances";
  const std::string name = role == Role::kStage ? "machine" : offer_of(role, of_places).first;
  const std::string& written = table.header.cells[found[0]];
  if (found.size() == 1)
    return written.empty() || lower(written) == name
               ? name
               : fmt::format("{} as {}", heading(found[0]), name);
  if (written.empty()) return fmt::format("{} {}s", found.size(), name);
  if (size_of(found) > kMostListed)
    return fmt::format("{} to {} as {} {}s", heading(found[0]), heading(found.back()), found.size(),
                       name);
  return fmt::format("{} as {}s", joined(found, " ", [&](int index) { return heading(index); }),
                     name);
}

Facts Sheet::facts(const char* problem, const SheetUse& use) const {
  Facts facts = text.facts(problem);
  facts.notes.insert(facts.notes.end(), table.notes.begin(), table.notes.end());
  std::vector<std::string> listed;
  for (int index = 0; index < table.width(); ++index) {
    const Role role = columns_[index].role;
    if (use.used.has(role)) {
      if (text.looks.hidden.contains(table.header.cells[index]))
        ask_about_hidden(table.header.line, text);
      if (index == all(role)[0]) listed.push_back(describe(role));
    } else if (!kLabelRoles.has(role) && role != Role::kIgnore) {
      account_for(index, use, facts);
    }
  }
  facts.reading = fmt::format("a table of {} {} in {}, with {}", table.rows.size(), use.rows,
                              table.transposed ? "columns" : "rows", fmt::join(listed, ", "));
  return facts;
}

}  // namespace stagewise::detail
