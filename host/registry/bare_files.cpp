
#include <fmt/format.h>

#include "host/registry/common_formats.hpp"
#include "host/registry/registry.hpp"

namespace stagewise::detail {
namespace {

struct Reading {
  std::string_view problem;
  BareFormat::Fit fit;
  Instances instances;
  Inquiry inquiry;
};

struct Misfit {
  const Family* family;
  const BareFormat* format;
  ParseError error;
};

/// The first two lines of numbers.
struct Opening {
  explicit Opening(const Text& text) {
    Scanner scanner = Scanner::after_headings(text);
    first = scanner.row("a number");
    second = split(scanner.peek_line()).size();
  }

  bool counts_second(std::size_t field) const {
    return std::cmp_equal(parse_decimal(first[field].text).value_or(Decimal{}).digits, second);
  }

  std::vector<Token> first;
  std::size_t second;  ///< How many numbers it has.
};

Reading choose_reading(std::vector<Reading> readings, const Text& text) {
  using Fit = BareFormat::Fit;
  if (std::ranges::count(readings, Fit::kLast, &Reading::fit) < size_of(readings))
    std::erase_if(readings, [](const Reading& reading) { return reading.fit == Fit::kLast; });
  if (readings.size() == 2 && std::ranges::count(readings, Fit::kStrict, &Reading::fit) == 1)
    std::erase_if(readings, [](const Reading& reading) { return reading.fit == Fit::kOnRequest; });
  std::vector<Answer> answers;
  for (Reading& reading : readings) {
    if ((readings.size() == 1 &&
         (reading.fit != Fit::kOnRequest || !text.options.problem.empty())) ||
        text.extension == "." + std::string(reading.problem) ||
        reading.problem == text.options.problem)
      return std::move(reading);
    answers.push_back(
        {kProblemOption, std::string(reading.problem), reading.instances[0].facts.reading});
  }
  for (Reading& reading : readings) {
    if (reading.instances[0].names_its_problem) return std::move(reading);
  }
  throw OpenQuestions(
      {text.question(0, "the numbers do not say which problem they are.", answers)});
}

/// The format that got furthest, if any got past the first line.
const Misfit* nearest_of(const std::vector<Misfit>& misfits, const Opening& opening,
                         const Text& text) {
  const Misfit* nearest = nullptr;
  const auto reach = [](const Misfit& misfit) {
    return std::pair(misfit.error.line, misfit.format->fit != BareFormat::Fit::kLast);
  };
  for (const Misfit& misfit : misfits) {
    const bool asked = !text.options.problem.empty();
    if (misfit.error.line <= opening.first[0].line ||
        (misfit.format->starts_with_square && !asked && !opening.counts_second(0)))
      continue;
    if (nearest == nullptr || reach(misfit) > reach(*nearest)) nearest = &misfit;
  }
  return nearest;
}

}  // namespace

bool is_bare(const Text& text) {
  Scanner scanner(text.lines);
  std::string heading;
  while (!scanner.at_end() && !is_number(scanner.peek())) {
    // Rows of a table can start with a name, and then hold numbers; titles are few.
    if (scanner.line() > text.lines[std::min<std::size_t>(3, text.lines.size() - 1)].line)
      return false;
    heading = scanner.take_line("").text;
  }
  if (scanner.at_end() || scanner.peek_line().find_first_of(",;|") != std::string_view::npos)
    return false;
  const auto first = split(scanner.peek_line());
  const bool tabbed_header =
      heading.find('\t') != std::string::npos && split(heading, "\t").size() >= first.size();
  return std::all_of(first.begin(), first.end(), is_number) && !tabbed_header &&
         !is_csv_header(heading, first.size());
}

Instances read_bare(const Text& text) {
  const std::string& asked = text.options.problem;
  std::vector<Reading> readings;
  std::vector<Misfit> misfits;
  for (const Family& family : all_families()) {
    for (const BareFormat& format : family.bare_formats) {
      if ((!asked.empty() && asked != family.name && asked != format.also_for) ||
          (text.options.has(kTransposeOption) && !format.transposes))
        continue;
      // What one format has asked, or has used, does not hold for another.
      const Inquiry before = *text.inquiry;
      try {
        readings.push_back({family.name, format.fit, format.read(text), *text.inquiry});
        for (Instance& instance : readings.back().instances)
          instance.facts.reading.insert(0, format.description);
      } catch (const ParseError& error) {
        misfits.push_back({&family, &format, error});
      }
      *text.inquiry = before;
    }
  }
  if (!readings.empty()) {
    Reading chosen = choose_reading(std::move(readings), text);
    *text.inquiry = std::move(chosen.inquiry);
    return std::move(chosen.instances);
  }
  const Opening opening(text);
  const Misfit* const nearest = nearest_of(misfits, opening, text);
  // A shop of two machines that lacks a line must not pass for a table.
  if (nearest == nullptr || opening.first.size() != 2 || opening.second != 2 ||
      !opening.counts_second(1)) {
    try {
      return read_csv(text);
    } catch (const ParseError&) {
      if (nearest == nullptr) throw;
    }
  }
  const std::string form = fmt::format("{} ({}), as in `{}`", nearest->format->description,
                                       nearest->family->name, nearest->format->example);
  throw LayoutError(nearest->error.line,
                    fmt::format("the layout is unknown. The nearest is {}; read as that, {}", form,
                                nearest->error.what()));
}

}  // namespace stagewise::detail
