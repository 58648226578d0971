// Lists and texts that are made from other lists.
#pragma once

#include <functional>
#include <string>
#include <utility>

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// What `convert` makes of each item, in their order.
template <class Items, class Convert>
auto collect(const Items& items, Convert&& convert) {
  std::vector<std::decay_t<decltype(std::invoke(convert, *std::begin(items)))>> list;
  list.reserve(std::size(items));
  for (const auto& item : items) list.push_back(std::invoke(convert, item));
  return list;
}

/// What `write` makes of each item, as one text with the separator between them.
template <class Items, class Write>
std::string joined(const Items& items, std::string_view separator, Write&& write) {
  std::string text;
  for (std::string_view before; const auto& item : items)
    text.append(std::exchange(before, separator)).append(write(item));
  return text;
}

/// The numbers below `count` that pass the test, in rising order.
template <class Test>
Sequence indices_where(int count, Test&& passes) {
  Sequence indices = identity(count);
  std::erase_if(indices, std::not_fn(passes));
  return indices;
}

}  // namespace stagewise::detail
