#include "host/registry/generate.hpp"

#include <fmt/format.h>

#include "host/registry/registry.hpp"

namespace stagewise::detail {

std::string describe_kinds() {
  std::string text;
  const auto add = [&](std::string_view name, std::string_view description) {
    text += fmt::format("  {:<27}{}\n", name, description);
  };
  for (const Family& family : all_families()) {
    const NamedInstances& named = family.named_instances;
    if (named.make != nullptr) add(named.names, named.description);
    for (const RandomKind& kind : family.random_kinds) add(kind.name, kind.description);
  }
  return text;
}

std::string generate(const Recipe& recipe) {
  const RandomKind* kind = nullptr;
  for (const Family& family : all_families()) {
    if (const auto make = family.named_instances.make) {
      if (auto named = make(lower(recipe.kind))) return *named;
    }
    for (const RandomKind& known : family.random_kinds)
      kind = known.name == recipe.kind ? &known : kind;
  }
  if (kind == nullptr)
    throw InputError(fmt::format("the kind {} is unknown; choose from\n{}", quote(recipe.kind),
                                 trim(describe_kinds(), "\n")));
  if (recipe.size < 1 || recipe.size > kind->largest_size)
    throw InputError(
        fmt::format("the size of {} must be from 1 to {}", kind->name, kind->largest_size));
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
