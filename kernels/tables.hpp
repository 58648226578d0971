// Moves a model's tables to another address.
#pragma once

#include <cstring>
#include <vector>

#include "kernels/label.hpp"

namespace stagewise::detail {

/// Lays a model's tables end to end. Each table's pointer becomes its offset in words.
struct PackTables {
  Word* target;  ///< Null to measure only.
  std::size_t* words;

  template <class... T>
  STAGEWISE_HD void operator()(Table<T>&... tables) const {
    (pack(tables), ...);
  }

  template <class T>
  STAGEWISE_HD void pack(Table<T>& table) const {
    static_assert(alignof(T) <= 2 * sizeof(Word),
                  "a table's entries may be aligned to 16 bytes at most");
    if (alignof(T) > sizeof(Word)) *words += *words % 2;
    if (target != nullptr) {
      if (table.size > 0) memcpy(target + *words, table.data, table.size * sizeof(T));
      table.data = reinterpret_cast<const T*>(*words);  // NOLINT(performance-no-int-to-ptr)
    }
    *words += (table.size * sizeof(T) + sizeof(Word) - 1) / sizeof(Word);
  }
};

struct BindTables {
  const Word* base;

  template <class... T>
  STAGEWISE_HD void operator()(Table<T>&... tables) const {
    ((tables.data = reinterpret_cast<const T*>(base + reinterpret_cast<std::size_t>(tables.data))),
     ...);
  }
};

template <class Model>
std::vector<Word> pack_tables(Model& model) {
  std::size_t words = 0;
  model.tables(PackTables{nullptr, &words});
  std::vector<Word> packed(words + 1);
  words = 0;
  model.tables(PackTables{packed.data(), &words});
  return packed;
}

}  // namespace stagewise::detail
