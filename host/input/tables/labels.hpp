#pragma once

#include <map>

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// Numbers the jobs, machines or places that the cells of a table name, as they first come up.
class LabelIndex {
 public:
  /// `noun` is what the labels name. --names decides which labels are one.
  LabelIndex(std::string noun, const Text& text);

  int number_of(const Token& cell);
  bool has(std::string_view name) const;

  /// A slip in a repeated name makes a new one, and so changes the answer.
  void ask_about_lookalikes(const Text& text) const;

  std::vector<std::string> names;

 private:
  std::string key_of(std::string_view name) const;

  std::string noun_;
  bool loose_;
  std::map<std::string, int> numbers_;
};

}  // namespace stagewise::detail
