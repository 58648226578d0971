// One column of a table, and what its cells hold.
#pragma once

#include <map>

#include "host/input/tables/heading.hpp"
#include "host/input/tables/table.hpp"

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

/// What half of its cells hold, so that one slip makes an error and does not drop the column.
Column::Content content_of(const CellGrid& table, int column);

/// Rewrites the cells whose meaning shows only in their whole column, or in the next: units, signs
/// of money, and dates or clock times without their separators.
void spell_out_cells(CellGrid& table, std::vector<Column>& columns);

/// The two numbers in a cell such as `(45.2, 3.9)` or `POINT(3.9 45.2)`.
std::optional<std::array<std::string_view, 2>> pair_in(std::string_view cell);

}  // namespace stagewise::detail
