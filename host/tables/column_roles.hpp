// Which role each column of a table has, from --columns, its heading and its cells.
#pragma once

#include <map>

#include "host/tables/heading.hpp"
#include "host/tables/table.hpp"

namespace stagewise::detail {

struct Column {
  enum class Content : std::uint8_t { kBlank, kText, kNumbers, kClockTimes, kDates, kPairs };

  Heading heading;
  Content content;
  Role role = Role::kUnknown;
  bool given = false;                           ///< The user said so.
  std::map<std::string, std::string> values{};  ///< The numbers that the user gave for its words.

  bool has_quantities() const { return content != Content::kBlank && content != Content::kText; }
  bool has_moments() const { return content == Content::kClockTimes || content == Content::kDates; }
};

/// Turns the table if its labels show that it lies on its side, and leaves out its totals.
std::vector<Column> assign_roles(CellTable& table);

/// The answer that gives a column the role of this name.
Answer role_answer(const CellTable& table, int column, std::string_view role, std::string meaning);

/// The two numbers in a cell such as `(45.2, 3.9)` or `POINT(3.9 45.2)`.
std::optional<std::array<std::string_view, 2>> pair_in(std::string_view cell);

/// Whether a line names this many columns, all of them known.
bool is_csv_header(std::string_view line, std::size_t columns);

}  // namespace stagewise::detail
