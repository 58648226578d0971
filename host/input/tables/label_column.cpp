#include "host/input/tables/heading.hpp"
#include "host/input/tables/square.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {

bool is_entry(std::string_view cell) {
  return is_numeric(cell) || marks_no_arc(cell) || is_error_value(cell) ||
         parse_time({cell, 0}, DateOrder::kDayFirst);
}

std::optional<std::vector<Row>> with_labels_first(std::span<const Row> rows) {
  const auto body = std::ranges::find_if(rows, [](const Row& row) {
    return row.width() > 2 && std::ranges::any_of(row.cells, is_numeric);
  });
  if (body == rows.begin() || rows.end() - body < 2) return std::nullopt;
  const Row& header = body[-1];
  Sequence texts;
  Sequence entries;
  for (int column = 0; column < std::max(header.width(), body->width()); ++column) {
    const auto has = [&](bool (*test)(std::string_view)) {
      return std::any_of(body, rows.end(),
                         [&](const Row& row) { return test(row.token(column).text); });
    };
    (!has(is_numeric) && has([](std::string_view cell) { return !is_entry(cell); }) ? texts
                                                                                    : entries)
        .push_back(column);
  }
  if (texts.empty() || texts.back() == 0 || header.written < texts.back() + 1) return std::nullopt;
  const auto labels = std::ranges::find_if(
      texts, [&](int column) { return Heading(header.token(column).text).role != Role::kRemark; });
  // A column of time windows makes this a table of places, and no matrix.
  if (std::ranges::any_of(texts, [&](int column) {
        return column != *texts.begin() && Heading(header.token(column).text).role == Role::kWindow;
      }))
    return std::nullopt;
  if (labels != texts.end()) entries.insert(entries.begin(), *labels);
  std::vector<Row> tidy;
  for (const Row& row : std::span(body - 1, rows.end())) {
    Row& kept = tidy.emplace_back(Row{{}, row.line});
    for (const int column : entries) {
      if (column < row.written) kept.cells.emplace_back(row.token(column).text);
    }
    kept.written = kept.width();
    while (kept.width() > 1 && kept.cells.back().empty()) kept.cells.pop_back();
    if (kept.cells.empty()) return std::nullopt;
  }
  return tidy;
}

}  // namespace stagewise::detail
