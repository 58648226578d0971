// Checked access to a JSON document, with errors that name the field.
#pragma once

#include <nlohmann/json.hpp>

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// Throws `ParseError` for bad syntax, a repeated key or nesting that is too deep.
nlohmann::json parse_json(std::string_view text, int first_line = 1);

class JsonField {
 public:
  JsonField(const nlohmann::json& value, std::string path)
      : value_(&value), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& cause) const;

  const nlohmann::json& json() const { return *value_; }

  /// Whether this object has the key, with a value other than null.
  bool has(const std::string& key) const {
    return value_->is_object() && value_->contains(key) && !(*value_)[key].is_null();
  }
  JsonField operator[](const std::string& key) const;

  /// Refuses any other key: a misspelt constraint must not be dropped in silence.
  void allow_only(const std::vector<std::string_view>& keys) const;

  /// The items of this list, which must be `count` unless that is negative.
  std::vector<JsonField> items(int count = -1) const;
  /// The items of the list under this key, or none if the object lacks the key.
  std::vector<JsonField> items_of(const std::string& key, int count = -1) const {
    return has(key) ? (*this)[key].items(count) : std::vector<JsonField>{};
  }

  /// The length of this list, which must not be empty.
  int length() const;
  /// The items of this list, which must not be empty.
  std::vector<JsonField> filled_items() const { return items(length()); }

  Point point() const;
  std::string text() const;
  bool flag() const;
  double real() const;
  int integer(int least, int most) const;
  Number number(Sign sign = Sign::kNotNegative) const;
  std::vector<Number> numbers(int count = -1, Sign sign = Sign::kNotNegative) const;

  /// A number, or text that `parse_time` reads.
  Number time(const Text& source, Sign sign = Sign::kNotNegative) const;
  std::vector<Number> times(const Text& source, int count = -1,
                            Sign sign = Sign::kNotNegative) const;

  /// A square matrix or a lower triangle, in which null or a word such as "inf" is absent.
  std::vector<Number> distances(int size) const;

  /// The cells of a list of equally long lists, row by row.
  std::vector<Number> matrix(int rows, int columns, Sign sign) const;

 private:
  const nlohmann::json* value_;
  std::string path_;
};

}  // namespace stagewise::detail
