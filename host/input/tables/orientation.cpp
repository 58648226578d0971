#include "host/input/tables/column_roles.hpp"
#include "host/input/tables/heading.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMostRoles = 10;
constexpr std::size_t kMostKindsOfWork = 200;

enum class Verdict : std::uint8_t { kNo, kLikely, kYes };

/// Machines down the side, jobs along the top, or the headings of data in the first column.
Verdict lies_on_its_side(const CellGrid& table) {
  if (table.width() < 2) return Verdict::kNo;
  const std::vector<std::string> down = table.texts(0);
  const auto across = std::span(table.header.cells).subspan(1);
  const auto names_data = [](const std::string& text) { return Heading(text).names_data(); };
  const auto suggests_data = [](const std::string& text) {
    const Heading heading(text);
    return !(kLabelRoles | Roles{Role::kUnknown, Role::kRemark}).has(heading.role) &&
           (text.size() > 1 || heading.role == Role::kX);
  };
  if (std::ranges::any_of(across, suggests_data) || mostly(across, &Heading::names_no_job))
    return Verdict::kNo;
  const Heading corner(table.header.cells[0]);
  const auto has_row = [&](std::string_view label) {
    return std::ranges::any_of(down, [&](const std::string& text) { return lower(text) == label; });
  };
  if (down.size() <= kMostRoles &&
      (2 * std::ranges::count_if(down, names_data) > std::ssize(down) ||
       (has_row("p") && has_row("d")) ||
       (corner.role != Role::kJob && has_row("x") && has_row("y") && down.size() < 4)) &&
      !mostly(across, &Heading::names_a_machine))
    return Verdict::kYes;
  const std::string& asked = table.text.options.problem;
  if (!asked.empty() && asked != "flowshop" && asked != "jobshop") return Verdict::kNo;
  if ((!corner.words.empty() && Heading(corner.words[0]).names_no_job()) ||
      mostly(across, &Heading::names_a_job) || mostly(down, &Heading::names_no_job))
    return Verdict::kYes;
  const auto names_work = [](const std::string& text) {
    return Heading(text).names_a_machine() && text.size() > 3;
  };
  const bool likely = table.has_header && !kLabelRoles.has(corner.role) && down.size() > 1 &&
                      !mostly(across, &Heading::names_a_machine) &&
                      down.size() <= kMostKindsOfWork &&
                      2 * std::ranges::count_if(down, names_work) > std::ssize(down);
  return likely ? Verdict::kLikely : Verdict::kNo;
}

}  // namespace

void turn_upright(CellGrid& table) {
  if (table.transposed || table.text.options.has(kRowsOption)) return;
  const Verdict sideways = lies_on_its_side(table);
  if (sideways == Verdict::kLikely)
    table.text.ask(table.header.line, "the rows are named like machines. What are they?",
                   {{kRowsOption, "machines", "each column is a job"},
                    {kRowsOption, "jobs", "each column is a machine"}});
  if (sideways != Verdict::kNo) table.transpose();
}

}  // namespace stagewise::detail
