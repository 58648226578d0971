#include "host/problems/machines/formats/setup_input.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

int depth_of(const JsonField& field) {
  return field.json().is_array() && !field.json().empty() ? 1 + depth_of(field.items()[0]) : 0;
}

}  // namespace

void SetupInput::load(const Text& text) {
  if (!file_) text.read_companion(kSetupsOption, [&](const Text& file) { file_.emplace(file); });
}

void SetupInput::read_families(Sheet& sheet, const std::vector<Sequence>& rows) {
  load(sheet.text);
  if (!file_ && !sheet.has(Role::kSetup)) return;
  // A column holds the families if --setups lists most of its labels. An error names the rest.
  const auto is_listed = [&](int index) {
    return file_ && 2 * std::ranges::count_if(rows, [&](const Sequence& job) {
                      return file_->lists(sheet.table.rows[job[0]].cells[index]);
                    }) > size_of(rows);
  };
  // Numbers that could also be those of the jobs settle nothing.
  const bool by_job = file_ && (file_->lists(std::to_string(rows.size())) ||
                                (!sheet.names().empty() && file_->lists(sheet.names()[0])));
  for (int index = 0; index < sheet.table.width() && !sheet.has(Role::kFamily); ++index) {
    const Column& column = sheet.about(index);
    const bool grouped = column.heading.has_word("*gruppe group*");
    const bool free =
        (kLabelRoles | Roles{Role::kUnknown, Role::kRemark, Role::kResource}).has(column.role) ||
        (!column.has_quantities() && column.role != Role::kMachine &&
         column.role != Role::kChoices);
    if (!column.given && free && (grouped || !by_job) && is_listed(index) &&
        (!column.has_quantities() || index > 0))
      sheet.set_role(index, Role::kFamily);
  }
  if (!sheet.has(Role::kFamily)) return;
  LabelIndex names("family", sheet.text);
  const int column = sheet.column(Role::kFamily);
  for (const Sequence& job : rows) {
    family.push_back(names.number_of(sheet.table.rows[job[0]].token(column)));
    for (const int row : job) {
      const Token cell = sheet.table.rows[row].token(column);
      if (!cell.text.empty() && names.number_of(cell) != family.back())
        throw ParseError(cell.line, "a job's operations must all be of one family");
    }
  }
  names.ask_about_lookalikes(sheet.text);
  family_names = names.names;
}

void SetupInput::read_json(const JsonForm& form) {
  const JsonField& root = form.root;
  if (!root.has("setups")) {
    if (!form.text.options.has(kSetupsOption) && root.has("family"))
      root["family"].fail("needs `setups`");
    if (root.has("first_setups")) root["first_setups"].fail("needs `setups`");
  }
  const int depth = root.has("setups") ? depth_of(root["setups"]) : 0;
  if (root.has("family")) {
    const int most =
        depth == 0 ? kMostJobs : (depth == 3 ? root["setups"].items()[0] : root["setups"]).length();
    for (const JsonField& item : root["family"].items(form.items))
      family.push_back(item.integer(1, most) - 1);
    for (int index = 0; index < (depth == 0 ? std::ranges::max(family) + 1 : most); ++index)
      family_names.push_back(std::to_string(index + 1));
  }
  if (!root.has("setups")) return;
  const int count = families(form.items);
  if (depth <= 1) {
    if (root.has("first_setups")) root["first_setups"].fail("goes with a matrix of `setups`");
    const std::vector<Number> list = root["setups"].times(form.text, count);
    for (int job = 0; job < form.items; ++job)
      own.push_back(list[family.empty() ? job : family[job]]);
    return;
  }
  const std::vector<JsonField> matrices =
      depth == 2 ? std::vector{root["setups"]} : root["setups"].items();
  const auto append = [&](const JsonField& row) {
    const std::vector<Number> cells = row.times(form.text, count);
    changeovers.insert(changeovers.end(), cells.begin(), cells.end());
  };
  for (int machine = 0; machine < size_of(matrices); ++machine) {
    for (const JsonField& row : matrices[machine].items(count)) append(row);
    if (!root.has("first_setups")) {
      changeovers.resize(changeovers.size() + count);
    } else {
      const JsonField first = root["first_setups"];
      append(depth_of(first) == 1 ? first : first.items(size_of(matrices))[machine]);
    }
  }
}

void SetupInput::read_option(const Text& text, int jobs, int machines, Facts& facts) {
  load(text);
  if (!file_) return;
  if (!changeovers.empty())
    throw InputError("the file has changeovers, so --setups does not apply");
  std::vector<std::string> names = family.empty() ? facts.names : family_names;
  // Jobs that have names may still be listed by number, from 0 or 1.
  const int first = file_->lists("0") && !file_->lists(std::to_string(jobs)) ? 0 : 1;
  if (family.empty() && (names.empty() || (!file_->lists(names[0]) &&
                                           file_->lists(std::to_string(jobs - 1 + first))))) {
    names.clear();
    for (int job = 0; job < jobs; ++job) names.push_back(std::to_string(job + first));
  }
  changeovers = file_->matrices(names, family.empty() ? "job" : "family", machines, text, facts);
  facts.reading +=
      fmt::format("; changeovers between {} from {}", family.empty() ? "jobs" : "families",
                  quote(text.option(kSetupsOption)));
}

Setups SetupInput::scaled(int jobs, int machines, int decimals) const {
  Setups setups;
  if (largest_of(scale(own, decimals)) > 0) setups.own = scale_matrix(own, jobs, decimals);
  const int count = families(jobs);
  const std::size_t cells = static_cast<std::size_t>(count + 1) * count;
  for (std::size_t first = 0; first < changeovers.size(); first += cells)
    setups.changeovers.push_back(
        scale_matrix(std::span(changeovers).subspan(first, cells), count + 1, decimals));
  if (setups.changeovers.size() > 1 && size_of(setups.changeovers) != machines)
    throw InputError(fmt::format("there are {} matrices of setups, but {} machines",
                                 setups.changeovers.size(), machines));
  if (std::ranges::all_of(setups.changeovers,
                          [](const Matrix& matrix) { return largest_of(matrix.cells) == 0; }))
    setups.changeovers.clear();
  setups.family = family;
  return setups;
}

}  // namespace stagewise::detail
