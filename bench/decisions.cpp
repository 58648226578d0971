// Rules for choosing a job shop's next decision, each on the same propagation and the same shaved
// root. It prints one line of JSON for the refutation of LIMIT.
//   stagewise-decisions RULE FILE LIMIT SECONDS
// Five rules are from chapter 8 of van der Sluis's thesis, with his names in brackets. The sixth,
// `chosen`, is the one that the solver uses.
#include <iostream>
#include <map>

#include "host/problems/job_shop/formulations/pair_formulation.hpp"
#include "host/registry/read.hpp"
#include "host/search/hardware.hpp"

namespace stagewise::detail {
namespace {

using Value = std::int16_t;
using Cells = std::vector<Value>;

/// The order of two operations, or else a head or a tail that is raised.
struct Branch {
  int move = -1;
  int side = 0;
  int operation = 0;
  int time = 0;
};

using Decision = std::array<Branch, 2>;

class Refutation {
 public:
  using Rule = std::optional<Decision> (Refutation::*)(Cells&);

  Refutation(const PairOrders<Value>& model, Value limit, double seconds)
      : model_(model),
        shop_(model_.shop),
        limit_(limit),
        stop_(seconds, nullptr),
        scratch_(model.shape().scratch),
        ratings_(model.rating_count()) {
    model_.ratings = {ratings_.data()};
  }

  /// Whether no schedule is within the limit. False if one is, or the time ran out.
  bool run(Rule rule) {
    Cells root(model_.shape().payload);
    model_.root(label(root));
    return !settle(root) || refutes(root, rule);
  }

  /// The order that has the least slack is tried last [SC].
  std::optional<Decision> slack(Cells& cells) {
    const Sequence tightest = orders_by_slack(cells, 1);
    return tightest.empty() ? std::nullopt : std::optional(order(model_.opposite(tightest[0])));
  }

  /// A head or a tail is raised until the order with the least slack is ruled out [DSB].
  std::optional<Decision> slack_split(Cells& cells) {
    const Sequence tightest = orders_by_slack(cells, 1);
    if (tightest.empty()) return std::nullopt;
    const int lift = slack_of(cells, tightest[0]) + 1;
    const int first = model_.first_of(tightest[0]);
    const int second = model_.second_of(tightest[0]);
    if (lift <= window(cells, first)) return split(0, first, cells[first] + lift);
    if (lift <= window(cells, second)) return split(1, second, time(cells, 1, second) + lift);
    return slack(cells);
  }

  /// A head or a tail is raised until the set that is nearest to edge finding gets there [IEB].
  std::optional<Decision> edge_finding(Cells& cells) {
    std::optional<Decision> best = slack_split(cells);
    int least = limit_;
    for (int item = 0; best && item < 2 * shop_.count; ++item) {
      const int side = item % 2;
      const int subject = item / 2;
      const int first = subject - shop_.place(subject);
      const Sequence rivals = sorted_by(shop_.size(shop_.machine[subject]), [&](int place) {
        return -time(cells, 1 - side, first + place);
      });
      int work = 0;
      int members = 0;
      int least_head = limit_;
      bool open = false;
      for (const int place : rivals) {
        const int rival = first + place;
        if (time(cells, side, rival) <= time(cells, side, subject)) continue;
        work += shop_.duration[rival];
        least_head = std::min(least_head, time(cells, side, rival));
        open |= (shop_.earlier(cells.data(), side, subject) >> place & 1) == 0;
        const int head = limit_ - time(cells, 1 - side, rival) - work - shop_.duration[subject] + 1;
        const int lift = head - time(cells, side, subject);
        if (++members < 2 || !open || head > least_head || lift < 1 || lift >= least ||
            lift > window(cells, subject))
          continue;
        least = lift;
        best = split(side, subject, head);
      }
    }
    return best;
  }

  /// The order that propagates most, of the three with the least slack [SPA].
  std::optional<Decision> probe_few(Cells& cells) {
    return probe(cells, orders_by_slack(cells, 3));
  }

  /// The order that propagates most, of all open pairs on the tightest order's machine [FPA].
  std::optional<Decision> probe_machine(Cells& cells) {
    const Sequence tightest = orders_by_slack(cells, 1);
    Sequence moves;
    for_each_open_pair(cells, [&](int move) {
      if (shop_.machine[model_.first_of(move)] == shop_.machine[model_.first_of(tightest[0])])
        moves.push_back(move);
    });
    return probe(cells, moves);
  }

  /// The solver's rule: orders by their ratings, their slack and their operations' ratings.
  std::optional<Decision> chosen(Cells& cells) {
    std::int64_t choice = kNoChoice;
    for (int operation = 0; operation < shop_.count; ++operation)
      choice = std::min(choice, model_.best_pair_of(label(cells), operation, limit_));
    if (choice == kNoChoice) return std::nullopt;
    return order(move_of(choice));
  }

  double seconds() const { return stop_.elapsed(); }

  std::int64_t labels = 0;  ///< The labels that were propagated, probes included.

 private:
  static Label<Value, Word*, Value*> label(Cells& cells) { return {nullptr, cells.data(), 0}; }
  int time(const Cells& cells, int side, int operation) const {
    return cells[shop_.time(side, operation)];
  }
  int window(Cells& cells, int operation) const {
    return model_.slack_of(label(cells), operation, limit_);
  }
  int slack_of(const Cells& cells, int move) const {
    const int first = model_.first_of(move);
    const int second = model_.second_of(move);
    return limit_ - cells[first] - shop_.duration[first] - shop_.duration[second] -
           time(cells, 1, second);
  }

  Decision order(int move) const { return {{{move}, {model_.opposite(move)}}}; }
  Decision split(int side, int operation, int least) const {
    return {{{-1, side, operation, least},
             {-1, 1 - side, operation, limit_ - shop_.duration[operation] - least + 1}}};
  }

  template <class Visit>
  void for_each_open_pair(Cells& cells, Visit&& visit) const {
    for (int operation = 0; operation < shop_.count; ++operation) {
      for (Word rest = model_.open_rivals(label(cells), operation); rest != 0; rest &= rest - 1)
        visit(operation * model_.row + lowest_bit(rest));
    }
  }

  Sequence orders_by_slack(Cells& cells, int most) const {
    std::vector<std::pair<int, int>> orders;
    for_each_open_pair(cells, [&](int move) {
      const int other = model_.opposite(move);
      orders.push_back(std::min(std::pair(slack_of(cells, move), move),
                                std::pair(slack_of(cells, other), other)));
    });
    Sequence moves(std::min(most, size_of(orders)));
    std::ranges::partial_sort(orders, orders.begin() + size_of(moves));
    for (int index = 0; index < size_of(moves); ++index) moves[index] = orders[index].second;
    return moves;
  }

  std::optional<Decision> probe(Cells& cells, const Sequence& moves) {
    std::optional<Decision> best;
    int least = kLargest<int>;
    for (const int move : moves) {
      int left = 0;
      for (const Branch& branch : order(move)) {
        Cells child = cells;
        left += take(child, branch);
      }
      if (left < least) best = order(move);
      least = std::min(least, left);
    }
    return best;
  }

  bool settle(Cells& cells) {
    return model_.bound(label(cells), Context<Value, Value*>{limit_, 0, scratch_.data()}) <= limit_;
  }

  /// Returns the outcome, as the model rates it.
  int take(Cells& cells, const Branch& branch) {
    ++labels;
    const Value before = cells[model_.room()];
    bool open = false;
    if (branch.move >= 0) {
      model_.apply(label(cells), branch.move, 0);
      open = settle(cells);
    } else {
      PairPropagation<Value, Value*, Value*> rules{shop_, cells.data(), scratch_.data(), limit_};
      rules.start(shop_.machine[branch.operation]);
      rules.raise(branch.side, branch.operation, branch.time);
      model_.conclude(label(cells), open = rules.settle(), limit_);
    }
    return outcome_of(open, before - cells[model_.room()]);
  }

  bool refutes(Cells& cells, Rule rule) {
    const std::optional<Decision> decision = (this->*rule)(cells);
    if (!decision || stop_.requested()) return false;
    std::array children{cells, cells};
    std::array<int, 2> outcomes{};
    for (int side = 0; side < 2; ++side) {
      outcomes[side] = take(children[side], (*decision)[side]);
    }
    return std::ranges::all_of(std::array{0, 1}, [&](int side) {
      return outcomes[side] == PairTuning::kRefuted || refutes(children[side], rule);
    });
  }

  PairOrders<Value> model_;
  const PairShop<Value>& shop_;
  Value limit_;
  Stop stop_;
  Cells scratch_;
  std::vector<Rating> ratings_;
};

void compare(const std::vector<std::string>& arguments) {
  const std::map<std::string, Refutation::Rule> rules{{"slack", &Refutation::slack},
                                                      {"slack-split", &Refutation::slack_split},
                                                      {"edge-finding", &Refutation::edge_finding},
                                                      {"probe-few", &Refutation::probe_few},
                                                      {"probe-machine", &Refutation::probe_machine},
                                                      {"chosen", &Refutation::chosen}};
  const std::vector<Instance> instances = read_instances(arguments.at(1), {});
  const auto* const data = std::any_cast<JobShopData>(&instances.front().data);
  const int limit = std::stoi(arguments.at(2));
  if (data == nullptr || 3 * limit >= kLargest<Value> || !rules.contains(arguments[0]))
    throw InputError("it needs one of its rules, and a job shop with 16-bit times");
  const FlatShop shop(*data, false);
  const Settings settings;
  const Hardware hardware(settings);
  TimeWindows windows(shop);
  if (!suits_pair_orders(shop, limit) || windows.bound > limit)
    throw InputError("this shop and limit need no decisions, or too many");
  windows.narrow(shop, limit, kInfinity, hardware.host());
  TableStore tables;
  Refutation search(pair_model<Value>(shop, windows, tables), static_cast<Value>(limit),
                    std::stod(arguments.at(3)));
  const bool refuted = windows.bound > limit || search.run(rules.at(arguments[0]));
  std::cout << std::boolalpha << R"({"refuted": )" << refuted << R"(, "labels": )" << search.labels
            << R"(, "seconds": )" << search.seconds() << "}\n";
}

}  // namespace
}  // namespace stagewise::detail

int main(int count, char** words) try {
  stagewise::detail::compare({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  std::cerr << "stagewise-decisions: " << error.what() << '\n';
  return 2;
}
