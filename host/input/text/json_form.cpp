#include "host/input/text/json_form.hpp"

namespace stagewise::detail {

void JsonForm::allow_only(std::initializer_list<std::string_view> keys) const {
  std::vector<std::string_view> all{"problem", "name", "names", "objective"};
  all.insert(all.end(), keys);
  root.allow_only(all);
}

MatrixInput JsonForm::sole_matrix() {
  allow_only({"matrix"});
  count_items("matrix");
  return {root["matrix"].matrix(items, -1, Sign::kAny), items};
}

Precedences JsonForm::precedences() const {
  Precedences pairs;
  for (const JsonField& pair : root.items_of("precedences")) {
    const auto ends = pair.items(2);
    pairs.emplace_back(ends[0].integer(1, items) - 1, ends[1].integer(1, items) - 1);
  }
  return pairs;
}

void JsonForm::describe(Facts& facts) const {
  if (root.has("name")) facts.instance = root["name"].text();
  if (root.has("objective")) facts.objective = root["objective"].text();
  if (facts.names.empty()) facts.names = collect(root.items_of("names", items), &JsonField::text);
}

}  // namespace stagewise::detail
