// Four of the models in examples/python/, written by hand in C++ with the same moves and bounds.
//
//     stagewise-models MODEL THREADS SECONDS < ARGUMENTS
//
// The input is a JSON list of the arguments of that example's `build`.
#include <bit>
#include <iostream>
#include <nlohmann/json.hpp>

#include "stagewise/model.hpp"

namespace {

using nlohmann::json;
using stagewise::Table;
using stagewise::table;
using stagewise::Word;
using Value = std::int32_t;
using Values = std::vector<Value>;
using Lists = std::vector<Values>;

Value sum_over(Word set, Table<Value> entries) {
  Value sum = 0;
  for (; set != 0; set &= set - 1) sum += entries[std::countr_zero(set)];
  return sum;
}

std::vector<Word> as_sets(const Lists& lists, std::size_t members) {
  const std::size_t words = (members + 63) / 64;
  std::vector<Word> sets(lists.size() * words);
  for (std::size_t row = 0; row < lists.size(); ++row) {
    for (const Value member : lists[row]) sets[row * words + member / 64] |= Word{1} << member % 64;
  }
  return sets;
}

/// Talent scheduling, for at most 64 actors.
struct Talent {
  using Value = ::Value;
  int scenes;
  Table<Word> cast;
  Table<Value> days, wage, least_pay;

  void tables(auto visit) { visit(cast, days, wage, least_pay); }
  stagewise::Shape shape() const {
    return {.item_bits = scenes, .children = scenes, .stages = scenes};
  }

  Word on_location(auto label) const {
    std::array<Word, 2> actors{};
    for (int scene = 0; scene < scenes; ++scene) actors[label.has(scene) ? 1 : 0] |= cast[scene];
    return actors[0] & actors[1];
  }

  void branch(auto label, auto& out) const {
    const Word present = on_location(label);
    Value rest = 0;
    int forced = -1;
    label.for_each_missing(scenes, [&](int scene) {
      rest += least_pay[scene];
      if (forced < 0 && cast[scene] == present) forced = scene;
    });
    const auto offer = [&](int scene) {
      const Value bound = label[0] + rest + days[scene] * sum_over(present & ~cast[scene], wage);
      if (out.depth + 1 == scenes) {
        out.finish(scene, bound);
      } else {
        out.child(scene, bound);
      }
    };
    if (forced >= 0) return offer(forced);
    label.for_each_missing(scenes, offer);
  }

  void apply(auto label, int scene, int /*depth*/) const {
    label[0] += days[scene] * sum_over(on_location(label) | cast[scene], wage);
    label.add(scene);
  }
};

struct Line {
  using Value = ::Value;
  enum : std::uint8_t { kStations, kLoad, kWasted };
  int tasks;
  Value cycle;
  Table<Value> time, halves, sixths;
  Table<Word> before;

  void tables(auto visit) { visit(time, halves, sixths, before); }
  stagewise::Shape shape() const {
    return {
        .item_bits = tasks, .resources = 2, .payload = 1, .children = tasks, .stages = 2 * tasks};
  }
  void root(auto label) const { label[kLoad] = cycle; }

  Value stations_for(Value work, Value in_halves, Value in_sixths, Value idle) const {
    return std::max({(work - idle + cycle - 1) / cycle,
                     (in_halves + 1) / 2 - (2 * idle >= cycle ? 1 : 0),
                     (in_sixths + 5) / 6 - (3 * idle >= cycle ? 1 : 0)});
  }

  void branch(auto label, auto& out) const {
    const Value idle = cycle - label[kLoad];
    Value work = 0;
    Value in_halves = 0;
    Value in_sixths = 0;
    int waiting = 0;
    label.for_each_missing(tasks, [&](int task) {
      work += time[task];
      in_halves += halves[task];
      in_sixths += sixths[task];
      ++waiting;
    });
    bool some_fits = false;
    label.for_each_missing(tasks, [&](int task) {
      if (time[task] > idle || !label.includes(before, task, tasks)) return;
      some_fits = true;
      if (waiting == 1) return out.finish(task, label[kStations]);
      out.child(task, label[kStations] + stations_for(work - time[task], in_halves - halves[task],
                                                      in_sixths - sixths[task], idle - time[task]));
    });
    if (!some_fits && idle < cycle)
      out.child(tasks, label[kStations] + 1 + stations_for(work, in_halves, in_sixths, cycle));
  }

  /// Ranks children as the Python model does, whose guide is inferred from its first bound.
  float guide(auto label, int task, Value bound, int /*depth*/) const {
    const Value wasted = label[kWasted] + (task == tasks ? cycle - label[kLoad] : 0);
    return static_cast<float>(bound) + static_cast<float>(wasted) / static_cast<float>(cycle);
  }

  void apply(auto label, int task, int /*depth*/) const {
    if (task == tasks) {
      ++label[kStations];
      label[kWasted] += cycle - label[kLoad];
      label[kLoad] = 0;
    } else {
      label.add(task);
      label[kLoad] += time[task];
    }
  }
};

struct Tour {
  using Value = ::Value;
  enum : std::uint8_t { kLength, kNow };
  int cities;
  Table<Value> travel, reach, opens, closes, shortest_in, shortest_out;

  void tables(auto visit) { visit(travel, reach, opens, closes, shortest_in, shortest_out); }
  stagewise::Shape shape() const {
    return {.item_bits = cities,
            .tag_bits = stagewise::detail::bits_for(cities),
            .resources = 2,
            .children = cities,
            .stages = cities};
  }
  void root(auto label) const {
    label.add(0);
    label[kNow] = opens[0];
  }

  bool reaches_the_rest(auto label, int from, Value now) const {
    for (int word = 0; 64 * word < cities; ++word) {
      for (Word rest = label.missing(word, cities); rest != 0; rest &= rest - 1) {
        const int city = 64 * word + std::countr_zero(rest);
        if (city != from && now + reach[from * cities + city] > closes[city]) return false;
      }
    }
    return true;
  }

  void branch(auto label, auto& out) const {
    Value entering = shortest_in[0];
    Value leaving = 0;
    label.for_each_missing(cities, [&](int city) {
      entering += shortest_in[city];
      leaving += shortest_out[city];
    });
    label.for_each_missing(cities, [&](int city) {
      const Value leg = travel[label.tag() * cities + city];
      if (label[kNow] + leg > closes[city]) return;
      const Value now = std::max(label[kNow] + leg, opens[city]);
      if (out.depth + 2 == cities) {
        const Value back = travel[city * cities];
        if (now + back <= closes[0]) out.finish(city, label[kLength] + leg + back);
        return;
      }
      const Value bound = label[kLength] + leg + std::max(entering - shortest_in[city], leaving);
      if (bound <= out.limit && reaches_the_rest(label, city, now)) out.child(city, bound);
    });
  }

  void apply(auto label, int city, int /*depth*/) const {
    const Value leg = travel[label.tag() * cities + city];
    label[kLength] += leg;
    label[kNow] = std::max(label[kNow] + leg, opens[city]);
    label.add(city);
    label.set_tag(city);
  }
};

/// Open stacks, for at most 64 customers. The key's first word has the customers that are served,
/// and its second has those whose stack has been opened.
struct Stacks {
  using Value = ::Value;
  int customers;
  Table<Word> shares_with;

  void tables(auto visit) { visit(shares_with); }
  stagewise::Shape shape() const {
    return {.item_bits = 64 + customers, .children = customers, .stages = customers};
  }

  Value most_after(auto label, int one) const {
    return std::max(label[0], std::popcount((label.key[1] | shares_with[one]) & ~label.key[0]));
  }

  void branch(auto label, auto& out) const {
    int forced = -1;
    label.for_each_missing(customers, [&](int one) {
      if (forced < 0 && (shares_with[one] & ~label.key[1]) == 0) forced = one;
    });
    const auto offer = [&](int one) {
      if (out.depth + 1 == customers) {
        out.finish(one, most_after(label, one));
      } else {
        out.child(one, most_after(label, one));
      }
    };
    if (forced >= 0) return offer(forced);
    label.for_each_missing(customers, offer);
  }

  void apply(auto label, int one, int /*depth*/) const {
    label[0] = most_after(label, one);
    label.add(one);
    label.key[1] |= shares_with[one];
  }
};

stagewise::Result solve_talent(const json& given, const stagewise::Options& options) {
  const auto days = given[1].get<Values>();
  const auto wages = given[2].get<Values>();
  const std::vector<Word> casts = as_sets(given[0].get<Lists>(), wages.size());
  Values pay(days.size());
  for (std::size_t scene = 0; scene < days.size(); ++scene)
    pay[scene] = days[scene] * sum_over(casts[scene], table(wages));
  const auto scenes = static_cast<int>(days.size());
  return solve(Talent{scenes, table(casts), table(days), table(wages), table(pay)}, options);
}

stagewise::Result solve_line(const json& given, const stagewise::Options& options) {
  const auto times = given[0].get<Values>();
  const std::vector<Word> before = as_sets(given[1].get<Lists>(), times.size());
  const auto cycle = given[2].get<Value>();
  const auto steps = [](Value part, Value whole) {
    return part > whole ? 2 : part == whole ? 1 : 0;
  };
  Values halves;
  Values sixths;
  for (const Value time : times) {
    halves.push_back(steps(2 * time, cycle));
    sixths.push_back(
        std::array{0, 2, 3, 4, 6}[steps(3 * time, cycle) + steps(3 * time, 2 * cycle)]);
  }
  const auto tasks = static_cast<int>(times.size());
  return solve(Line{tasks, cycle, table(times), table(halves), table(sixths), table(before)},
               options);
}

stagewise::Result solve_tour(const json& given, const stagewise::Options& options) {
  const auto cities = static_cast<int>(given[0].size());
  Values travel;
  Values opens;
  Values closes;
  Values shortest_in(cities, INT32_MAX);
  Values shortest_out(cities, INT32_MAX);
  for (int from = 0; from < cities; ++from) {
    opens.push_back(given[1][from][0].get<Value>());
    closes.push_back(given[1][from][1].get<Value>());
    for (int to = 0; to < cities; ++to) {
      travel.push_back(given[0][from][to].get<Value>());
      if (from == to) continue;
      shortest_in[to] = std::min(shortest_in[to], travel.back());
      shortest_out[from] = std::min(shortest_out[from], travel.back());
    }
  }
  Values reach = travel;
  for (int middle = 0; middle < cities; ++middle) {
    for (int cell = 0; cell < cities * cities; ++cell) {
      reach[cell] = std::min(reach[cell], reach[cell - cell % cities + middle] +
                                              reach[middle * cities + cell % cities]);
    }
  }
  return solve(Tour{cities, table(travel), table(reach), table(opens), table(closes),
                    table(shortest_in), table(shortest_out)},
               options);
}

stagewise::Result solve_stacks(const json& given, const stagewise::Options& options) {
  const auto orders = given[0].get<Lists>();
  std::vector<Word> shares_with(orders.size());
  for (std::size_t one = 0; one < orders.size(); ++one) {
    for (std::size_t other = 0; other < orders.size(); ++other) {
      if (std::ranges::find_first_of(orders[one], orders[other]) != orders[one].end())
        shares_with[one] |= Word{1} << other;
    }
  }
  return solve(Stacks{static_cast<int>(orders.size()), table(shares_with)}, options);
}

}  // namespace

int main(int count, char** arguments) try {
  const std::map<std::string, decltype(&solve_tour)> models{{"talent_scheduling", solve_talent},
                                                            {"line_balancing", solve_line},
                                                            {"tsptw", solve_tour},
                                                            {"open_stacks", solve_stacks}};
  if (count != 4 || !models.contains(arguments[1]))
    throw std::invalid_argument("usage: stagewise-models MODEL THREADS SECONDS < ARGUMENTS");
  const stagewise::Result result = models.at(arguments[1])(
      json::parse(std::cin),
      {.threads = std::stoi(arguments[2]), .time_limit = std::stod(arguments[3])});
  const bool proved = result.status == stagewise::Status::kOptimal;
  std::cout << json{proved ? json(result.value.value_or(0)) : json(), result.seconds} << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
