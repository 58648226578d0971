#include "parser.hpp"

#include <algorithm>
#include <bit>

namespace ptxsim {
namespace {

class Tokens {
 public:
  explicit Tokens(std::string_view text) : text_(text) { next(); }

  std::string_view peek() const { return token_; }

  std::string next() {
    std::string last(token_);
    skip_blanks();
    const u64 begin = at_;
    if (at(0) == '"') {
      at_ = text_.find('"', at_ + 1) + 1;
    } else if (in_word(at(0))) {
      while (in_word(at(0)) || (at(0) == ':' && at(1) == ':')) at_ += at(0) == ':' ? 2 : 1;
    } else if (at_ < text_.size()) {
      ++at_;
    }
    token_ = text_.substr(begin, at_ - begin);
    return last;
  }

  bool accept(std::string_view token) { return token_ == token && (next(), true); }

  void expect(std::string_view token) {
    if (accept(token)) return;
    stop("PTX syntax that is not implemented, near: " +
         std::string(text_.substr(std::max<i64>(0, at_ - 80), 120)));
  }

  std::string signed_word() { return accept("-") ? "-" + next() : next(); }

  std::string_view braces() {
    const u64 begin = at_;
    for (int depth = 1; depth > 0 && at_ < text_.size(); ++at_) {
      if (at(0) == '/') skip_blanks();
      depth += (at(0) == '{') - (at(0) == '}');
    }
    const std::string_view inside = text_.substr(begin, at_ - 1 - begin);
    next();
    return inside;
  }

  void skip_line() {
    at_ = std::min(text_.size(), text_.find('\n', at_));
    next();
  }

 private:
  static bool in_word(char c) {
    return std::isalnum(c) || c == '_' || c == '$' || c == '%' || c == '.';
  }
  char at(int ahead) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  void skip_blanks() {
    for (;;) {
      if (std::isspace(at(0))) {
        ++at_;
      } else if (at(0) == '/' && at(1) == '/') {
        at_ = std::min(text_.size(), text_.find('\n', at_));
      } else if (at(0) == '/' && at(1) == '*') {
        at_ = text_.find("*/", at_) + 2;
      } else {
        return;
      }
    }
  }

  std::string_view text_, token_;
  u64 at_ = 0;
};

bool is_space(std::string_view word) {
  word = word.substr(0, word.find('.', 1));
  return word == ".reg" || word == ".global" || word == ".const" || word == ".shared" ||
         word == ".local" || word == ".param";
}

/// The directives before a name. Inline assembly may run them together, as in `.reg.b32`.
Variable parse_attributes(Tokens& tokens) {
  Variable variable;
  u64 width = 1;
  while (tokens.peek().starts_with('.')) {
    const std::string run = tokens.next();
    for (u64 begin = 0, end; begin < run.size(); begin = end) {
      end = run.find('.', begin + 1);
      const std::string word = run.substr(begin, end - begin);
      const u64 digits = word.find_first_of("0123456789");
      if (is_space(word)) {
        if (variable.space.empty()) variable.space = word.substr(1);
      } else if (word == ".align") {
        variable.alignment = literal(tokens.next());
      } else if (word == ".v2" || word == ".v4") {
        width = word[2] - '0';
      } else if (digits != word.npos) {
        variable.type = word.substr(1);
        variable.element_bytes =
            std::stoi(word.substr(digits)) / 8 * (word.ends_with("x2") ? 2 : 1);
      }
    }
  }
  variable.bytes = variable.element_bytes * width;
  variable.alignment = std::max(variable.alignment, variable.bytes);
  return variable;
}

Variable parse_name(Tokens& tokens, Variable variable) {
  variable.name = tokens.next();
  if (tokens.accept("<")) {
    tokens.next();
    tokens.expect(">");
    variable.name += "<>";
  }
  while (tokens.accept("[")) {
    variable.bytes *= tokens.peek() == "]" ? 0 : literal(tokens.next());
    tokens.expect("]");
  }
  if (!tokens.accept("=")) return variable;
  while (tokens.peek() != ";" && !tokens.peek().empty()) {
    if (tokens.accept("{") || tokens.accept("}") || tokens.accept(",")) continue;
    std::string item = tokens.signed_word();
    if (item == "generic") {
      tokens.expect("(");
      item = tokens.next();
      tokens.expect(")");
    }
    variable.initial.emplace_back(item, tokens.accept("+") ? literal(tokens.signed_word()) : 0);
  }
  return variable;
}

std::vector<Variable> parse_parameters(Tokens& tokens) {
  std::vector<Variable> list;
  if (!tokens.accept("(")) return list;
  while (!tokens.accept(")")) {
    list.push_back(parse_name(tokens, parse_attributes(tokens)));
    tokens.accept(",");
  }
  return list;
}

Operand parse_operand(Tokens& tokens) {
  Operand operand;
  if (tokens.accept("{") || tokens.accept("(")) {
    while (!tokens.accept("}") && !tokens.accept(")")) {
      operand.items.push_back(tokens.signed_word());
      tokens.accept(",");
    }
    return operand;
  }
  const bool address = tokens.accept("[");
  operand.negated = tokens.accept("!");
  do operand.items.push_back(tokens.signed_word());
  while (tokens.accept("|"));
  if (tokens.accept("+") || tokens.peek() == "-") operand.offset = literal(tokens.signed_word());
  if (address) tokens.expect("]");
  return operand;
}

}  // namespace

u64 literal(const std::string& text, int float_bits) {
  const char radix = text.size() > 2 && text[0] == '0' ? std::tolower(text[1]) : ' ';
  if (radix == 'f' || radix == 'd') return std::stoull(text.substr(2), nullptr, 16);
  if (radix == 'b') return std::stoull(text.substr(2), nullptr, 2);
  if (text.find('.') == text.npos) return std::stoull(text, nullptr, 0);
  return float_bits == 32 ? std::bit_cast<u32>(std::stof(text))
                          : std::bit_cast<u64>(std::stod(text));
}

Module::Module(Image from) : image(std::move(from)) {
  Tokens tokens(image.ptx);
  for (bool external = false; !tokens.peek().empty();) {
    const std::string word(tokens.peek());
    if (word == ".entry" || word == ".func") {
      tokens.next();
      Function function;
      function.results = parse_parameters(tokens);
      const std::string name = tokens.next();
      function.parameters = parse_parameters(tokens);
      while (tokens.peek() != "{" && tokens.peek() != ";") {
        const std::string directive = tokens.next();
        if (directive == ".pragma") tokens.skip_line();
        if (directive != ".maxntid" && directive != ".reqntid") continue;
        function.most_threads = literal(tokens.next());
        while (tokens.accept(",")) function.most_threads *= literal(tokens.next());
      }
      if (tokens.accept(";")) continue;
      function.body = tokens.braces();
      (word == ".entry" ? kernels : functions)[name] = function;
    } else if (is_space(word)) {
      Variable variable = parse_name(tokens, parse_attributes(tokens));
      variable.external = external;
      variables[variable.name] = variable;
    } else if (tokens.accept(".file")) {
      const std::string number = tokens.next(), path = tokens.next();
      files[number] = path.substr(1, path.size() - 2);
    } else if (word == "{") {
      tokens.braces();
    } else {
      external = tokens.next() == ".extern";
    }
  }
}

std::vector<Statement> Module::parse(const Function& function) const {
  std::vector<Statement> statements;
  std::map<std::string, std::string>
      callers;  // A library's line is charged to the line that calls it.
  std::string line;
  Tokens tokens(function.body);
  const auto position = [&] {
    const std::string file = files.at(tokens.next()), row = tokens.next();
    return std::pair(file + ":" + row, tokens.next());
  };
  while (!tokens.peek().empty()) {
    Statement statement;
    const char* const begin = tokens.peek().data();
    if (tokens.accept(";")) continue;
    if (tokens.peek() == ".pragma") {
      while (tokens.next() != ";") {
      }
      continue;
    }
    if (tokens.accept(".loc")) {
      const auto [place, column] = position();
      line = place;
      while (tokens.accept(",")) {
        if (tokens.next() != "inlined_at") {
          do tokens.next();
          while (tokens.accept("+"));
        } else if (const auto outer = position(); place.find("/include/") != place.npos) {
          line = callers[outer.first + ":" + outer.second];
        }
      }
      callers[std::string(place).append(":").append(column)] = line;
      continue;
    }
    if (is_space(tokens.peek())) {
      const Variable attributes = parse_attributes(tokens);
      statement.kind = Statement::kDeclaration;
      do {
        statement.variable = parse_name(tokens, attributes);
        statements.push_back(statement);
      } while (tokens.accept(","));
      continue;
    }
    if (tokens.accept("@")) {
      statement.guard_negated = tokens.accept("!");
      statement.guard = tokens.next();
    }
    statement.word = tokens.next();
    if (statement.word == "{" || statement.word == "}") {
      statement.kind = statement.word == "{" ? Statement::kOpen : Statement::kClose;
    } else if (tokens.accept(":")) {
      statement.kind = tokens.accept(".branchtargets") ? Statement::kTargets : Statement::kLabel;
      if (tokens.peek() == ".callprototype")
        while (tokens.next() != ";") {
        }
    }
    if (statement.kind == Statement::kInstruction || statement.kind == Statement::kTargets) {
      if (tokens.peek() != ";") {
        do statement.operands.push_back(parse_operand(tokens));
        while (tokens.accept(","));
      }
      statement.text = {begin, &tokens.peek().front()};
      statement.line = line;
      tokens.expect(";");
    }
    statements.push_back(std::move(statement));
  }
  return statements;
}

}  // namespace ptxsim
