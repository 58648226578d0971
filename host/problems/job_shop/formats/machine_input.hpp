// How a job shop's table names the machines of its operations.
#pragma once

#include "host/problems/machines/formats/job_table_input.hpp"

namespace stagewise::detail::families::job_shop {

/// The cells that name an operation's machine, or several to choose from.
class MachineCells {
 public:
  explicit MachineCells(const Text& text) : cells_("machine", text), machines_("machine", text) {}

  /// Numbers the machines in these columns, row by row.
  void read(const Sheet& sheet, const Sequence& columns);

  /// Gives the shop's last job an operation, or its last operation further choices.
  void add(const Token& cell, const Number& duration, bool further, JobShopInput& shop);

  const std::vector<std::string>& names() const { return machines_.names; }
  /// Whether any cell lists several machines.
  bool has_lists() const { return has_lists_; }

 private:
  std::vector<std::string> names_in(const Token& cell) const;

  LabelIndex cells_;
  LabelIndex machines_;
  bool has_lists_ = false;
};

/// Whether a table has a row for each job, with pairs of columns such as `machine1,time1` or with
/// cells such as `saw (3)`.
bool has_routes(const Sheet& sheet);
JobShopInput read_routes(Sheet& sheet, MachineCells& machines, Facts& facts);

}  // namespace stagewise::detail::families::job_shop
