#include "host/problems/tour/formulations/cut_lanes.hpp"

#include <utility>

namespace stagewise::detail {
namespace {

constexpr int kChunk = LaneChunk::kWords;
constexpr int kMostLaneWords = 32;
constexpr int kMostFollowedCuts = 0xffff;

class LaneBuilder {
 public:
  LaneBuilder(const ReducedGraph& graph, const FrontierSchedule& schedule, CutLanes& tables)
      : graph_(graph), duals_(*graph.duals), schedule_(schedule), tables_(tables) {
    for (const PricedCut& priced : duals_.cuts()) {
      cuts_.push_back({&priced, size_of(sets_)});
      sets_.resize(sets_.size() + priced.cut.sets.size(), {size_of(cuts_) - 1});
    }
  }

  void build() {
    find_lifetimes();
    follow_forced_edges();
    assign_lanes();
    list_crossings();
    find_last_entries();
    write_rows();
  }

 private:
  struct Cut {
    const PricedCut* priced;
    int first_set;
    int first_stage = kLargest<int>;
    int last_stage = -1;
    int word = -1;
    int lane = 0;
    int index = 0;       ///< In `CutLanes::cuts`.
    LaneState forced{};  ///< What the forced edges do to it, from lane 0 on.

    int size() const { return size_of(priced->cut.sets); }
    LaneCut terms(int from) const {
      // Two units of slack, in halves.
      const std::int64_t price = 4 * priced->price;
      if (size() == 1) return {price, 0, 0};
      return {price, Word{1} << from, (low_bits(size()) - 1) << from};
    }
  };
  /// For one set of a cut: the last stage that could cross it, and the last at which the frontier
  /// gains a node inside it, a node outside it, and a path with one end inside.
  struct Set {
    int cut;
    int last_crossed = -1;
    int last_inside = -1;
    int last_outside = -1;
    int last_straddling = -1;
  };

  /// Calls `visit(set, whether it has both)` for each set that has either node.
  template <class Visit>
  void for_each_set(int one, int other, Visit&& visit) const {
    const Sequence& first = duals_.sets_of(one);
    const Sequence& second = duals_.sets_of(other);
    auto mine = first.begin();
    auto theirs = second.begin();
    while (mine != first.end() || theirs != second.end()) {
      if (theirs == second.end() || (mine != first.end() && *mine < *theirs)) {
        visit(*mine++, false);
      } else if (mine == first.end() || *theirs < *mine) {
        visit(*theirs++, false);
      } else {
        visit(*mine++, true);
        ++theirs;
      }
    }
  }

  /// Calls `visit(cut, the sets crossed, those that hold the edge)`, with bits from lane 0 on, for
  /// each cut that the edge crosses and that fits a word.
  template <class Visit>
  void for_each_crossed(int one, int other, Visit&& visit) {
    int current = -1;
    std::array<Word, 2> bits{};
    const auto flush = [&] {
      if (bits[0] != 0) visit(cuts_[current], bits[0], bits[1]);
      bits = {};
    };
    for_each_set(one, other, [&](int set, bool both) {
      if (sets_[set].cut != current) flush();
      current = sets_[set].cut;
      if (cuts_[current].size() <= kWordBits)
        bits[both ? 1 : 0] |= Word{1} << (set - cuts_[current].first_set);
    });
    flush();
  }

  void find_lifetimes() {
    for (int depth = 0; depth < size_of(schedule_.stages); ++depth) {
      for (const PricedEdge& edge : schedule_.stages[depth].edges) {
        for_each_set(edge.one, edge.other, [&](int set, bool both) {
          if (both) return;
          Cut& cut = cuts_[sets_[set].cut];
          cut.first_stage = std::min(cut.first_stage, depth);
          cut.last_stage = sets_[set].last_crossed = depth;
        });
      }
    }
  }

  void follow_forced_edges() {
    for (Cut& cut : cuts_) cut.forced.used = cut.size() == 1 ? 1 : 0;
    const std::array<std::uint16_t, kWordBits> only{};
    for (const auto* edges : {&duals_.graph().fixed_edges(), &graph_.forced_edges}) {
      for (const auto& [one, other] : *edges) {
        for_each_crossed(one, other, [&](Cut& cut, Word crossed, Word within) {
          const LaneCut terms = cut.terms(0);
          const std::int64_t price =
              BitLanes{only.data(), &terms, terms.handle}.cross(cut.forced, crossed, within);
          tables_.root_spent = std::min(tables_.root_spent + price, kInfinity);
        });
      }
    }
  }

  void assign_lanes() {
    Sequence free_from(kMostLaneWords * kWordBits);
    for (const int index :
         sorted_by(size_of(cuts_), [&](int at) { return cuts_[at].first_stage; })) {
      Cut& cut = cuts_[index];
      if (cut.last_stage < 0 || size_of(placed_) == kMostFollowedCuts) break;
      int run = 0;
      int end = 0;
      for (; end < size_of(free_from) && run < cut.size(); ++end)
        run = free_from[end] > cut.first_stage ? 0 : end % kWordBits == 0 ? 1 : run + 1;
      if (run < cut.size()) continue;
      std::fill_n(free_from.begin() + (end - run), run, cut.last_stage + 2);
      cut.word = (end - run) / kWordBits;
      cut.lane = (end - run) % kWordBits;
      cut.index = size_of(placed_);
      placed_.push_back(&cut);
      tables_.cuts.push_back(cut.terms(cut.lane));
      tables_.words = std::max(tables_.words, cut.word + 1);
    }
  }

  void list_crossings() {
    std::vector<Crossing> words(tables_.words);
    tables_.first_crossing = {0};
    for (const FrontierSchedule::Stage& stage : schedule_.stages) {
      for (const PricedEdge& edge : stage.edges) {
        for_each_crossed(edge.one, edge.other, [&](const Cut& cut, Word crossed, Word within) {
          if (cut.word < 0) return;
          words[cut.word].sets |= crossed << cut.lane;
          words[cut.word].within |= within << cut.lane;
        });
        for (int word = 0; word < tables_.words; ++word) {
          const Crossing crossing = std::exchange(words[word], {});
          if (crossing.sets != 0)
            tables_.crossings.push_back({crossing.sets, crossing.within, word});
        }
        tables_.first_crossing.push_back(size_of(tables_.crossings));
      }
    }
  }

  void find_last_entries() {
    Sequence latest_first;
    for (int depth = 0; depth < size_of(schedule_.stages); ++depth) {
      for (const int node : schedule_.stages[depth].entering) {
        latest_first.push_back(node);
        for_each_set(node, graph_.forced.far_end(node), [&](int set, bool both) {
          sets_[set].last_inside = depth;
          if (!both) sets_[set].last_straddling = depth;
        });
      }
    }
    std::reverse(latest_first.begin(), latest_first.end());
    for (int set = 0; set < size_of(sets_); ++set) {
      const auto outside = std::ranges::find_if(latest_first, [&](int node) {
        return !std::ranges::binary_search(duals_.sets_of(node), set);
      });
      if (outside != latest_first.end()) sets_[set].last_outside = schedule_.entry_of[*outside];
    }
  }

  void flip_members(const Cut& cut) {
    for (int set = 0; set < cut.size(); ++set) {
      for (const int node : cut.priced->cut.sets[set])
        node_lanes_(node, cut.word / kChunk).words[cut.word % kChunk] ^= Word{1}
                                                                         << (cut.lane + set);
    }
  }

  void describe(const Cut& cut, int depth) {
    const int row = depth * tables_.words + cut.word;
    LaneWord& word = tables_.lanes[row];
    if (depth == cut.first_stage) {
      word.opened |= low_bits(cut.size()) << cut.lane;
      word.fresh.crossed |= cut.forced.crossed << cut.lane;
      word.fresh.odd |= cut.forced.odd << cut.lane;
      word.fresh.used |= cut.forced.used << cut.lane;
    }
    word.handles |= tables_.cuts[cut.index].handle;
    for (int index = 0; index < cut.size(); ++index) {
      const Set& set = sets_[cut.first_set + index];
      const int lane = cut.lane + index;
      tables_.lane_cuts[row * kWordBits + lane] = static_cast<std::uint16_t>(cut.index);
      word.sealed |= Word{set.last_crossed < depth} << lane;
      word.any_inside |= Word{set.last_inside > depth} << lane;
      word.all_inside |= Word{set.last_outside <= depth} << lane;
      word.straddled ^= Word{set.last_straddling <= depth} << lane;
    }
  }

  void write_rows() {
    const int chunks = (tables_.words + kChunk - 1) / kChunk;
    const auto rows = (schedule_.stages.size() + 1) * tables_.words;
    tables_.lanes.assign(rows, {.straddled = ~Word{0}});
    tables_.lane_cuts.resize(rows * kWordBits);
    node_lanes_ = Grid<LaneChunk>(duals_.graph().size(), chunks);
    Sequence node_in((schedule_.slots + 7) / 8 * 8);
    tables_.members.reserve((schedule_.stages.size() + 1) * chunks * node_in.size());
    std::vector<const Cut*> open;
    auto next = placed_.begin();
    for (int depth = 0; depth <= size_of(schedule_.stages); ++depth) {
      std::erase_if(open, [&](const Cut* cut) {
        if (depth == cut->last_stage + 2) flip_members(*cut);
        return depth == cut->last_stage + 2;
      });
      for (; next != placed_.end() && (*next)->first_stage == depth; ++next) {
        flip_members(**next);
        open.push_back(*next);
      }
      for (const Cut* cut : open) describe(*cut, depth);
      if (depth < size_of(schedule_.stages)) {
        for (const int node : schedule_.stages[depth].entering)
          node_in[schedule_.slot_of[node]] = node;
      }
      for (int chunk = 0; chunk < chunks; ++chunk) {
        for (const int node : node_in) tables_.members.push_back(node_lanes_(node, chunk));
      }
    }
  }

  const ReducedGraph& graph_;
  const TourDuals& duals_;
  const FrontierSchedule& schedule_;
  CutLanes& tables_;
  std::vector<Cut> cuts_;
  std::vector<Set> sets_;
  std::vector<const Cut*> placed_;  ///< The cuts that have lanes, by their first stages.
  Grid<LaneChunk> node_lanes_;      ///< The open sets that hold each node.
};

}  // namespace

CutLanes::CutLanes(const ReducedGraph& graph, const FrontierSchedule& schedule) {
  LaneBuilder(graph, schedule, *this).build();
}

}  // namespace stagewise::detail
