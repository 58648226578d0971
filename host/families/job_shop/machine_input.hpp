// The cells of a table that name an operation's machine, or several to choose from.
#pragma once

#include "host/common/shop/shop_input.hpp"

namespace stagewise::detail::families::job_shop {

class MachineCells {
 public:
  /// Numbers the machines in these columns, row by row.
  void read(const Sheet& sheet, const Sequence& columns);

  /// Gives the shop's last job an operation, or its last operation further choices.
  void add(const Token& cell, const Number& duration, bool further, JobShopInput& shop);

  void describe(Facts& facts) const;

 private:
  std::vector<std::string> names_in(const Token& cell);

  LabelIndex cells_{"machine"};
  LabelIndex machines_{"machine"};
  std::string doubt_;
};

}  // namespace stagewise::detail::families::job_shop
