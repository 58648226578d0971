#include "host/input/text/json_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {

using Json = nlohmann::json;

namespace {

/// Python and JavaScript write `Infinity`, which JSON lacks. It becomes text.
std::string with_infinity_quoted(std::string_view text) {
  constexpr std::string_view kWord = "Infinity";
  std::string result;
  bool inside = false;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (!inside && text.substr(index).starts_with(kWord)) {
      result += "\"inf\"";
      index += kWord.size() - 1;
      continue;
    }
    inside = inside != (text[index] == '"');
    if (inside && text[index] == '\\' && index + 1 < text.size()) result.push_back(text[index++]);
    result.push_back(text[index]);
  }
  return result;
}

}  // namespace

Json parse_json(std::string_view written, int first_line) {
  const std::string quoted =
      written.find("Infinity") == std::string_view::npos ? "" : with_infinity_quoted(written);
  const std::string_view text = quoted.empty() ? written : quoted;
  constexpr int kDeepest = 32;
  const auto line_at = [&](std::size_t byte) {
    const std::string_view before = text.substr(0, byte);
    return first_line + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
  };
  // A parser with a callback goes through a whole list after each object in it. So where objects
  // are many, it keeps nothing, and a second pass does.
  constexpr int kManyObjects = 1000;
  const bool keeps = std::ranges::count(text, '{') < kManyObjects;
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > kDeepest) throw ParseError(0, "the JSON is nested too deeply");
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key &&
        !keys.back().insert(parsed.get<std::string>()).second) {
      throw ParseError(0, "the key " + quote(parsed.get<std::string>()) + " appears twice");
    }
    return keeps || event != Json::parse_event_t::object_end;
  };
  try {
    Json watched = Json::parse(text, watch, true, true);
    return keeps ? std::move(watched) : Json::parse(text, nullptr, true, true);
  } catch (const Json::parse_error& error) {
    const std::string_view message = error.what();
    throw ParseError(
        line_at(error.byte > 0 ? error.byte - 1 : 0),
        "this is not valid JSON" +
            printable(message.substr(std::min(message.find(": "), message.size()), 160)));
  } catch (const Json::exception&) {
    throw ParseError(0, "a number in the JSON would overflow");
  }
}

void JsonField::fail(const std::string& cause) const {
  throw ParseError(0, (path_.empty() ? "the JSON" : "`" + path_ + "`") + " " + cause);
}

JsonField JsonField::operator[](const std::string& key) const {
  if (!has(key)) fail(value_->is_object() ? "lacks `" + key + "`" : "must be an object");
  return {(*value_)[key], path_.empty() ? key : path_ + "." + key};
}

void JsonField::allow_only(const std::vector<std::string_view>& keys) const {
  if (!value_->is_object()) fail("must be an object");
  for (const auto& [key, value] : value_->items()) {
    if (std::ranges::count(keys, key) == 0)
      fail(
          fmt::format("has the unknown key {}; it may have {}", quote(key), fmt::join(keys, ", ")));
  }
}

std::vector<JsonField> JsonField::items(int count) const {
  if (!value_->is_array()) fail("must be a list");
  if (count >= 0 && size_of(*value_) != count)
    fail(fmt::format("must have {} items, but has {}", count, value_->size()));
  std::vector<JsonField> list;
  for (const Json& item : *value_)
    list.emplace_back(item, fmt::format("{}[{}]", path_, list.size()));
  return list;
}

int JsonField::length() const {
  if (!value_->is_array() || value_->empty()) fail("must be a list that is not empty");
  return size_of(*value_);
}

Point JsonField::point() const {
  Point point{};
  const auto axes = items(length() == 3 ? 3 : 2);
  for (std::size_t axis = 0; axis < axes.size(); ++axis) point[axis] = axes[axis].real();
  return point;
}

std::string JsonField::text() const {
  if (!value_->is_string()) fail("must be text");
  return value_->get<std::string>();
}

bool JsonField::flag() const {
  if (!value_->is_boolean()) fail("must be true or false");
  return value_->get<bool>();
}

double JsonField::real() const {
  number(Sign::kAny);
  return to_real({value_->dump(), 0}, "`" + path_ + "`");
}

int JsonField::integer(int least, int most) const {
  const Number whole = number(Sign::kAny);
  if (whole.places != 0 || whole.digits < least || whole.digits > most)
    fail(fmt::format("must be a whole number from {} to {}", least, most));
  return static_cast<int>(whole.digits);
}

Number JsonField::number(Sign sign) const {
  if (!value_->is_number())
    fail("must be a number, but is " + (value_->is_string() ? quote(text()) : value_->type_name()));
  // A fraction is taken as the shortest decimal that names its double, which is what was written.
  const std::string written =
      value_->is_number_float() ? fmt::format("{}", value_->get<double>()) : value_->dump();
  const Number parsed = to_number({written, 0}, "a number", Sign::kAny);
  if (sign == Sign::kNotNegative && parsed.digits < 0) fail("must not be negative");
  return parsed;
}

std::vector<Number> JsonField::numbers(int count, Sign sign) const {
  return collect(items(count), [&](const JsonField& item) { return item.number(sign); });
}

Number JsonField::time(const Text& source, Sign sign) const {
  if (!value_->is_string()) return number(sign);
  const std::string written = text();
  const std::optional<Number> parsed =
      is_number(written) ? std::nullopt : parse_time({written, 0}, given_date_order(source));
  if (!parsed) fail("must be a number, a clock time or a date, but is " + quote(written));
  return *parsed;
}

std::vector<Number> JsonField::times(const Text& source, int count, Sign sign) const {
  return collect(items(count), [&](const JsonField& item) { return item.time(source, sign); });
}

std::vector<Number> JsonField::distances(int size) const {
  const std::vector<JsonField> rows = items(size);
  const int first = size_of(rows[0].items());
  const bool triangle = size > 1 && first <= 1 && size_of(rows[1].items()) == first + 1;
  std::vector<Number> cells;
  for (int row = 0; row < size; ++row) {
    for (const JsonField& cell : rows[row].items(triangle ? first + row : size)) {
      const bool absent =
          cell.json().is_null() || (cell.json().is_string() && marks_no_arc(cell.text()));
      cells.push_back(absent ? Number::none() : cell.number(Sign::kAny));
    }
    cells.resize(static_cast<std::size_t>(row + 1) * size, Number::none());
  }
  for (std::size_t cell = 0; triangle && cell < cells.size(); ++cell) {
    if (cell % size > cell / size) cells[cell] = cells[cell % size * size + cell / size];
  }
  return cells;
}

std::vector<Number> JsonField::matrix(int rows, int columns, Sign sign) const {
  std::vector<Number> cells;
  for (const JsonField& row : items(rows)) {
    const std::vector<Number> numbers = row.numbers(columns, sign);
    columns = size_of(numbers);
    cells.insert(cells.end(), numbers.begin(), numbers.end());
  }
  if (cells.empty()) fail("must not be empty");
  return cells;
}

}  // namespace stagewise::detail
