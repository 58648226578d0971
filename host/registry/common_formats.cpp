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

/// Null if the table is no matrix.
const Family* family_of_matrix(const Sheet& sheet, const Family* asked) {
  const auto reads_matrix = [](const Family& family) { return family.matrix.read != nullptr; };
  if (!sheet.table.has_header) {
    if (asked != nullptr && reads_matrix(*asked)) return asked;
    throw ParseError(
        sheet.table.header.line,
        "the table has no header; add one, or say what the matrix is with --problem: " +
            family_names(reads_matrix));
  }
  if (asked != nullptr && reads_matrix(*asked) && asked->table.read == nullptr) return asked;
  return first_family([&](const Family& family) {
    return family.matrix.takes_labelled && (asked == nullptr || asked == &family) &&
           sheet.is_labelled_matrix();
  });
}

const Family& family_of_table(const Sheet& sheet, const Family* asked) {
  const auto fits = [&](const Family& family) {
    return family.table.fits != nullptr && family.table.fits(sheet);
  };
  if (asked != nullptr && fits(*asked)) return *asked;
  if (const Family* const family = first_family(fits)) return *family;
  return *first_family([](const Family& family) {
    return family.table.read != nullptr && family.table.fits == nullptr;
  });
}

}  // namespace

Instances read_json(const Text& text) {
  const nlohmann::json document = parse_json(text.content);
  JsonForm form{text, JsonField(document, "")};
  if (form.root.has("status")) form.root.fail("is a result, not an instance");
  const Family* const family = form.root.has("problem")
                                   ? find_family(lower(trim(form.root["problem"].text())))
                                   : first_family(&Family::is_default_in_json);
  if (family == nullptr) form.root["problem"].fail("must be one of " + family_names());
  Instance instance = family->read_json(form);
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
  Sheet sheet(text);
  const Family* const asked = find_family(text.options.problem);
  if (const Family* const family = family_of_matrix(sheet, asked))
    return just(family->matrix.read(sheet));
  sheet.assign_roles();
  return just(family_of_table(sheet, asked).table.read(sheet));
}

}  // namespace stagewise::detail
