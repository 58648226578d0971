// Statements to a program: resolves names, inlines calls and cuts the code into basic blocks.
#include <ranges>
#include <set>
#include <utility>

#include "decoder.hpp"

namespace ptxsim {
namespace {

bool is_type(const std::string& word) {
  return word == "pred" || (word.size() > 1 && std::isdigit(word[1]) &&
                            std::string("busf").find(word[0]) != word.npos);
}

struct Symbol {
  u32 holder;  ///< The register itself, or the constant that holds the address.
  bool in_call_frame = false;
};

struct Scope {
  std::map<std::string, Symbol> symbols;
  std::set<std::string> families;  ///< From `.reg %r<9>`; members are numbered as they are met.
  std::map<std::string, u32> labels;
};

class Lowering {
 public:
  Lowering(const Module& module, const std::string& kernel) : module_(module) {
    const Function& function = module.kernels.at(kernel);
    program.name = kernel;
    program.from_library = kernel.starts_with("_ZN3cub") || kernel.starts_with("_ZN6thrust");
    program.most_threads = function.most_threads;
    if (module.image.compiled.contains(kernel)) program.compiled = module.image.compiled.at(kernel);
    program.constants = {{kZero, 0}, {kTrue, 1}};
    dynamic_shared_ = program.registers++;
    Scope scope;
    for (const Variable& parameter : function.parameters) {
      program.parameters.emplace_back(reserve(program.parameter_bytes, parameter), parameter.bytes);
      scope.symbols[parameter.name] = {constant(program.parameters.back().first)};
    }
    current_ = new_block();
    exit_ = new_block();
    blocks_[exit_].push_back({.control = Control::kExit});
    expand(function, scope, exit_);
    program.shared_bytes = round_up(program.shared_bytes, 16);
    program.frame_bytes = round_up(program.frame_bytes, 16);
    program.constants.emplace_back(dynamic_shared_, program.shared_bytes);
    program.code = lay_out(std::move(blocks_));
    program.stretches.resize(program.code.back().stretch + 1);
    for (const Instruction& instruction : program.code) {
      program.stretches[instruction.stretch].instructions += instruction.statement != nullptr;
      program.stretches[instruction.stretch].slots += instruction.slots;
    }
  }

  Program program;

 private:
  static u64 reserve(u64& used, const Variable& variable) {
    used = round_up(used, variable.alignment) + variable.bytes;
    return used - variable.bytes;
  }

  u32 constant(u64 bits) {
    const auto [found, fresh] = constants_.try_emplace(bits, program.registers);
    if (fresh) program.constants.emplace_back(program.registers++, bits);
    return found->second;
  }

  u32 new_block() {
    blocks_.emplace_back();
    return blocks_.size() - 1;
  }

  u32 shared_variable(const Variable& variable) {
    if (variable.external) return dynamic_shared_;
    if (!kernel_wide_.contains(variable.name)) {
      kernel_wide_[variable.name] = constant(reserve(program.shared_bytes, variable));
    }
    return kernel_wide_[variable.name];
  }

  void declare(const Variable& variable) {
    Scope& scope = scopes_.back();
    if (variable.name.ends_with("<>")) {
      scope.families.insert(variable.name.substr(0, variable.name.size() - 2));
    } else if (variable.space == "reg") {
      scope.symbols[variable.name] = {program.registers++};
    } else if (variable.space == "shared") {
      scope.symbols[variable.name] = {shared_variable(variable)};
    } else if (variable.space == "local" || variable.space == "param") {
      scope.symbols[variable.name] = {constant(reserve(program.frame_bytes, variable)), true};
    } else {
      stop("not implemented: the variable " + variable.name + " inside a function");
    }
  }

  Symbol resolve(const std::string& name, int float_bits = 64) {
    if (is_literal(name)) return {constant(literal(name, float_bits))};
    const std::string family = name.substr(0, name.find_last_not_of("0123456789") + 1);
    for (Scope& scope : std::views::reverse(scopes_)) {
      if (scope.symbols.contains(name)) return scope.symbols[name];
      if (scope.families.contains(family)) return scope.symbols[name] = {program.registers++};
    }
    if (name == "_") return {kSink};
    if (name == "WARP_SZ") return {constant(32)};
    if (module_.addresses.contains(name)) return {constant(module_.addresses.at(name))};
    if (module_.variables.contains(name)) return {shared_variable(module_.variables.at(name))};
    if (name[0] != '%') throw std::out_of_range(name);
    if (!kernel_wide_.contains(name)) {
      program.specials.emplace_back(kernel_wide_[name] = program.registers++, name);
    }
    return {kernel_wide_[name]};
  }

  u32 label(const std::string& name) {
    for (Scope& scope : std::views::reverse(scopes_)) {
      if (scope.labels.contains(name)) return scope.labels[name];
    }
    stop("unknown label " + name);
  }

  /// A label is visible in its whole scope, also before it.
  void open_scope(Scope scope, const std::vector<Statement>& statements, u64 at) {
    for (int depth = 0; at < statements.size() && depth >= 0; ++at) {
      const Statement& statement = statements[at];
      depth += (statement.kind == Statement::kOpen) - (statement.kind == Statement::kClose);
      if (depth == 0 && statement.kind == Statement::kLabel)
        scope.labels[statement.word] = new_block();
    }
    scopes_.push_back(std::move(scope));
  }

  /// Ends the present block, and goes on in `next`.
  void branch(Instruction jump, u32 target, u32 next) {
    jump.control = Control::kBranch;
    jump.taken = target;
    jump.untaken = jump.guard == kTrue && jump.guard_flip == 0 ? target : next;
    blocks_[current_].push_back(jump);
    current_ = next;
  }

  void expand(const Function& function, Scope parameters, u32 after) {
    auto [parsed, fresh] = program.statements.try_emplace(&function);
    if (fresh) parsed->second = module_.parse(function);
    const std::vector<Statement>& statements = parsed->second;
    std::vector<Scope> callers = std::exchange(scopes_, {});
    active_.insert(&function);
    open_scope(std::move(parameters), statements, 0);
    for (u64 at = 0; at < statements.size(); ++at) {
      const Statement& statement = statements[at];
      switch (statement.kind) {
        case Statement::kOpen:
          open_scope({}, statements, at + 1);
          break;
        case Statement::kClose:
          scopes_.pop_back();
          break;
        case Statement::kDeclaration:
          declare(statement.variable);
          break;
        case Statement::kTargets:
          tables_[statement.word] = &statement;
          break;
        case Statement::kLabel:
          branch({.slots = 0}, label(statement.word), label(statement.word));
          break;
        case Statement::kInstruction:
          translate(statement, after);
          break;
      }
    }
    branch({.slots = 0}, after, after);
    active_.erase(&function);
    scopes_ = std::move(callers);
  }

  bool call(const Statement& statement, Instruction instruction) {
    const auto& operands = statement.operands;
    const auto callable = [&](const Operand& operand) {
      return operand.items.size() == 1 &&
             (module_.functions.contains(operand.items[0]) || builtin_function(operand.items[0]));
    };
    const u64 at = std::ranges::find_if(operands, callable) - operands.begin();
    if (at == operands.size()) return false;
    const auto arguments =
        at + 1 < operands.size() ? operands[at + 1].items : std::vector<std::string>{};
    instruction.run = builtin_function(operands[at].items[0]);
    if (instruction.run != nullptr) {
      for (u64 index = 0; index < arguments.size(); ++index) {
        instruction.from.at(index) = resolve(arguments[index]).holder;
      }
      blocks_[current_].push_back(instruction);
      return true;
    }
    const Function& callee = module_.functions.at(operands[at].items[0]);
    if (active_.contains(&callee)) return false;
    Scope scope;
    for (u64 index = 0; index < callee.parameters.size(); ++index) {
      scope.symbols[callee.parameters[index].name] = resolve(arguments.at(index));
    }
    for (u64 index = 0; index < callee.results.size(); ++index) {
      scope.symbols[callee.results[index].name] = resolve(operands[0].items.at(index));
    }
    const u32 body = new_block(), after = new_block();
    branch(instruction, body, after);
    current_ = body;
    expand(callee, std::move(scope), after);
    return true;
  }

  void jump_by_table(const Statement& statement) {
    const u32 matches = program.registers++, index = resolve(statement.operands[0].items[0]).holder;
    u64 number = 0;
    for (const Operand& target : tables_.at(statement.operands[1].items[0])->operands) {
      const Handler compare = [](Warp& warp, const Instruction& in) {
        warp.write_predicate(in.to[0], mask_of([&](u64 lane) {
                               return u32(warp[in.from[0]][lane]) == in.form.offset;
                             }));
      };
      blocks_[current_].push_back({.run = compare,
                                   .to = {matches, kSink, kSink, kSink},
                                   .from = {index},
                                   .slots = 0,
                                   .form = {.offset = i64(number++)}});
      branch({.guard = matches, .slots = 0}, label(target.items[0]), new_block());
    }
  }

  void translate(const Statement& statement, u32 after) {
    Instruction instruction{.guard_flip = statement.guard_negated ? ~0u : 0,
                            .statement = &statement};
    if (!statement.guard.empty()) instruction.guard = resolve(statement.guard).holder;
    std::vector<std::string> parts(1);
    for (const char c : statement.word)
      c == '.' ? void(parts.emplace_back()) : parts.back().push_back(c);
    const std::string name = parts[0];
    if (name == "bra")
      return branch(instruction, label(statement.operands[0].items[0]), new_block());
    if (name == "ret" || name == "exit")
      return branch(instruction, name == "ret" ? after : exit_, new_block());
    if (name == "brx" && statement.guard.empty()) return jump_by_table(statement);
    if (name == "call" && call(statement, instruction)) return;
    Decoder decoder{
        statement,
        name,
        {parts.begin() + 1, parts.end()},
        [&](const std::string& item) { return resolve(item, instruction.form.type.bits).holder; },
        [&](const std::string& item) { return active_.size() > 1 || resolve(item).in_call_frame; },
        instruction};
    bool known = false;
    try {
      known =
          decode_memory(decoder) || decode_collective(decoder) ||
          (decoder.has_float_type() && name != "mov" && name != "selp" ? decode_float(decoder)
                                                                       : decode_integer(decoder));
    } catch (const std::out_of_range&) {
      known = false;
    }
    if (!known || !decoder.modifiers.empty()) {
      program.unsupported.emplace_back(statement.text);
      instruction.control = Control::kNone;
      instruction.run = [](Warp& warp, const Instruction& in) {
        warp.fault(in, std::countr_zero(warp.mask), "this PTX instruction is not implemented");
      };
    }
    if (instruction.slots == 0) instruction.latency = 0;
    blocks_[current_].push_back(instruction);
  }

  const Module& module_;
  std::vector<Scope> scopes_;
  std::vector<std::vector<Instruction>> blocks_;
  std::map<u64, u32> constants_;
  std::map<std::string, u32> kernel_wide_;
  std::map<std::string, const Statement*> tables_;
  std::set<const Function*> active_;
  u32 current_, exit_, dynamic_shared_;
};

}  // namespace

Type Decoder::take_type() {
  const auto found = std::ranges::find_if(modifiers, is_type);
  if (found == modifiers.end() || found->ends_with("128")) throw std::out_of_range("type");
  Type type =
      *found == "pred" ? Type::of('p', 1) : Type::of(found->front(), std::stoi(found->substr(1)));
  type.packed = found->ends_with("x2");
  modifiers.erase(found);
  return type;
}

bool Decoder::has_float_type() const {
  return std::ranges::any_of(modifiers,
                             [](const auto& word) { return is_type(word) && word[0] == 'f'; });
}

bool Decoder::emit(Handler run, float slots) {
  u64 written = 0, read = 0;
  for (const Operand& each : statement.operands) {
    if (each.offset != 0) return false;
    for (const std::string& item : each.items) {
      (&each == &operand(0) ? out.to.at(written++) : out.from.at(read++)) = value(item);
    }
    if (each.negated) out.form.negate = ~0u;
  }
  out.run = run;
  out.slots = slots;
  out.latency = std::max(5.0f, 3 * slots);
  return run != nullptr;
}

Program lower(const Module& module, const std::string& kernel) {
  return std::move(Lowering(module, kernel).program);
}

}  // namespace ptxsim
