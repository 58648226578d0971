#pragma once

#include <map>

#include "host/io/text.hpp"

namespace stagewise::detail {

/// Numbers the jobs, machines or places that the cells of a table name, as they first come up.
class LabelIndex {
 public:
  /// `noun` is what they are.
  explicit LabelIndex(std::string noun) : noun_(std::move(noun)) {}

  int number_of(const Token& cell);
  bool has(std::string_view name) const;

  /// A slip in a repeated name makes a new one, and so changes the answer.
  void warn_of_lookalikes(Facts& facts) const;

  std::vector<std::string> names;

 private:
  std::string noun_;
  std::map<std::string, int> numbers_;
};

}  // namespace stagewise::detail
