// All that the rest of the program knows of a problem family. Each folder beside this file has a
// family.cpp, whose `families::FOLDER::describe()` returns one, and a line in
// host/registry/families.inc. Help, detection, reports and self-tests all derive from them.
#pragma once

#include "host/io/generator.hpp"
#include "host/io/json_form.hpp"
#include "host/io/sheet.hpp"
#include "host/io/tsplib_file.hpp"

namespace stagewise::detail {

/// Readers throw `InputError`, or `ParseError` with the line.
using Reader = Instances (*)(const Text&);

/// A format that announces itself.
struct KeywordFormat {
  bool (*recognises)(const Text&);
  Reader read;
};

/// A format of numbers alone. All are tried, and the user is asked if several fit.
struct BareFormat {
  enum class Fit : std::uint8_t {
    kStrict,
    kLoose,      ///< Many files of other formats fit it too.
    kOnRequest,  ///< Nearly all do, so it gives way to a strict one and else has to be asked for.
  };

  std::string_view description;
  Reader read;
  Fit fit = Fit::kStrict;
  std::string_view also_for;  ///< Another family that `classify` may find its instances to be of.
};

struct TsplibFormat {
  std::vector<std::string_view> types;  ///< In lower case.
  Instance (*read)(TsplibFile&) = nullptr;
};

/// A CSV table with a row for each item, and columns that have roles.
struct TableFormat {
  /// Null for the one family that takes, or else refuses, the tables that fit no other.
  bool (*fits)(const Sheet&) = nullptr;
  Instance (*read)(Sheet&) = nullptr;
};

/// A CSV table that is one matrix. It is read so if it has no header, or if the family has no
/// `TableFormat`.
struct MatrixFormat {
  Instance (*read)(Sheet&) = nullptr;
  bool takes_labelled = false;  ///< Also if it has the same labels down and across.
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

  /// The facts already have the objective, and `value_decimals` equal to `time_decimals`. It may
  /// change them, and take the data.
  std::unique_ptr<Problem> (*build)(Instance&, const ProblemOptions&);

  Instance (*read_json)(JsonForm&);
  bool is_default_in_json = false;  ///< For a JSON form without `problem`.
  TsplibFormat tsplib;
  TableFormat table;
  MatrixFormat matrix;
  std::vector<KeywordFormat> keyword_formats;
  std::vector<BareFormat> bare_formats;

  NamedInstances named_instances;
  std::vector<RandomKind> random_kinds;
  std::vector<SelfTestCase> self_tests;
};

}  // namespace stagewise::detail
