#include "host/generate/generate.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "host/support/errors.hpp"
#include "host/support/lists.hpp"
#include "host/support/random.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

class Generator {
 public:
  explicit Generator(const Recipe& recipe)
      : recipe_(recipe), size_(recipe.size), random_(recipe.seed) {}

  /// Lenstra's table 12.1: durations may be correlated within a job, and may rise along the line.
  std::string flow_shop(bool correlated, bool trend) {
    Matrix times(recipe_.machines, size_);
    for (int job = 0; job < size_; ++job) {
      const std::int64_t level = correlated ? 20 * random_.between(1, 5) : 0;
      for (int machine = 0; machine < recipe_.machines; ++machine) {
        const int shift = trend ? machine * (correlated ? 5 : 25) / 2 : 0;
        times(machine, job) = level + shift + random_.between(1, correlated ? 20 : 100);
      }
    }
    return fmt::format("number of jobs, number of machines :\n{} {}\nprocessing times :\n{}", size_,
                       recipe_.machines, rows_of(times));
  }

  std::string job_shop() {
    std::string text = fmt::format("{} {}\n", size_, recipe_.machines);
    for (int job = 0; job < size_; ++job) {
      Sequence route = identity(recipe_.machines);
      random_.shuffle(route);
      for (const int machine : route)
        text += fmt::format("{} {} ", machine, random_.between(1, 99));
      text.back() = '\n';
    }
    return text;
  }

  /// Potts and Van Wassenhove's classes; the defaults are the hardest for total tardiness.
  std::string tardiness(bool weighted) {
    const Numbers durations = draw(1, 100);
    const Numbers due = around(sum_of(durations), 1 - recipe_.tightness.value_or(0.6),
                               recipe_.spread.value_or(0.2));
    if (!weighted) return table("duration,due", {durations, due});
    return table("duration,due,weight", {durations, due, draw(1, 10)});
  }

  /// Chu's class.
  std::string release_dates() {
    const Numbers durations = draw(1, 100);
    return table("duration,release",
                 {durations, draw(0, std::llround(50.5 * size_ * recipe_.spread.value_or(0.6)))});
  }

  /// Potts and Van Wassenhove's class. Deadlines are drawn until they can be met.
  std::string deadlines() {
    const Numbers durations = draw(1, 100);
    for (int attempt = 0; attempt < 10'000; ++attempt) {
      const Numbers deadline =
          around(sum_of(durations), recipe_.tightness.value_or(0.8), recipe_.spread.value_or(0.8));
      std::int64_t time = 0;
      bool met = true;
      for (const int job : sorted_by(size_, [&](int job) { return deadline[job]; }))
        met = met && (time += durations[job]) <= deadline[job];
      if (met) return table("duration,deadline,weight", {durations, deadline, draw(1, 10)});
    }
    throw InputError("no draw of deadlines could be met; raise --tightness or --spread");
  }

  std::string heads_and_tails() {
    const std::int64_t reach = std::llround(50.5 * size_ * recipe_.spread.value_or(0.8));
    return table("release,duration,tail", {draw(0, reach), draw(1, 100), draw(0, reach)});
  }

  std::string euclidean_tour() { return header("TSP", size_) + coordinates(size_, 1000) + "EOF\n"; }

  std::string explicit_tour(bool precedences) {
    Matrix distances = square(1, 1000);
    for (int later = 1; precedences && later < size_; ++later) {
      for (int earlier = 0; earlier < later; ++earlier) {
        if (earlier == 0 || later == size_ - 1 || random_.unit() < recipe_.tightness.value_or(0.1))
          distances(later, earlier) = -1;
      }
    }
    return header(precedences ? "SOP" : "ATSP", size_) +
           "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n" +
           (precedences ? fmt::format("{}\n", size_) : "") + rows_of(distances) + "EOF\n";
  }

  /// After Dumas et al.: windows around the arrival times of one tour.
  std::string time_windows() {
    const Numbers x = draw(0, 50);
    const Numbers y = draw(0, 50);
    Matrix travel(size_, size_);
    for (int from = 0; from < size_; ++from) {
      for (int to = 0; to < size_; ++to) {
        travel(from, to) = std::llround(std::sqrt((x[from] - x[to]) * (x[from] - x[to]) +
                                                  (y[from] - y[to]) * (y[from] - y[to])));
      }
    }
    const std::int64_t reach = std::llround(100 * recipe_.spread.value_or(0.6));
    Matrix windows(size_, 2);
    std::int64_t time = 0;
    for (int node = 1; node < size_; ++node) {
      time += travel(node - 1, node);
      windows(node, 0) = std::max<std::int64_t>(0, time - random_.between(0, reach));
      windows(node, 1) = time + random_.between(0, reach);
    }
    windows(0, 1) = time + reach + 100;
    return fmt::format("{}\n{}{}", size_, rows_of(travel), rows_of(windows));
  }

  std::string fleet() {
    std::string text = header("CVRP", size_ + 1) + "CAPACITY : 100\n" +
                       coordinates(size_ + 1, 100) + "DEMAND_SECTION\n1 0\n";
    for (int node = 2; node <= size_ + 1; ++node)
      text += fmt::format("{} {}\n", node, random_.between(1, 30));
    return text + "DEPOT_SECTION\n1\n-1\nEOF\n";
  }

  std::string matrices(int count) {
    std::string text = fmt::format("{}\n", size_);
    for (; count > 0; --count) text += "\n" + rows_of(square(0, 99));
    return text;
  }

 private:
  Numbers draw(std::int64_t low, std::int64_t high) {
    Numbers numbers(size_);
    for (std::int64_t& number : numbers) number = random_.between(low, high);
    return numbers;
  }

  /// Uniform on `total` × (centre ± spread / 2), and not negative.
  Numbers around(std::int64_t total, double centre, double spread) {
    const auto scale = static_cast<double>(total);
    Numbers numbers = draw(std::llround(scale * (centre - spread / 2)),
                           std::llround(scale * (centre + spread / 2)));
    for (std::int64_t& number : numbers) number = std::max<std::int64_t>(number, 0);
    return numbers;
  }

  Matrix square(std::int64_t low, std::int64_t high) {
    Matrix matrix(size_, size_);
    for (std::int64_t& cell : matrix.cells) cell = random_.between(low, high);
    for (int index = 0; index < size_; ++index) matrix(index, index) = 0;
    return matrix;
  }

  static std::string rows_of(const Matrix& matrix) {
    std::string text;
    for (int row = 0; row < matrix.rows; ++row)
      text +=
          fmt::format("{}\n", fmt::join(&matrix(row, 0), &matrix(row, 0) + matrix.columns, " "));
    return text;
  }

  std::string table(std::string_view headings, const std::vector<Numbers>& columns) const {
    std::string text = fmt::format("name,{}\n", headings);
    for (int job = 0; job < size_; ++job) {
      text += fmt::format("J{}", job + 1);
      for (const Numbers& column : columns) text += fmt::format(",{}", column[job]);
      text += "\n";
    }
    return text;
  }

  std::string header(std::string_view type, int dimension) const {
    return fmt::format("NAME : {}-{}-{}\nTYPE : {}\nDIMENSION : {}\n", recipe_.kind, size_,
                       recipe_.seed, type, dimension);
  }

  std::string coordinates(int count, int extent) {
    std::string text = "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n";
    for (int node = 1; node <= count; ++node) {
      const std::int64_t x = random_.between(0, extent);
      text += fmt::format("{} {} {}\n", node, x, random_.between(0, extent));
    }
    return text;
  }

  const Recipe& recipe_;
  int size_;
  Random random_;
};

struct Kind {
  std::string_view name;
  std::string_view description;
  int most;
  std::string (*make)(Generator&);
};

constexpr std::array<Kind, 17> kKinds{{
    {"flowshop", "durations from 1 to 100", 100'000,
     [](Generator& g) { return g.flow_shop(false, false); }},
    {"flowshop-correlated", "each job is long or short on all machines", 100'000,
     [](Generator& g) { return g.flow_shop(true, false); }},
    {"flowshop-trend", "durations rise from machine to machine", 100'000,
     [](Generator& g) { return g.flow_shop(false, true); }},
    {"flowshop-correlated-trend", "both of the above", 100'000,
     [](Generator& g) { return g.flow_shop(true, true); }},
    {"jobshop", "random routes, durations from 1 to 99", 100'000,
     [](Generator& g) { return g.job_shop(); }},
    {"tardiness", "one machine; tightness T (0.6) and spread R (0.2) of the due dates", 100'000,
     [](Generator& g) { return g.tardiness(false); }},
    {"weighted-tardiness", "the same with weights from 1 to 10", 100'000,
     [](Generator& g) { return g.tardiness(true); }},
    {"release", "one machine; release dates up to 50.5 n times the spread (0.6)", 100'000,
     [](Generator& g) { return g.release_dates(); }},
    {"deadline", "one machine with weights; deadlines centred on tightness L (0.8), spread R (0.8)",
     100'000, [](Generator& g) { return g.deadlines(); }},
    {"heads-tails", "one machine; release dates and tails up to 50.5 n times the spread (0.8)",
     100'000, [](Generator& g) { return g.heads_and_tails(); }},
    {"tsp", "points in a square", 50'000, [](Generator& g) { return g.euclidean_tour(); }},
    {"atsp", "distances from 1 to 1000", 5000, [](Generator& g) { return g.explicit_tour(false); }},
    {"sop", "the same; each pair is ordered with probability tightness (0.1)", 5000,
     [](Generator& g) { return g.explicit_tour(true); }},
    {"tsptw", "windows reaching up to 100 times the spread (0.6) to each side", 5000,
     [](Generator& g) { return g.time_windows(); }},
    {"vrp", "capacity 100, demands from 1 to 30", 4999, [](Generator& g) { return g.fleet(); }},
    {"qap", "entries from 0 to 99", 5000, [](Generator& g) { return g.matrices(2); }},
    {"lop", "entries from 0 to 99; also an array for --problem cluster", 5000,
     [](Generator& g) { return g.matrices(1); }},
}};

}  // namespace

std::string describe_kinds() {
  std::string text =
      fmt::format("  {:<27}Taillard's flow shops\n  {:<27}Taillard's 15 x 15 job shops\n",
                  "ta001 ... ta120", "ta01 ... ta10");
  for (const Kind& kind : kKinds) text += fmt::format("  {:<27}{}\n", kind.name, kind.description);
  return text;
}

std::string generate(const Recipe& recipe) {
  if (auto named = taillard_instance(lower(recipe.kind))) return *named;
  const auto* kind = std::find_if(kKinds.begin(), kKinds.end(),
                                  [&](const Kind& known) { return known.name == recipe.kind; });
  if (kind == kKinds.end())
    throw InputError(fmt::format("the kind {} is unknown; choose from\n{}", quote(recipe.kind),
                                 trim(describe_kinds(), "\n")));
  if (recipe.size < 1 || recipe.size > kind->most)
    throw InputError(fmt::format("the size of {} must be from 1 to {}", kind->name, kind->most));
  if (recipe.machines < 1 || recipe.machines > 1000)
    throw InputError("the number of machines must be from 1 to 1000");
  for (const double parameter : {recipe.tightness.value_or(0), recipe.spread.value_or(0)}) {
    if (!(parameter >= 0) || parameter > 100)
      throw InputError("the tightness and the spread must be from 0 to 100");
  }
  Generator generator(recipe);
  return kind->make(generator);
}

}  // namespace stagewise::detail
