#include "host/input/text/json_form.hpp"

namespace stagewise::detail {

void JsonForm::allow_only(std::initializer_list<std::string_view> keys) const {
  std::vector<std::string_view> all{"problem", "name", "names", "objective"};
  all.insert(all.end(), keys);
  root.allow_only(all);
}

MatrixInput JsonForm::matrix(const std::string& key, Sign sign) {
  count_items(key);
  return {root[key].matrix(items, -1, sign), items};
}

std::vector<Number> JsonForm::square(const std::string& key, Sign sign) {
  count_items(key);
  return root[key].matrix(items, items, sign);
}

Precedences JsonForm::precedences() const {
  Precedences pairs;
  if (!root.has("precedences")) return pairs;
  for (const JsonField& pair : root["precedences"].items()) {
    const auto ends = pair.items(2);
    pairs.emplace_back(ends[0].integer(1, items) - 1, ends[1].integer(1, items) - 1);
  }
  return pairs;
}

void JsonForm::describe(Facts& facts) const {
  if (root.has("name")) facts.instance = root["name"].text();
  if (root.has("objective")) facts.objective = root["objective"].text();
  if (!root.has("names") || !facts.names.empty()) return;
  for (const JsonField& name : root["names"].items(items)) facts.names.push_back(name.text());
}

}  // namespace stagewise::detail
