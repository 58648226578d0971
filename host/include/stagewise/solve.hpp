// Solving the built-in problems. See docs/reference/cpp.md. Part of the public API.
//
// Items are numbered from 1, and values are in the input's units. Bad input throws
// `std::invalid_argument` with the cause.
#pragma once

#include <concepts>
#include <memory>
#include <ranges>
#include <string_view>
#include <utility>
#include <vector>

#include "stagewise/options.hpp"

namespace stagewise {

namespace detail {
struct LoadedInstance;
}

class Field;

/// Named values: an instance or a part of one in the JSON form, or options.
using Fields = std::vector<std::pair<std::string, Field>>;

/// A number, a flag, a text, `Fields`, or a list, pair or optional of any of these.
class Field {
 public:
  Field(bool flag) : json_(flag ? "true" : "false") {}
  template <std::integral Integer>
  Field(Integer number) : json_(std::to_string(number)) {}
  /// A double stands for the shortest decimal that gives it, so 0.1 is exactly a tenth.
  Field(double number);
  Field(float number);
  Field(const char* text) : Field(std::string_view(text)) {}
  Field(std::string_view text);
  Field(const std::string& text) : Field(std::string_view(text)) {}
  Field(std::nullopt_t) : json_("null") {}
  Field(const Fields& fields);

  Field(std::initializer_list<Field> list) : json_(list_of(list)) {}
  template <std::ranges::input_range List>
  Field(const List& list) : json_(list_of(list)) {}
  template <class First, class Second>
  Field(const std::pair<First, Second>& pair) : Field({Field(pair.first), Field(pair.second)}) {}
  template <class Item>
  Field(const std::optional<Item>& item) : Field(item ? Field(*item) : Field(std::nullopt)) {}

  const std::string& json() const { return json_; }

 private:
  template <class List>
  static std::string list_of(const List& list) {
    std::string text = "[";
    for (const auto& item : list) text.append(text.size() > 1 ? "," : "").append(Field(item).json_);
    return text + "]";
  }

  std::string json_;
};

/// A problem fills the fields that it needs, as in the JSON result.
struct ProblemSolution {
  std::vector<int> sequence;
  std::vector<int> columns;
  std::vector<std::vector<int>> routes;
  std::vector<int> vehicles;
  std::vector<std::vector<int>> compartments;
  std::vector<std::vector<double>> starts;        ///< For each job, each operation's.
  std::vector<std::vector<double>> maintenances;  ///< For each machine, their starts.
  std::vector<std::vector<int>> sequences;        ///< For each of parallel machines, its jobs.
  /// For each job, each operation's, where there is a choice.
  std::vector<std::vector<int>> machines;
};

struct ProblemResult {
  Status status = Status::kUnknown;
  StoppedBy stopped_by = StoppedBy::kNothing;
  std::optional<double> value;
  std::optional<double> bound;
  std::optional<ProblemSolution> solution;
  /// With `Options::all_optima`: the count, whether it ran to its end, and the first few.
  std::uint64_t optima = 0;
  bool optima_complete = false;
  std::vector<ProblemSolution> solutions;
  std::vector<std::string> notes;  ///< How the input was read, and what befell the search.
  std::string engine;
  double seconds = 0;
  Statistics statistics;
  std::string json;     ///< As `stagewise solve --json` prints it, with every digit of each number.
  std::string read_as;  ///< One line on what the input was taken to be.
};

/// A validated instance with its objective. Copies share it, and threads may solve it at once.
class ProblemInstance {
 public:
  /// Reads a file in any format that `stagewise solve` takes. `options` are that command's problem
  /// and reading options, with `_` for `-`: {{"objective", "flowtime"}, {"no_wait", true}}.
  static ProblemInstance read(const std::string& path, const Fields& options = {});

  /// From the fields of the JSON form: {{"problem", "flowshop"}, {"times", times}}.
  static ProblemInstance build(const Fields& fields, const Fields& options = {});

  const std::string& name() const;
  const std::string& problem() const;
  const std::string& objective() const;

 private:
  friend class RoutePricer;
  friend ProblemResult solve(const ProblemInstance& instance, const Options& options,
                             const std::optional<ProblemSolution>& initial);

  explicit ProblemInstance(std::shared_ptr<const detail::LoadedInstance> loaded)
      : loaded_(std::move(loaded)) {}

  std::shared_ptr<const detail::LoadedInstance> loaded_;
};

/// `initial` is a feasible solution to start from. `Options::upper_bound` and progress reports are
/// whole numbers in the input's units; a report rounds its value and its bound away from each
/// other.
ProblemResult solve(const ProblemInstance& instance, const Options& options = {},
                    const std::optional<ProblemSolution>& initial = std::nullopt);

}  // namespace stagewise
