// The cells of a table that name an operation's machine, or several to choose from.
#pragma once

#include "host/problems/machines/formats/job_table_input.hpp"

namespace stagewise::detail::families::job_shop {

class MachineCells {
 public:
  explicit MachineCells(const Text& text) : cells_("machine", text), machines_("machine", text) {}

  /// Numbers the machines in these columns, row by row.
  void read(const Sheet& sheet, const Sequence& columns);

  /// Gives the shop's last job an operation, or its last operation further choices.
  void add(const Token& cell, const Number& duration, bool further, JobShopInput& shop);

  const std::vector<std::string>& names() const { return machines_.names; }
  /// Whether any cell lists several.
  bool has_lists() const { return has_lists_; }

 private:
  std::vector<std::string> names_in(const Token& cell) const;

  LabelIndex cells_;
  LabelIndex machines_;
  bool has_lists_ = false;
};

}  // namespace stagewise::detail::families::job_shop
