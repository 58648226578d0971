// The keywords and sections of TSPLIB 95, which CVRPLIB, LKH-3 and PyVRP extend. A family reads its
// types from it.
#pragma once

#include <map>

#include "host/input/text/distance_input.hpp"

namespace stagewise::detail {

class TsplibFile {
 public:
  static bool recognises(const Text& text);

  explicit TsplibFile(const Text& source);

  /// Keywords and sections are named in lower case. Asking for one's content marks it as used.
  bool has(const std::string& name) const { return keys_.contains(name); }
  std::string_view peek(const std::string& name) const { return keys_.at(name).text; }
  const Token& key(const std::string& name);
  std::string first_word(const std::string& name, const char* otherwise);

  /// The fields of a section with one line for each of `count` things, in their order. With zero
  /// `fields`, a line may have any number, but none only if it `may_be_bare`.
  std::vector<std::vector<Token>> numbered_rows(const std::string& name, std::size_t fields,
                                                int count, const char* noun,
                                                bool may_be_bare = false);
  std::vector<std::vector<Token>> node_rows(const std::string& name, std::size_t fields) {
    return numbered_rows(name, fields, size, "node");
  }

  /// Node numbers up to a closing -1, which is not needed before another keyword.
  Sequence node_list(const std::string& name);
  /// Whether the section ends with -1.
  bool is_list(const std::string& name) const;

  /// The full matrix of a listed layout. With `after_size`, the section may repeat the dimension.
  std::vector<Number> read_weights(bool after_size = false);

  /// Listed or computed. Sets the rounding in `facts`.
  Roads read_roads();

  /// A keyword that was not used could change the answer, so it is refused.
  void require_all_used() const;

  const Text& text;
  Facts facts;
  std::string type;  ///< In lower case. Without a TYPE it is empty, or what the sections show.
  int size = 0;
  std::string comments;  ///< In lower case.

 private:
  void take(const Token& line);
  Scanner section(const std::string& name);
  std::vector<Point> points_in(const std::string& name, int axes);
  Roads computed_roads(const std::string& name);
  int scale_decimals(int otherwise);
  Grid<char> read_edge_data();
  void require_symmetric(const std::vector<Number>& cells) const;

  int last_line_;
  std::map<std::string, Token> keys_;
  std::map<std::string, Token> unused_;
  std::map<std::string, std::vector<Token>> sections_;
  std::vector<Token>* open_ = nullptr;
  bool ended_ = false;
};

}  // namespace stagewise::detail
