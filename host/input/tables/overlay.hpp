#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "host/input/tables/heading.hpp"
#include "host/input/tables/square.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {

using Labels = std::vector<std::string>;

/// R writes `New York` as `New.York` in a heading.
inline std::string label_key(const std::string& label) {
  return is_number(label) ? name_key(label) : fmt::format("{}", fmt::join(words_of(label), " "));
}

inline bool heads_labels(std::string_view text) {
  const Heading heading(text);
  return heading.whole && kLabelRoles.has(heading.role);
}

/// One way to lay a square matrix over the rows.
class Overlay {
 public:
  Overlay(std::span<const Row> rows, bool header, bool labels)
      : header_(header ? rows.data() : nullptr),
        body_(rows.subspan(header ? 1 : 0)),
        left_(labels ? 1 : 0),
        size_(size_of(body_)) {
    const auto lengths_are = [&](int first, int step) {
      for (int row = 0; row < size_of(body_); ++row) {
        if (body_[row].width() - left_ != first + step * row) return false;
      }
      return size_of(body_) > 1;
    };
    const auto reach_diagonal = [&](bool at_end) {
      return 2 * std::ranges::count_if(
                     body_,
                     [&](const Row& row) {
                       return is_no_length(at_end ? row.cells.back() : row.cells[left_]);
                     }) >
             size_;
    };
    // A triangle without its diagonal has one row fewer than it has places.
    if (lengths_are(1, 1) && !reach_diagonal(true)) {
      top_ = 1;
      ++size_;
    } else if (lengths_are(size_, -1)) {
      shifted_ = reach_diagonal(false) ? 0 : 1;
      size_ += shifted_;
    } else if (lengths_are(size_ + 1, 0) && cell(0, 0).text.empty() &&
               cell(size_ - 1, 0).text.empty()) {
      ++size_;
    }
    for (const Row& row : body_) {
      if (labels) down.push_back(row.cells[0]);
      widest_ = std::max(widest_, row.width() - left_);
    }
    if (!header) return;
    const bool cornered = labels && (header_->cells[0].empty() || heads_labels(header_->cells[0]) ||
                                     header_->width() > std::max(widest_, size_of(body_)));
    if (cornered) corner = header_->cells[0];
    across.assign(header_->cells.begin() + (cornered ? 1 : 0), header_->cells.end());
  }

  Token cell(int from, int to) const {
    const int row = from - top_;
    const int column = shifted_ < 0 ? to : to - from - shifted_;
    if (row < 0 || row >= size_of(body_)) return {{}, body_[0].line};
    return column < 0 ? Token{{}, body_[row].line} : body_[row].token(left_ + column);
  }

  int size() const { return size_; }
  bool whole() const { return widest_ == size_ && size_ == size_of(body_) && shifted_ < 0; }
  bool is_square() const {
    const int missing = size_ - size_of(body_);
    return widest_ <= size_ && widest_ >= size_ - 1 &&
           (header_ == nullptr || (size_of(across) <= size_ && size_of(across) >= size_ - missing));
  }

  bool has_only_entries() const {
    return std::ranges::all_of(body_, [&](const Row& row) {
      return std::all_of(row.cells.begin() + left_, row.cells.end(), is_entry);
    });
  }

  /// Zeros or marks, or one large or negative number throughout.
  bool has_zero_diagonal() const {
    const std::string_view first = cell(0, 0).text;
    const Decimal number = parse_decimal(first).value_or(Decimal{1});
    const bool large = number.digits < 0 || number.scaled_down(0).value_or(kInfinity) >= 99;
    for (int place = 0; place < size_; ++place) {
      const std::string_view text = cell(place, place).text;
      if (large ? text != first
                : !is_no_length(text) || (text.empty() != first.empty() && widest_ < size_))
        return false;
    }
    return true;
  }

  bool is_symmetric() const {
    for (int from = 0; from < size_; ++from) {
      for (int to = 0; to < from; ++to) {
        if (cell(from, to).text != cell(to, from).text) return false;
      }
    }
    return true;
  }

  /// Whether the columns' labels are also the rows': half of them if they are names.
  bool labels_match() const {
    std::set<std::string> keys;
    for (const std::string& label : down) keys.insert(label_key(label));
    const auto shared = std::ranges::count_if(
        across, [&](const std::string& label) { return keys.contains(label_key(label)); });
    return shared > 0 && (is_numeric(across[0]) ? 1 : 2) * shared >= std::ssize(across);
  }

  /// Whether there are more columns than rows, and some that no row is named like could be data.
  bool has_further_columns() const {
    const std::set<std::string_view> rows(down.begin(), down.end());
    return across.size() > down.size() + 1 ||
           (across.size() > down.size() &&
            std::ranges::any_of(across, [&](const std::string& label) {
              const Heading heading(label);
              return !rows.contains(label) && label.size() > 1 &&
                     !(kLabelRoles | Roles{Role::kUnknown}).has(heading.role);
            }));
  }

  /// The column of each row's place.
  Sequence columns() const {
    Sequence order = identity(size_);
    if (size_of(down) != size_ || shifted_ >= 0 || !labels_match() ||
        (counts_up(down) && counts_up(across)))
      return order;
    std::multimap<std::string, int> known;
    for (int column = 0; column < size_; ++column) known.emplace(label_key(across[column]), column);
    for (int row = 0; row < size_; ++row) {
      const auto match = known.lower_bound(label_key(down[row]));
      if (match == known.end() || match->first != label_key(down[row]))
        throw ParseError(body_[row].line,
                         "no column of the matrix is labelled " + quote(down[row]));
      order[row] = known.extract(match).mapped();
    }
    return order;
  }

  Labels names() const {
    if (size_of(down) == size_ &&
        (size_of(across) != size_ || !counts_up(down) || counts_up(across)))
      return down;
    if (size_of(across) == size_) return across;
    if (down.empty() || across.empty()) return {};
    Labels all = down;
    all.insert(top_ > 0 ? all.begin() : all.end(), top_ > 0 ? across.front() : across.back());
    return all;
  }

  /// Blank cells at a row's end are forbidden arcs only if the file has their separators.
  void require_whole_rows() const {
    const auto is_lower = [&](const Row& row) {
      return row.width() - left_ <= &row - body_.data() + 1;
    };
    if (shifted_ >= 0 || std::ranges::all_of(body_, is_lower)) return;
    for (const Row& row : body_) {
      if (row.written - left_ >= size_ - (&row == &body_.back() && cell(0, 0).text.empty() ? 1 : 0))
        continue;
      throw ParseError(
          row.line, fmt::format("the row has {} of the matrix's {} entries{}", row.written - left_,
                                size_, &row == &body_.back() ? ": is the file cut short?" : ""));
    }
  }

  [[noreturn]] void refuse_shape() const {
    throw ParseError(body_.back().line,
                     fmt::format("the matrix must be square, but has {} rows and {} columns",
                                 body_.size(), std::max(widest_, size_of(across))));
  }

  Labels across;
  Labels down;
  std::string corner;

 private:
  static bool is_no_length(std::string_view text) {
    return marks_no_arc(text) || text.find_first_not_of("0.,:") == std::string_view::npos ||
           parse_decimal(text).value_or(Decimal{1}).digits == 0;
  }

  const Row* header_;
  std::span<const Row> body_;
  int left_;
  int size_;
  int widest_ = 0;
  int top_ = 0;       ///< The place of the first row.
  int shifted_ = -1;  ///< If rows start at the diagonal, how far right of it.
};

}  // namespace stagewise::detail
