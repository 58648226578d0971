#include "host/problems/job_shop/mode_shop.hpp"

namespace stagewise::detail {
namespace {

ShopData with_longest_times(const JobShopData& shop) {
  ShopData data = shop.per_job;
  const int jobs = size_of(shop.jobs);
  data.times = Matrix(jobs, 1);
  data.setups = {};
  std::int64_t changeover = 0;
  for (const Matrix& matrix : shop.per_job.setups.changeovers)
    changeover = std::max(changeover, largest_of(matrix.cells));
  const auto modes = shop.all_modes();
  for (int job = 0, operation = 0; job < jobs; ++job) {
    for (std::size_t step = 0; step < shop.jobs[job].size(); ++step) {
      std::int64_t longest = 0;
      for (const JobShopData::Mode& mode : modes[operation++])
        longest = std::max(
            longest, mode.duration + mode.setup + shop.per_job.setups.own_part(job, mode.machine));
      data.times(job, 0) += longest + changeover;
      require_representable(4.0L * data.times(job, 0), "a schedule's length");
    }
  }
  return data;
}

}  // namespace

ModeShop::ModeShop(const JobShopData& given)
    : data(given),
      terms(with_longest_times(given)),
      has_setups(features_of(given).has(feature::kOwnSetups) || has_changeovers()),
      has_choice(features_of(given).has(feature::kMachineChoice)),
      machine_start(given.machines + 1),
      unlimited(given.machines) {
  const auto all = given.all_modes();
  for (const auto& steps : given.jobs) job_start.push_back(job_start.back() + size_of(steps));
  for (const int one : given.unlimited) unlimited[one] = 1;
  for (const auto& own : all) {
    for (const JobShopData::Mode& mode : own) ++machine_start[mode.machine + 1];
  }
  std::partial_sum(machine_start.begin(), machine_start.end(), machine_start.begin());
  machine = operation = job = Sequence(machine_start.back());
  duration = own_setup = least_setup = Numbers(machine_start.back());
  Sequence next = machine_start;
  for (int own = 0, owner = 0; own < operations(); ++own) {
    while (own >= job_start[owner + 1]) ++owner;
    for (const JobShopData::Mode& mode : all[own]) {
      const int number = choices.emplace_back(next[mode.machine]++);
      machine[number] = mode.machine;
      operation[number] = own;
      job[number] = owner;
      duration[number] = mode.duration;
      own_setup[number] = mode.setup;
    }
    choice_start.push_back(size_of(choices));
  }
  for (int one = 0; one < machines(); ++one)
    most_on_machine = std::max(most_on_machine, unlimited[one] != 0 ? 0 : size(one));
  if (has_setups) find_least_setups();
}

void ModeShop::find_least_setups() {
  constexpr std::int64_t kMostComparedPairs = 100'000'000;
  if (has_changeovers() && pairs() > kMostComparedPairs) return;
  for (int mode = 0; mode < modes(); ++mode) {
    least_setup[mode] = setup(-1, mode);
    for (int other = machine_start[machine[mode]];
         has_changeovers() && other < machine_start[machine[mode] + 1]; ++other) {
      if (job[other] != job[mode] || other < mode)
        least_setup[mode] = std::min(least_setup[mode], setup(other, mode));
    }
  }
}

std::int64_t ModeShop::pairs() const {
  std::int64_t total = 0;
  for (int one = 0; one < machines(); ++one)
    total += unlimited[one] != 0 ? 0 : std::int64_t{size(one)} * size(one);
  return total;
}

Numbers ModeShop::setup_table(Sequence& rows) const {
  Numbers setups;
  for (int mode = 0; mode < modes() && has_changeovers(); ++mode) {
    rows.push_back(size_of(setups));
    if (unlimited[machine[mode]] != 0) continue;
    for (int other = machine_start[machine[mode]]; other < machine_start[machine[mode] + 1];
         ++other)
      setups.push_back(std::max(setup(other, mode), least_setup[mode]));
    setups.push_back(setup(-1, mode));
  }
  return setups;
}

Solution ModeShop::solution(const Sequence& mode_of, const Numbers& start) const {
  Solution result;
  for (int owner = 0; owner < jobs(); ++owner) {
    result.starts.emplace_back(start.begin() + job_start[owner],
                               start.begin() + job_start[owner + 1]);
    if (!has_choice) continue;
    Sequence& used = result.choices.emplace_back();
    for (int own = job_start[owner]; own < job_start[owner + 1]; ++own)
      used.push_back(machine[mode_of[own]]);
  }
  return result;
}

Sequence ModeShop::modes_in(const Solution& solution) const {
  Sequence used;
  Numbers start;
  for (int owner = 0; owner < jobs(); ++owner) {
    for (int step = 0; step < size_of(solution.starts[owner]); ++step) {
      const std::span<const int> own = modes_of(size_of(used));
      used.push_back(*std::ranges::find_if(own, [&](int mode) {
        return !has_choice || machine[mode] == solution.choices[owner][step];
      }));
      start.push_back(solution.starts[owner][step]);
    }
  }
  Sequence order =
      sorted_by(operations(), [&](int own) { return std::pair(start[own], duration[used[own]]); });
  for (int& own : order) own = used[own];
  return order;
}

}  // namespace stagewise::detail
