// Where a file can be read in ways that give different answers, its reader asks, and reads on. The
// user then gets all the questions at once, each with the option for each way.
#pragma once

#include <span>
#include <vector>

#include "host/problems/options.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {

struct Answer {
  ProblemOption option;
  std::string value;  ///< Empty for a flag.
  std::string meaning;

  /// The option and its value, quoted for a shell.
  std::string typed() const;
};

struct Question {
  std::string file;
  int line = 0;  ///< Zero if it has no one line.
  std::string text;
  std::vector<Answer> answers;
};

class OpenQuestions : public InputError {
 public:
  /// `fault` is an error that the reader met after it had asked.
  explicit OpenQuestions(std::vector<Question> open, const std::string& fault = "");

  std::vector<Question> questions;
};

/// The file and the line, as messages start with them.
std::string position_in(const std::string& path, int line);

}  // namespace stagewise::detail
