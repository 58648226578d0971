// Setups as readers find them.
#pragma once

#include "host/input/tables/sheet.hpp"
#include "host/input/text/json_form.hpp"
#include "host/problems/machines/formats/changeover_input.hpp"
#include "host/problems/machines/setups.hpp"

namespace stagewise::detail {

/// A job's own setup. A blank is none.
inline Number setup_in(const Sheet& sheet, const Row& row, int column) {
  return trim(row.cells[column], "-").empty() ? Number{{}, row.line} : sheet.time(row, column);
}

/// The fields of `Setups`, cell by cell.
struct SetupInput {
  Sequence family;
  std::vector<std::string> family_names;
  std::vector<Number> own;
  std::vector<Number> changeovers;

  /// Gives the role `family` to a column that has the heading, or the labels of --setups. `rows`
  /// are those of each job. Must come before `Sheet::facts`.
  void read_families(Sheet& sheet, const std::vector<Sequence>& rows);
  void read_json(const JsonForm& form);
  /// Adds the changeovers of --setups.
  void read_option(const Text& text, int jobs, int machines, Facts& facts);

  Setups scaled(int jobs, int machines, int decimals) const;

 private:
  void load(const Text& text);
  int families(int jobs) const { return family.empty() ? jobs : size_of(family_names); }

  std::optional<ChangeoverInput> file_;
};

}  // namespace stagewise::detail
