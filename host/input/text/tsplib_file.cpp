#include "host/input/text/tsplib_file.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

std::string without_extension(std::string_view name) {
  for (const std::string_view extension : {".tsp", ".atsp", ".sop", ".vrp"}) {
    if (name.ends_with(extension)) name.remove_suffix(extension.size());
  }
  return std::string(name);
}

}  // namespace

bool TsplibFile::recognises(const Text& text) {
  return text.has_heading("dimension", 2) || text.has_heading("edge_weight_type", 2) ||
         text.has_heading("node_coord_section", 1) || text.has_heading("type", 2);
}

TsplibFile::TsplibFile(const Text& source)
    : text(source), facts(source.facts("")), last_line_(source.lines.back().line) {
  for (const Token& line : text.lines) take(line);
  const char* shown = has("time_window_section") ? "tsptw" : "";
  for (const char* sign : {"demand_section", "linehaul_section", "vehicles", "capacity"})
    shown = has(sign) ? "cvrp" : shown;
  type = first_word("type", shown);
  if (!has("edge_weight_type") && !has("edge_weight_section") && !sections_.empty()) {
    throw ParseError(text.lines[0].line,
                     "the file has no EDGE_WEIGHT_TYPE; start it with a line such as "
                     "`EDGE_WEIGHT_TYPE: EUC_2D`");
  }
  const bool counted = !has("dimension") && has("node_coord_section");
  const std::string count = counted ? std::to_string(sections_["node_coord_section"].size()) : "";
  size = to_integer(
      counted ? Token{count, last_line_} : key("dimension"), "DIMENSION", 1,
      type == "tsp" || type == "atsp" || type == "sop" || type.empty() ? kMostCities : kMostSites);
  if (has("name") && !key("name").text.empty())
    facts.instance = without_extension(key("name").text);
  for (const char* harmless : {"name", "comment", "display_data_type", "node_coord_type",
                               "edge_weight_format", "best_known", "optimal_value"}) {
    unused_.erase(harmless);
  }
}

void TsplibFile::require_all_used() const {
  if (unused_.empty()) return;
  const Token& token = unused_.begin()->second;
  throw ParseError(
      token.line,
      fmt::format(
          "{} is not supported in this kind of file, and ignoring it could change the answer",
          quote(token.text)));
}

void TsplibFile::take(const Token& line) {
  const std::string_view word = line.text.substr(0, line.text.find_first_of(" \t:="));
  const Token rest{trim(trim(line.text.substr(word.size())), ":= \t"), line.line};
  const std::string name = lower(word);
  if (ended_) throw ParseError(line.line, "there is extra data after EOF: " + quote(line.text));
  const bool keyed = trim(line.text.substr(word.size())).find_first_of(":=") == 0;
  const bool section = name.ends_with("_section");
  const bool known = name == "name" || name == "comment" || name == "type" || name == "dimension" ||
                     name == "capacity" ||
                     (keyed && (name.starts_with("vehicles") || name == "salesmen" ||
                                name == "scale" || name == "distance" || name == "service_time")) ||
                     name.starts_with("edge_weight_");
  if (name == "eof") {
    ended_ = true;
  } else if (!section && !known && (!keyed || keys_.empty())) {
    if (open_ != nullptr) {
      open_->push_back(line);
    } else if (!keys_.empty()) {
      throw ParseError(line.line, "expected a keyword, found " + quote(line.text));
    }
  } else if (name == "comment") {
    comments += lower(rest.text) + " ";
  } else {
    if (!unused_.emplace(name, Token{word, line.line}).second)
      throw ParseError(line.line, quote(word) + " appears twice");
    keys_.emplace(name, rest);
    open_ = section ? &sections_[name] : nullptr;
    if (section && !rest.text.empty()) open_->push_back(rest);
  }
}

const Token& TsplibFile::key(const std::string& name) {
  const auto found = keys_.find(name);
  if (found == keys_.end()) {
    // Keywords come before the sections.
    const bool whole = ended_ || (!name.ends_with("_section") && !sections_.empty());
    throw ParseError(last_line_, fmt::format("the file has no {}{}", upper(name),
                                             whole ? "" : ": is it cut short?"));
  }
  unused_.erase(name);
  return found->second;
}

std::string TsplibFile::first_word(const std::string& name, const char* otherwise) {
  if (!keys_.contains(name)) return otherwise;
  const auto words = split(key(name).text);
  return words.empty() ? "" : lower(words.front());
}

Scanner TsplibFile::section(const std::string& name) {
  const int line = key(name).line;
  if (sections_[name].empty() && size > 1)
    throw ParseError(line, "the section is empty: is the file cut short?");
  return Scanner(sections_[name]);
}

std::vector<std::vector<Token>> TsplibFile::numbered_rows(const std::string& name,
                                                          std::size_t fields, int count,
                                                          const char* noun, bool may_be_bare) {
  Scanner scanner = section(name);
  std::vector<std::vector<Token>> rows(count);
  std::vector<bool> seen(count);
  for (int index = 0; index < count; ++index) {
    const auto row = scanner.row(fmt::format("the line of {} {} of {}", noun, index + 1, count),
                                 fields == 0 ? 0 : fields + 1);
    const int number = to_integer(row[0], fmt::format("a {}'s number", noun), 1, count) - 1;
    if (seen[number])
      throw ParseError(row[0].line, fmt::format("{} {} appears twice", noun, row[0].text));
    if (row.size() == 1 && !may_be_bare)
      throw ParseError(row[0].line, fmt::format("the line of {} {} has nothing but its number",
                                                noun, row[0].text));
    seen[number] = true;
    rows[number].assign(row.begin() + 1, row.end());
  }
  scanner.expect_end();
  return rows;
}

Sequence TsplibFile::node_list(const std::string& name) {
  Scanner scanner = section(name);
  Sequence nodes;
  while (!scanner.at_end() && parse_decimal(scanner.peek()).value_or(Decimal{}).digits != -1) {
    nodes.push_back(scanner.integer("a node's number", 1, size) - 1);
  }
  const bool followed = ended_ || open_ != &sections_[name];
  if (!scanner.at_end() || !followed) scanner.word("the closing -1");
  scanner.expect_end();
  return nodes;
}

bool TsplibFile::is_list(const std::string& name) const {
  const auto found = sections_.find(name);
  return found != sections_.end() && !found->second.empty() &&
         split(found->second.back().text).back() == "-1";
}

}  // namespace stagewise::detail
