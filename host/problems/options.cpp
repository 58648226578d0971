#include "host/problems/options.hpp"

#include "host/support/decimal.hpp"

namespace stagewise::detail {

void ProblemOptions::set(const ProblemOption& option, std::string value) {
  if (option.kind == ProblemOption::Kind::kCount) {
    constexpr std::int64_t kLargestCount = 1'000'000'000;
    value = std::to_string(parse_count("--" + std::string(option.name), value, 1, kLargestCount));
  }
  const std::map<std::string_view, std::string*> common{{"problem", &problem},
                                                        {"objective", &objective},
                                                        {"round", &round},
                                                        {"encoding", &encoding},
                                                        {"decimal-mark", &decimal_mark}};
  if (common.contains(option.name)) {
    *common.at(option.name) = std::move(value);
  } else if (!value.empty()) {
    std::string& text = of_families[std::string(option.name)];
    text = option.kind == ProblemOption::Kind::kList && !text.empty() ? text + "," + value : value;
  }
}

std::string ProblemOptions::text(const ProblemOption& option) const {
  return has(option) ? of_families.find(option.name)->second : "";
}

int ProblemOptions::count(const ProblemOption& option) const {
  return has(option) ? std::stoi(text(option)) : 0;
}

}  // namespace stagewise::detail
