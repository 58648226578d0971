#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "host/support/errors.hpp"
#include "stagewise/solve.hpp"

namespace stagewise {
namespace {

template <class Real>
std::string finite_text(Real number) {
  if (std::isinf(number) && number > 0) return R"("inf")";
  if (!std::isfinite(number))
    throw InputError(fmt::format("a field holds {}, which is not a finite number", number));
  return fmt::format("{}", number);
}

}  // namespace

Field::Field(double number) : json_(finite_text(number)) {}

Field::Field(float number) : json_(finite_text(number)) {}

Field::Field(std::string_view text) {
  try {
    json_ = nlohmann::json(text).dump();
  } catch (const nlohmann::json::type_error&) {
    throw InputError("a field's text must be UTF-8");
  }
}

Field::Field(const Fields& fields) : json_("{") {
  for (const auto& [name, field] : fields)
    json_ += fmt::format("{}{}:{}", json_.size() > 1 ? "," : "", Field(name).json_, field.json_);
  json_ += '}';
}

}  // namespace stagewise
