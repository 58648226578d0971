// Two built-in problems, one from memory and one from a file: built_in examples/harbour.tsp
#include <iostream>
#include <stagewise/solve.hpp>

int main(int count, char** arguments) try {
  const std::vector<std::vector<int>> times{{6, 2}, {2, 7}, {8, 7}};
  const auto shop = stagewise::ProblemInstance::build({{"problem", "flowshop"}, {"times", times}});
  const stagewise::ProblemResult result = stagewise::solve(shop);
  std::cout << shop.objective() << ' ' << result.value.value() << ':';
  for (const int job : result.solution->sequence) std::cout << ' ' << job;
  std::cout << '\n';

  if (count != 2) return 0;
  const auto tour = stagewise::ProblemInstance::read(arguments[1], {{"problem", "tsp"}});
  const stagewise::ProblemResult best = stagewise::solve(tour, {.time_limit = 10});
  std::cout << tour.name() << ": " << best.value.value() << ", bound " << best.bound.value()
            << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
