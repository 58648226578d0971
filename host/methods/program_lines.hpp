#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// `records` describe a linear programme's rows or columns, from line `first` on. Erases each for
/// which `unwanted(record, line)` holds, and returns their lines for the programme to remove.
template <class Record, class Unwanted>
Sequence erase_lines(std::vector<Record>& records, int first, Unwanted unwanted) {
  Sequence lines;
  std::vector<Record> kept;
  for (int line = first; Record& record : records) {
    unwanted(record, line) ? lines.push_back(line) : kept.push_back(std::move(record));
    ++line;
  }
  records = std::move(kept);
  return lines;
}

}  // namespace stagewise::detail
