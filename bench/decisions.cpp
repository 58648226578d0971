// Rules for choosing a job shop's next decision, each on the same propagation and the same shaved
// root. It prints one line of JSON for the refutation of LIMIT.
//   stagewise-decisions RULE FILE LIMIT SECONDS
// The first five rules are from chapter 8 of van der Sluis's thesis, with his names in brackets.
#include <cmath>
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

struct Decision {
  std::array<Branch, 2> branches;
  int rating = -1;  ///< Of the first branch. The second's follows it.
};

class Refutation {
 public:
  using Rule = std::optional<Decision> (Refutation::*)(Cells&);

  Refutation(const PairOrders<Value>& model, Value limit, double seconds)
      : model_(model),
        shop_(model_.shop),
        limit_(limit),
        stop_(seconds, nullptr),
        scratch_(model.shape().scratch),
        step_(std::max(1, model.mean_duration * 7 / 10)),
        ratings_(model.rating_count()),
        own_ratings_(2 * (model.moves() + shop_.count * (limit / step_ + 1))) {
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

  /// A head or a tail is raised until that order is ruled out [DSB].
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

  /// Of the three orders with the least slack, the one that propagates most [SPA].
  std::optional<Decision> probe_few(Cells& cells) {
    return probe(cells, orders_by_slack(cells, 3));
  }

  /// The same of all open pairs on the tightest order's machine [FPA].
  std::optional<Decision> probe_machine(Cells& cells) {
    const Sequence tightest = orders_by_slack(cells, 1);
    Sequence moves;
    for_each_open_pair(cells, [&](int move) {
      if (shop_.machine[model_.first_of(move)] == shop_.machine[model_.first_of(tightest[0])])
        moves.push_back(move);
    });
    return probe(cells, moves);
  }

  /// Failure-directed search on start times, at steps of 0.7 mean durations.
  std::optional<Decision> rated_splits(Cells& cells) { return rated(cells, true, false); }
  std::optional<Decision> rated_orders(Cells& cells) { return rated(cells, false, true); }
  std::optional<Decision> rated_both(Cells& cells) { return rated(cells, true, true); }

  /// The model's own: rated orders, with their slack and their operations' ratings.
  std::optional<Decision> chosen(Cells& cells) {
    std::int64_t choice = kNoChoice;
    for (int operation = 0; operation < shop_.count; ++operation)
      choice = std::min(choice, model_.best_pair_of(label(cells), operation, limit_));
    if (choice == kNoChoice) return std::nullopt;
    return order(move_of(choice));
  }

  /// The same, with the ratings fixed once they have had a fair start.
  std::optional<Decision> chosen_fixed(Cells& cells) {
    constexpr int kLearningLabels = 2000;
    if (labels <= kLearningLabels) fixed_ = ratings_;
    model_.ratings = {fixed_.data()};
    const std::optional<Decision> decision = chosen(cells);
    model_.ratings = {ratings_.data()};
    return decision;
  }

  double seconds() const { return stop_.elapsed(); }

  std::int64_t labels = 0;  ///< That were propagated, probes included.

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

  Decision order(int move) const { return {{{{move}, {model_.opposite(move)}}}}; }
  Decision split(int side, int operation, int least) const {
    return {{{{-1, side, operation, least},
              {-1, 1 - side, operation, limit_ - shop_.duration[operation] - least + 1}}}};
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
      for (const Branch& branch : order(move).branches) {
        Cells child = cells;
        left += take(child, branch);
      }
      if (left < least) best = order(move);
      least = std::min(least, left);
    }
    return best;
  }

  std::optional<Decision> rated(Cells& cells, bool splits, bool orders) {
    std::optional<Decision> best;
    int least = kLargest<int>;
    const auto consider = [&](int number, const auto& make) {
      const int score = own_ratings_[2 * number].mean + own_ratings_[2 * number + 1].mean;
      if (score >= least) return;
      least = score;
      best = make();
      best->rating = 2 * number;
    };
    const auto consider_orders = [&] {
      for_each_open_pair(cells, [&](int move) { consider(move, [&] { return order(move); }); });
    };
    // All ratings start equal, so the two kinds take turns to win ties, or one would never be
    // tried.
    const bool orders_win_ties = labels / 2 % 2 == 0;
    if (orders && orders_win_ties) consider_orders();
    for (int operation = 0; splits && operation < shop_.count; ++operation) {
      const int latest = cells[operation] + window(cells, operation);
      for (int point = cells[operation] / step_ + 1; point * step_ <= latest; ++point)
        consider(model_.moves() + point * shop_.count + operation,
                 [&] { return split(0, operation, point * step_); });
    }
    if (orders && !orders_win_ties) consider_orders();
    return best ? best : slack(cells);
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
      outcomes[side] = take(children[side], decision->branches[side]);
      if (decision->rating >= 0) own_ratings_[decision->rating + side].learn(outcomes[side], 1);
    }
    const bool turned = decision->rating >= 0 && own_ratings_[decision->rating + 1].mean <
                                                     own_ratings_[decision->rating].mean;
    return std::ranges::all_of(turned ? std::array{1, 0} : std::array{0, 1}, [&](int side) {
      return outcomes[side] == PairTuning::kRefuted || refutes(children[side], rule);
    });
  }

  PairOrders<Value> model_;
  const PairShop<Value>& shop_;
  Value limit_;
  Stop stop_;
  Cells scratch_;
  int step_;
  std::vector<Rating> ratings_;
  std::vector<Rating> fixed_;
  std::vector<Rating> own_ratings_;
};

void compare(const std::vector<std::string>& arguments) {
  const std::map<std::string, Refutation::Rule> rules{{"slack", &Refutation::slack},
                                                      {"slack-split", &Refutation::slack_split},
                                                      {"edge-finding", &Refutation::edge_finding},
                                                      {"probe-few", &Refutation::probe_few},
                                                      {"probe-machine", &Refutation::probe_machine},
                                                      {"rated-splits", &Refutation::rated_splits},
                                                      {"rated-both", &Refutation::rated_both},
                                                      {"rated-orders", &Refutation::rated_orders},
                                                      {"chosen-fixed", &Refutation::chosen_fixed},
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
