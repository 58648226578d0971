// A general job shop as the search and the heuristic see it: the lists of `ShopModes`.
#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"
#include "kernels/models/job_shop/modes.hpp"

namespace stagewise::detail {

struct ModeShop {
  explicit ModeShop(const JobShopData& given);

  int jobs() const { return terms.jobs; }
  int machines() const { return data.machines; }
  int operations() const { return job_start.back(); }
  int modes() const { return size_of(machine); }
  int size(int of_machine) const {
    return machine_start[of_machine + 1] - machine_start[of_machine];
  }
  std::span<const int> modes_of(int of_operation) const {
    return {choices.data() + choice_start[of_operation],
            choices.data() + choice_start[of_operation + 1]};
  }

  /// `previous` is a mode of the same machine, or negative for none.
  std::int64_t setup(int previous, int mode) const {
    if (!has_setups || unlimited[machine[mode]] != 0) return 0;
    return data.setup(previous < 0 ? Setups::kFirst : job[previous], job[mode],
                      {machine[mode], 0, own_setup[mode]});
  }
  bool has_changeovers() const { return data.per_job.setups.depend_on_order(); }
  /// The pairs of modes that share a machine with a limit.
  std::int64_t pairs() const;

  /// The solution with each operation's mode and start.
  Solution solution(const Sequence& mode_of, const Numbers& start) const;
  /// The modes of a solution, by rising start and end.
  Sequence modes_in(const Solution& solution) const;

  /// `ShopModes::setups`, and where each row starts.
  Numbers setup_table(Sequence& rows) const;

  /// Without `exact` the view has the least setups in place of the changeovers, which only gives a
  /// bound.
  template <class Value>
  ShopModes<Value> view(TableStore& tables, bool exact = true) const {
    Sequence rows;
    const Numbers setups = exact ? setup_table(rows) : Numbers{};
    return {jobs(),
            machines(),
            operations(),
            modes(),
            most_on_machine,
            terms.costs<Value>(tables),
            tables.keep_as<Value>(terms.release),
            tables.keep_as<Value>(terms.deadline),
            tables.keep(job_start),
            tables.keep(machine_start),
            tables.keep(choice_start),
            tables.keep(choices),
            tables.keep(unlimited),
            tables.keep(machine),
            tables.keep(operation),
            tables.keep(job),
            tables.keep_as<Value>(duration),
            tables.keep_as<Value>(least_setup),
            tables.keep(rows),
            tables.keep_as<Value>(setups)};
  }

  const JobShopData& data;
  /// The jobs' dates and costs. Each job's one time is the most that it can take.
  ShopTerms terms;
  bool has_setups;
  bool has_choice;
  int most_on_machine = 0;
  Sequence job_start{0};
  Sequence machine_start;
  Sequence choice_start{0};
  Sequence choices;
  std::vector<std::uint8_t> unlimited;
  Sequence machine;
  Sequence operation;
  Sequence job;
  Numbers duration;
  Numbers own_setup;
  Numbers least_setup;

 private:
  void find_least_setups();
};

}  // namespace stagewise::detail
