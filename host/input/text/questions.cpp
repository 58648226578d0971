#include "host/input/text/questions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

std::string message_of(std::span<const Question> questions, const std::string& fault) {
  constexpr std::size_t kWidestOption = 44;
  std::string text =
      questions.size() == 1
          ? "one point is open, and could change the answer."
          : fmt::format("{} points are open, and could change the answer.", questions.size());
  for (const auto& [file, line, question, answers] : questions) {
    text += "\n" + position_in(file, line) + question;
    std::size_t width = 0;
    for (const Answer& answer : answers) width = std::max(width, answer.typed().size());
    for (const Answer& answer : answers)
      text += fmt::format("\n    {:<{}}  # {}", answer.typed(), std::min(width, kWidestOption),
                          answer.meaning);
  }
  return fault.empty() ? text
                       : text + "\nThere is also a fault, unless an option removes it.\n" + fault;
}

}  // namespace

std::string Answer::typed() const {
  const auto is_safe = [](unsigned char letter) {
    return letter < 0x80 &&
           (std::isalnum(letter) != 0 ||
            std::string_view("=,.:_-/+").find(static_cast<char>(letter)) != std::string_view::npos);
  };
  std::string text = fmt::format("--{}", option.name);
  if (value.empty()) return text;
  text += value.starts_with('-') ? "=" : " ";
  if (std::ranges::all_of(value, is_safe)) return text + value;
  text += "'";
  for (const char letter : printable(value))
    text += letter == '\'' ? R"('\'')" : std::string{letter};
  return text + "'";
}

OpenQuestions::OpenQuestions(std::vector<Question> open, const std::string& fault)
    : InputError(message_of(open, fault)), questions(std::move(open)) {}

std::string position_in(const std::string& path, int line) {
  return (path == "-" ? "standard input" : path) + (line > 0 ? fmt::format(":{}: ", line) : ": ");
}

}  // namespace stagewise::detail
