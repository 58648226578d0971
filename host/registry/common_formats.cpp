#include "host/registry/common_formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/registry/registry.hpp"

namespace stagewise::detail {
namespace {

template <class Condition>
const Family* first_family(Condition holds) {
  const auto found = std::ranges::find_if(all_families(), holds);
  return found == all_families().end() ? nullptr : &*found;
}

/// The shops share their tables, and `classify` sorts them out.
const Family* family_of_table(const Sheet& sheet, const Family* asked) {
  const auto fits = [&](const Family& family) {
    return family.table.fits != nullptr && family.table.fits(sheet);
  };
  if (asked != nullptr && (asked->classify == nullptr || fits(*asked))) return asked;
  const Family* const fitting = first_family([&](const Family& family) {
    return (asked == nullptr || family.classify == asked->classify) && fits(family);
  });
  return fitting != nullptr ? fitting : first_family([](const Family& family) {
    return family.table.read != nullptr && family.table.fits == nullptr;
  });
}

const Family& family_of_json(const JsonField& root, const std::string& asked) {
  if (root.has("problem")) {
    const Family* const named = find_family(lower(trim(root["problem"].text())));
    if (named == nullptr) root["problem"].fail("must be one of " + family_names());
    return *named;
  }
  const Family* const told = asked.empty() ? first_family([&](const Family& family) {
    return root.has(std::string(family.telling_key));
  })
                                           : find_family(asked);
  if (told == nullptr)
    root.fail(
        R"(has no `problem` key, as in {"problem": "tsp", "distances": [[0, 5], [5, 0]]}; the problems are )" +
        family_names());
  return *told;
}

}  // namespace

Instances read_json(const Text& text) {
  const nlohmann::json document = parse_json(text.content);
  JsonForm form{text, JsonField(document, "")};
  if (form.root.has("status")) form.root.fail("is a result, not an instance");
  Instance instance = family_of_json(form.root, text.options.problem).read_json(form);
  form.describe(instance.facts);
  instance.names_its_problem = true;
  return just(std::move(instance));
}

Instances read_tsplib(const Text& text) {
  TsplibFile file(text);
  std::vector<std::string> known;
  for (const Family& family : all_families()) {
    for (const std::string_view type : family.tsplib.types) {
      if (!type.empty()) known.push_back(upper(type));
      if (type != file.type) continue;
      file.facts.problem = family.name;
      file.facts.reading =
          type.empty() ? "a TSPLIB file" : "a TSPLIB file of the type " + upper(type);
      Instance instance = family.tsplib.read(file);
      file.require_all_used();
      return just(std::move(instance));
    }
  }
  const Token& type = file.key("type");
  throw ParseError(type.line,
                   fmt::format("TYPE {} is not a problem that can be solved here; {} are",
                               quote(type.text), fmt::join(known, ", ")));
}

Instances read_csv(const Text& text) {
  Records records(text);
  const Family* const asked = find_family(text.options.problem);
  for (const Family& family : all_families()) {
    const bool tried = asked == nullptr ? family.matrix.unasked
                                        : asked == &family && family.matrix.read != nullptr;
    if (!tried || !text.own_items(kColumnsOption).empty() || text.options.has(kRowsOption))
      continue;
    if (std::optional<Instance> instance = family.matrix.read(records))
      return just(std::move(*instance));
  }
  if (asked != nullptr && asked->table.read == nullptr && asked->classify == nullptr)
    throw LayoutError(records.rows[0].line, "the file is in no form of this problem");
  Sheet sheet(std::move(records));
  return just(family_of_table(sheet, asked)->table.read(sheet));
}

}  // namespace stagewise::detail
