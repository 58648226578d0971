// The part of `Sheet` that reads numbers and times from cells.
#include <fmt/format.h>

#include "host/input/tables/sheet.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"
#include "host/input/workbooks/cell_format.hpp"

namespace stagewise::detail {
namespace {

bool is_blank(const std::string& cell) { return cell.empty() || cell == "-" || cell == "NA"; }

}  // namespace

void Sheet::settle(Roles roles) {
  const Sequence indices = columns_where(
      [&](const Column& column) { return roles.has(column.role) && column.values.empty(); });
  table.settle_numbers(indices);
  date_order_ = given_date_order(text);
  for (const int index : indices) {
    for (const Row& row : table.rows) {
      if (date_order_ != DateOrder::kUnknown ||
          columns_[index].content == Column::Content::kNumbers)
        break;
      date_order_ = evident_date_order(row.cells[index]);
    }
  }
}

Number Sheet::number(const Row& row, int index, Sign sign) const {
  const std::map<std::string, std::string>& values = columns_[index].values;
  if (values.empty())
    return to_number(row.token(index), "a number in the column " + heading(index), sign);
  const auto found = values.find(name_key(row.cells[index]));
  if (found == values.end())
    throw ParseError(row.line,
                     fmt::format("--columns gives no weight for {}", quote(row.cells[index])));
  return to_number({found->second, row.line}, "a weight");
}

Number Sheet::time(const Row& row, int index, Sign sign) const {
  const int unit = columns_[index].heading.unit;
  Token cell = row.token(index);
  // Under a heading in minutes or seconds, 1:30 is a minute and a half.
  std::string longer;
  if (unit != 0 && unit <= kMinute && std::ranges::count(cell.text, ':') == 1 &&
      columns_[index].content == Column::Content::kClockTimes) {
    const int minutes = to_integer({cell.text.substr(0, cell.text.find(':')), cell.line},
                                   "a number of minutes", 0, 1'000'000);
    cell.text = longer = fmt::format("{}:{:02}{}", minutes / 60, minutes % 60,
                                     cell.text.substr(cell.text.find(':')));
  }
  Number time = to_time(cell, "a number in the column " + heading(index), date_order_, sign);
  if (time.unit == 0) time.unit = unit;
  return time;
}

bool Sheet::counts_pieces(int index) const {
  const Column& own = columns_[index];
  return own.role == Role::kRate || own.heading.per == Heading::Per::kPiecesPerTime ||
         (has_quantities(Role::kDemand) &&
          (own.heading.per == Heading::Per::kTimePerPiece ||
           (own.role != Role::kService && about(Role::kDemand).given)));
}

Number Sheet::duration(const Row& row, int index) const {
  if (!counts_pieces(index)) return time(row, index);
  if (!has(Role::kDemand))
    throw ParseError(table.header.line,
                     fmt::format("the column {} has rates, but no column has quantities; --columns "
                                 "HEADING=quantity names one",
                                 heading(index)));
  const bool rate = columns_[index].role == Role::kRate ||
                    columns_[index].heading.per == Heading::Per::kPiecesPerTime;
  const std::string& own = columns_[index].heading.measure;
  if (const std::string& other = columns_[column(Role::kDemand)].heading.measure;
      !own.empty() && !other.empty() && own != other)
    throw ParseError(
        table.header.line,
        fmt::format("the quantities are in {}, but {} is for {}; write both in one unit", other,
                    heading(index), own));
  Number each = rate ? number(row, index) : time(row, index);
  const long double quantity = value_in(number(row, column(Role::kDemand)));
  if (rate && each.digits == 0 && quantity > 0)
    throw ParseError(row.line, "a rate must be above zero");
  // Sixteen digits keep a product exact, and let `fraction_of` recognise a quotient.
  const long double total = rate && quantity > 0
                                ? quantity / value_in(each)
                                : quantity * value_in(each) / columns_[index].heading.pieces;
  static_cast<Decimal&>(each) = to_number({fmt::format("{:.16g}", total), row.line}, "a duration");
  if (rate) each.unit = columns_[index].heading.unit;
  return each;
}

std::vector<Number> Sheet::numbers(int index, Sign sign) const {
  return collect(table.rows, [&](const Row& row) {
    const bool absent =
        is_blank(row.cells[index]) && !columns_[index].values.contains(name_key(row.cells[index]));
    return absent ? Number::none(row.line) : number(row, index, sign);
  });
}

// A spreadsheet counts days from 1900, and shows the count if a date loses its format.
bool Sheet::are_serial_dates(int index, std::span<const Number> times) const {
  constexpr int kEarliestDay = 36'526;
  constexpr int kLatestDay = 62'000;
  constexpr int kLongestPlan = 1500;
  long double least = kLatestDay;
  long double most = 0;
  for (const Number& time : times) {
    if (time.absent) continue;
    if (time.unit != 0) return false;
    least = std::min(least, value_in(time));
    most = std::max(most, value_in(time));
  }
  const std::string answer = text.option(kSerialDatesOption, {"yes", "no"});
  if (most == 0 || least < kEarliestDay || most > kLatestDay) return false;
  if (answer.empty() && most - least < kLongestPlan)
    text.ask(table.header.line,
             "the dates are numbers such as those of a spreadsheet's days. Are they days?",
             {{kSerialDatesOption, "yes",
               fmt::format("the column {} has dates that lost their format", heading(index))},
              {kSerialDatesOption, "no", "they are times like the durations"}});
  return answer == "yes";
}

std::vector<Number> Sheet::times(Role role, Sign sign) const {
  std::vector<Number> list;
  if (!has(role)) return list;
  const int index = column(role);
  const bool ends = role == Role::kDue || role == Role::kDeadline;
  for (const Row& row : table.rows) {
    const std::string& cell = row.cells[index];
    list.push_back(is_blank(cell) || (ends && marks_no_arc(cell)) ? Number::none(row.line)
                   : role == Role::kService                       ? duration(row, index)
                                                                  : time(row, index, sign));
  }
  if ((ends || role == Role::kRelease) && are_serial_dates(index, list)) {
    CellFormat dates;
    dates.kind = CellFormat::Kind::kDate;
    for (Number& time : list) {
      if (!time.absent)
        time = to_time({dates.time_text(static_cast<double>(value_in(time)), false), time.line},
                       "a date", DateOrder::kUnknown);
    }
  }
  return list;
}

}  // namespace stagewise::detail
