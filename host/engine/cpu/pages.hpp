// Lists of rows that grow a page at a time, from a pool that is reused between stages.
#pragma once

#include <mutex>
#include <vector>

#include "host/engine/rows.hpp"

namespace stagewise::detail {

class PagePool {
 public:
  PagePool(MemoryBudget& budget, const Layout& layout);

  std::size_t page_rows() const { return page_rows_; }
  std::size_t page_words() const { return page_words_; }
  std::size_t bytes() const { return bytes_; }

  Word* take();
  void give_back(const std::vector<Word*>& pages);

  /// Returns the memory to the system. No page may be in use.
  void release();

 private:
  MemoryBudget& budget_;
  std::size_t page_rows_;
  std::size_t page_words_;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  std::vector<Buffer> slabs_;
  std::vector<Word*> idle_;
};

/// Written by one thread at a time. All pages but the last are full.
class PagedRows {
 public:
  std::size_t size() const { return size_; }

  void push(PagePool& pool, const Word* row, int row_words) {
    if (next_ == end_) {
      next_ = pages_.emplace_back(pool.take());
      end_ = next_ + pool.page_words();
    }
    // Thousands of lists grow at once, more than the processor can foresee.
    __builtin_prefetch(next_ + row_words + 8, 1);
    copy_row(next_, row, row_words);
    next_ += row_words;
    ++size_;
  }

  /// Calls `visit(rows, count)` for each page.
  template <class Visit>
  void for_each_page(const PagePool& pool, Visit&& visit) const {
    std::size_t left = size_;
    for (Word* page : pages_) {
      const std::size_t count = std::min(left, pool.page_rows());
      visit(page, count);
      left -= count;
    }
  }

  void clear(PagePool& pool) {
    if (pages_.empty()) return;
    pool.give_back(pages_);
    pages_.clear();
    next_ = end_ = nullptr;
    size_ = 0;
  }

 private:
  Word* next_ = nullptr;
  Word* end_ = nullptr;
  std::size_t size_ = 0;
  std::vector<Word*> pages_;
};

}  // namespace stagewise::detail
