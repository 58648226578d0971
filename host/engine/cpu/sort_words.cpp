#include "host/engine/cpu/sort_words.hpp"

#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

namespace stagewise::detail {

void sort_words(Word* words, std::size_t count) {
  thread_local const hwy::Sorter sorter;
  sorter(words, count, hwy::SortAscending());
}

std::string simd_name() { return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()); }

}  // namespace stagewise::detail
