#include "host/api/user_settings.hpp"

#include <fmt/format.h>

#include <mutex>

#include "host/api/selftest.hpp"
#include "host/support/decimal.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

/// Each GPU is checked once in a process.
std::string doubt_about(int device) {
  struct Check {
    std::once_flag done;
    std::string doubt;
  };
  static std::vector<Check> checks(survey_devices().devices.size());
  Check& check = checks.at(device);
  std::call_once(check.done, [&] { check.doubt = quick_engine_comparison(device); });
  return check.doubt;
}

template <class Field>
void require_in_range(const SearchOption& option, const Field& field) {
  if constexpr (requires { field.has_value(); }) {
    if (field) require_in_range(option, *field);
  } else if constexpr (std::is_signed_v<Field>) {
    if (field >= 0 && (option.most == kInfinity || field <= static_cast<Field>(option.most)))
      return;
    const std::string range = fmt::format(
        "be {}from {} to {}", option.most == 1 ? "a fraction " : "", option.least, option.most);
    throw InputError(fmt::format("the option {} must {}", keyword_of(option.name),
                                 option.most == kInfinity ? "not be negative" : range));
  }
}

}  // namespace

std::string keyword_of(std::string_view name) {
  std::string keyword(name);
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

Settings settings_from(const Options& options) {
  for_each_search_option(options, [](const SearchOption& option, const auto& field) {
    require_in_range(option, field);
  });

  Settings settings;
  static_cast<Options&>(settings) = options;
  settings.distrust_device = doubt_about;
  return settings;
}

std::int64_t parse_upper_bound(const std::string& text, const Facts& facts) {
  std::optional<Decimal> number = parse_decimal(trim(text));
  if (!number) throw InputError("the upper bound must be a number, not " + quote(text));
  if (facts.maximise) number->digits = -number->digits;
  return facts.value_scale()
      .multiplied(*number)
      .scaled_down(facts.value_decimals)
      .value_or(number->digits > 0 ? kInfinity : -kLargestValue);
}

std::size_t parse_memory(const std::string& text) {
  const std::string lowered = lower(trim(text));
  const std::size_t digits = std::min(lowered.find_first_not_of("0123456789."), lowered.size());
  const std::optional<Decimal> number = parse_decimal(lowered.substr(0, digits));
  const std::string_view unit = trim(std::string_view(lowered).substr(digits));
  const std::size_t power = unit.empty() ? 0 : std::string_view("bkmgt").find(unit[0]);
  const bool known =
      power != std::string_view::npos &&
      (unit.size() <= 1 || (power > 0 && (unit.substr(1) == "b" || unit.substr(1) == "ib")));
  long double bytes = number && known ? static_cast<long double>(number->digits) : 0;
  for (std::size_t step = 0; known && step < power; ++step) bytes *= 1024;
  for (int place = 0; number && place < number->places; ++place) bytes /= 10;
  if (bytes < 1)
    throw InputError("the memory limit must be a size such as 512M or 4G, not " + quote(text));
  return static_cast<std::size_t>(std::min(bytes, 1e18L));
}

EngineChoice parse_engine(const std::string& text) {
  if (text == "auto") return EngineChoice::kAuto;
  if (text == "cpu") return EngineChoice::kCpu;
  if (text == "cuda") return EngineChoice::kCuda;
  throw InputError("the engine must be auto, cpu or cuda, not " + quote(text));
}

}  // namespace stagewise::detail
