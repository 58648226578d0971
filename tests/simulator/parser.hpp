// PTX text to statements. A module is only indexed; a function is parsed when it is first needed.
#pragma once

#include <vector>

#include "fatbin.hpp"

namespace ptxsim {

struct Variable {
  std::string name, space, type;
  u64 alignment = 1, element_bytes = 1, bytes = 0;
  bool external = false;
  std::vector<std::pair<std::string, i64>> initial;  ///< A number or a symbol, and an offset.
};

struct Operand {
  std::vector<std::string> items;  ///< Several for `{a, b}`, `(a, b)` and `a|b`.
  i64 offset = 0;
  bool negated = false;
};

struct Statement {
  enum Kind : u8 {
    kInstruction,
    kLabel,
    kTargets,
    kOpen,
    kClose,
    kDeclaration
  } kind = kInstruction;
  std::string word;  ///< The opcode or the label.
  std::string guard;
  bool guard_negated = false;
  std::vector<Operand> operands;
  Variable variable;
  std::string_view text;
  std::string line;  ///< The source line, under -lineinfo.
};

struct Function {
  std::vector<Variable> results, parameters;
  u64 most_threads = 1024;
  std::string_view body;
};

struct Module {
  explicit Module(Image from);
  std::vector<Statement> parse(const Function& function) const;

  Image image;
  std::map<std::string, Function> kernels, functions;
  std::map<std::string, Variable> variables;
  std::map<std::string, u64> addresses;  ///< Where the global and constant variables are.
  std::map<std::string, std::string> files;
};

/// The bits of a literal. A decimal fraction is rounded to a float of `float_bits`.
u64 literal(const std::string& text, int float_bits = 64);
inline bool is_literal(const std::string& text) { return text[0] == '-' || std::isdigit(text[0]); }

}  // namespace ptxsim
