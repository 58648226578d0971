// A file or a sheet of changeover times.
#pragma once

#include "host/input/tables/labels.hpp"
#include "host/input/tables/sheet.hpp"

namespace stagewise::detail {

class ChangeoverInput {
 public:
  /// The text is a matrix, with or without labels, or a list with the columns from, to, a time and
  /// perhaps a machine.
  explicit ChangeoverInput(const Text& text);

  bool lists(std::string_view name) const { return labels_.has(name); }

  /// The cells of `Setups::changeovers`, for jobs or families with these names, which `noun` says.
  std::vector<Number> matrices(const std::vector<std::string>& names, std::string_view noun,
                               int machines, const Text& text, const Facts& facts) const;

 private:
  struct Entry {
    int machine;  ///< Negative for all.
    int from;
    int to;
    Number time;
  };

  void read_list(Sheet sheet);
  void read_matrix(Records& records);
  std::vector<Number> in_given_order(const std::vector<std::string>& names, std::string_view noun,
                                     int machines) const;
  Sequence machines_in(int machines, const Facts& facts) const;

  LabelIndex labels_;
  LabelIndex machines_;
  std::vector<Entry> entries_;
  std::vector<Number> unlabelled_;
  int width_ = 0;  ///< The cells in each row of `unlabelled_`.
};

}  // namespace stagewise::detail
