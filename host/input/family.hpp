// All that the rest of the program knows of a problem family. Each family has a file in its
// problem's `formats` folder, whose `families::NAME::describe()` returns its `Family`, and a line
// in host/registry/families.inc. Help, detection, reports and self-tests derive from `Family`.
#pragma once

#include "host/input/tables/sheet.hpp"
#include "host/input/text/generator.hpp"
#include "host/input/text/json_form.hpp"
#include "host/input/text/tsplib_file.hpp"

namespace stagewise::detail {

/// Readers throw `InputError`, or `ParseError` with the line.
using Reader = Instances (*)(const Text&);

/// A format that announces itself.
struct KeywordFormat {
  std::string_view description;
  bool (*recognises)(const Text&);
  Reader read;
};

/// A format of numbers alone. All are tried, and the user is asked if several fit.
struct BareFormat {
  enum class Fit : std::uint8_t {
    kStrict,
    kLoose,      ///< Many files of other formats fit it too.
    kOnRequest,  ///< Nearly any file fits: it yields to a strict format, and must be asked for.
    kLast,       ///< The format counts only if no other fits.
  };

  std::string_view description;
  std::string_view example;  ///< A tiny file, with ` / ` between its lines.
  Reader read;
  Fit fit = Fit::kStrict;
  /// A size and then a square. Only a file that starts so is told that this format is nearest.
  bool starts_with_square = false;
  bool transposes = false;    ///< The reader honours --transpose.
  std::string_view also_for;  ///< Another family that `classify` may find its instances to be of.
};

struct TsplibFormat {
  std::vector<std::string_view> types;  ///< In lower case.
  Instance (*read)(TsplibFile&) = nullptr;
};

/// A table whose columns have roles.
struct SheetFormat {
  /// Null for the one family that takes, or else refuses, the tables that fit no other.
  bool (*fits)(const Sheet&) = nullptr;
  Instance (*read)(Sheet&) = nullptr;
};

/// A table that is one matrix.
struct MatrixFormat {
  std::optional<Instance> (*read)(Records&) = nullptr;  ///< Nothing if the table is no matrix.
  bool unasked = false;                                 ///< Also tried without --problem.
};

/// A kind for `stagewise generate`.
struct RandomKind {
  std::string_view name;
  std::string_view description;
  int largest_size;
  std::string (*make)(Generator&);
};

/// Published instances that are generated from their seeds.
struct NamedInstances {
  std::string_view names;
  std::string_view description;
  std::optional<std::string> (*make)(const std::string& name) = nullptr;
};

/// A small instance on which `stagewise selftest` compares the engines. Each model needs one.
struct SelfTestCase {
  std::string title;
  Recipe recipe;
  ProblemOptions options{};
};

struct Family {
  std::string_view name;                     ///< As `--problem` takes it.
  std::vector<std::string_view> objectives;  ///< The default first.
  bool maximises = false;
  SolutionForm form = SolutionForm::kOrder;
  std::vector<ProblemOption> options;

  /// Only for families that share their readers: converts the data to that of the family which the
  /// data and the options call for, and names this in the facts.
  void (*classify)(Instance&, const ProblemOptions&) = nullptr;

  /// The facts already have the objective, and `value_decimals` equal to `time_decimals`. `build`
  /// may change them, and take the data.
  std::unique_ptr<Problem> (*build)(Instance&, const ProblemOptions&);

  Instance (*read_json)(JsonForm&);
  std::string_view telling_key;  ///< A JSON form that has this key needs no `problem`.
  std::string_view usual_form;   ///< What to tell a user whose file is in no form of the family.
  TsplibFormat tsplib;
  SheetFormat table;
  MatrixFormat matrix;
  std::vector<KeywordFormat> keyword_formats;
  std::vector<BareFormat> bare_formats;

  NamedInstances named_instances;
  std::vector<RandomKind> random_kinds;
  std::vector<SelfTestCase> self_tests;
};

}  // namespace stagewise::detail
