// The keywords and sections of TSPLIB 95, which CVRPLIB also uses. A family reads its types from
// it.
#pragma once

#include <map>

#include "host/io/distance_input.hpp"

namespace stagewise::detail {

class TsplibFile {
 public:
  static bool recognises(const Text& text);

  explicit TsplibFile(const Text& text);

  /// Keywords and sections are named in lower case. Asking for one's content marks it as used.
  bool has(const std::string& name) const { return keys_.contains(name); }
  const Token& key(const std::string& name);
  std::string first_word(const std::string& name, const char* otherwise);

  /// The fields of a section with one line for each node, by node.
  std::vector<std::vector<Token>> node_rows(const std::string& name, std::size_t fields);

  /// Node numbers up to a closing -1.
  Sequence node_list(const std::string& name);

  /// The full matrix of a listed layout. With `after_size`, the section may repeat the dimension.
  std::vector<Number> read_weights(bool after_size = false);

  /// Listed or computed. Sets `points`, and the rounding in `facts`.
  Distances read_distances();

  /// A keyword that was not used could change the answer, so it is refused.
  void require_all_used() const;

  const ProblemOptions& options;
  Facts facts;
  std::string type;  ///< In lower case. Without a TYPE it is empty, or cvrp if there are demands.
  int size = 0;
  std::string comments;       ///< In lower case.
  std::vector<Point> points;  ///< For drawing; may be empty.

 private:
  void take(const Token& line);
  Scanner section(const std::string& name);
  std::vector<Point> points_in(const std::string& name, int axes);
  void require_symmetric(const std::vector<Number>& cells) const;

  int last_line_;
  std::map<std::string, Token> keys_;
  std::map<std::string, Token> unused_;
  std::map<std::string, std::vector<Token>> sections_;
  std::vector<Token>* open_ = nullptr;
  bool ended_ = false;
};

}  // namespace stagewise::detail
