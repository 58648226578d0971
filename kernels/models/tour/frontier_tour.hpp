// The frontier recurrence for tours. Each stage settles the remaining edges of one node, so a label
// is a set of paths. The frontier is the nodes that have both settled and unsettled edges.
//
// The key has a byte for each of them: 0 once it has both its edges, and else one more than the
// slot of its path's other end, which is its own while it has no edge. Labels with one key have the
// same completions, so the shorter dominates.
//
// The bound is the identity of tour_duals.hpp, in halves of the fine unit. A label carries the sum
// of the reduced costs settled, half of each node's cheapest way to settle the rest (an edge has
// two ends), and the certain slack (cut_slack.hpp).
#pragma once

#include "kernels/models/tour/cut_slack.hpp"

namespace stagewise::detail {

struct FrontierStage {
  /// By the edges that the node still needs, the part of the bound that stood for them.
  std::int64_t released[3];  // NOLINT(modernize-avoid-c-arrays): read in kernels
  int first_edge;
  int edges;
  int slot;
  int all_entered;  ///< Whether every node has reached the frontier by now.
};

struct FrontierEdge {
  /// By the edges that the far node still needs: what leaving this one adds to the bound, and what
  /// taking it adds to that.
  std::int64_t left[3];   // NOLINT(modernize-avoid-c-arrays): read in kernels
  std::int64_t taken[3];  // NOLINT(modernize-avoid-c-arrays): read in kernels
  std::int64_t length;
  int slot;
  std::uint32_t first_crossing;
  std::uint32_t end_crossing;
};

/// What an edge does to one word of lanes.
struct Crossing {
  Word sets;
  Word within;
  int word;
};

/// One word of lanes before one stage.
struct LaneWord {
  Word opened;      ///< The lanes that get a new set.
  LaneState fresh;  ///< How the opened lanes start.
  Word handles;
  Word sealed;  ///< No unsettled edge crosses these sets.
  // Of the nodes and forced paths that have yet to reach the frontier: whether any is in the set,
  // whether all are, and whether a path has only one end in it, which an unused lane also claims.
  Word any_inside;
  Word all_inside;
  Word straddled;
};

/// The words of lanes that the bound takes at once, with 16-byte loads.
struct alignas(16) LaneChunk {
  static constexpr int kWords = 4;

  Word words[kWords];  // NOLINT(modernize-avoid-c-arrays): read in kernels
};

struct FrontierTour {
  using Value = std::int64_t;

  static constexpr int kMostSlots = 248;
  static constexpr int kLength = 0;
  static constexpr int kSpent = 1;
  static constexpr int kStates = 2;

  int stage_count;
  int key_words;
  int lane_words;
  int most_children;
  int unit_bits;     ///< Log2 of the bound's half units in a whole unit.
  int coarser_bits;  ///< Log2 of the distances' units in a whole unit.
  std::int64_t floor;
  /// The edges left out, and the forced ones, hold for labels that spend up to this.
  std::int64_t gap;
  std::int64_t offset;
  std::int64_t root_length;
  std::int64_t root_spent;

  Table<FrontierStage> stages;
  Table<FrontierEdge> edges;
  Table<Crossing> crossings;
  Table<LaneCut> cuts;
  // The tables from here on have a row for each depth.
  Table<Word> entering;  ///< The bytes of the nodes that reach the frontier.
  Table<LaneWord> lanes;
  Table<std::uint16_t> lane_cuts;
  Table<LaneChunk> members;  ///< For each chunk and slot, the sets that hold its node.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(stages, edges, crossings, cuts, entering, lanes, lane_cuts, members);
  }

  Shape shape() const {
    return {.item_bits = key_words * kWordBits,
            .payload = 1 + 3 * lane_words,
            .children = most_children,
            .stages = stage_count};
  }

  STAGEWISE_HD int chunks() const { return (lane_words + kChunk - 1) / kChunk; }

  /// A move names up to two of the stage's edges, counted from 1.
  STAGEWISE_HD static int move_of(int first, int second) { return first | second << 8; }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[kLength] = root_length;
    label[kSpent] = root_spent;
    enter(label, 0);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const FrontierStage& stage = stages[out.depth];
    const FrontierEdge* const options = &edges[stage.first_edge];
    const int own = byte_at(label, stage.slot);
    const int needed = need(own, stage.slot);
    std::int64_t spent = label[kSpent] - stage.released[needed];
    std::int64_t least_taken = 0;
    for (int index = 0; index < stage.edges; ++index) {
      const FrontierEdge& edge = options[index];
      const int wanted = need(byte_at(label, edge.slot), edge.slot);
      spent += edge.left[wanted];
      least_taken = std::min(least_taken, edge.taken[wanted]);
    }
    if (needed == 0) {
      offer(out, 0, spent);
      return;
    }
    for (int first = 0; first < stage.edges; ++first) {
      const FrontierEdge& edge = options[first];
      const int end = byte_at(label, edge.slot);
      if (end == 0) continue;
      const std::int64_t with_one = spent + edge.taken[need(end, edge.slot)];
      if (needed == 1) {
        if (own != edge.slot + 1) {
          offer(out, move_of(first + 1, 0), with_one);
        } else if (closes_tour(label, stage, 2)) {
          out.finish(move_of(first + 1, 0), label[kLength] + edge.length);
        }
        continue;
      }
      const bool in_reach = with_one + least_taken <= gap;
      for (int second = first + 1; in_reach && second < stage.edges; ++second) {
        const FrontierEdge& other = options[second];
        const int other_end = byte_at(label, other.slot);
        const int move = move_of(first + 1, second + 1);
        if (other_end == 0) continue;
        if (end != other.slot + 1) {
          offer(out, move, with_one + other.taken[need(other_end, other.slot)]);
        } else if (closes_tour(label, stage, 3)) {
          out.finish(move, label[kLength] + edge.length + other.length);
        }
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int depth) const {
    const FrontierStage& stage = stages[depth];
    const FrontierEdge* const options = &edges[stage.first_edge];
    std::int64_t spent =
        label[kSpent] - stage.released[need(byte_at(label, stage.slot), stage.slot)];
    for (int index = 0; index < stage.edges; ++index) {
      const FrontierEdge& edge = options[index];
      spent += edge.left[need(byte_at(label, edge.slot), edge.slot)];
    }
    STAGEWISE_NO_UNROLL
    for (int rest = move; rest != 0; rest >>= 8)
      spent += take(label, stage.slot, options[(rest & 0xff) - 1], depth);
    label[kSpent] = spent;
    enter(label, depth + 1);
  }

  /// A set with unfinished nodes on both sides, and no path from one side to the other, will be
  /// crossed twice more: the rest of the tour must join the sides, and must come back.
  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    std::int64_t spent = label[kSpent];
    STAGEWISE_NO_UNROLL
    for (int chunk = 0; chunk < chunks() && spent <= gap; ++chunk) {
      const Sides sides = sides_of(label, context.depth, chunk);
#ifdef __CUDA_ARCH__
#pragma unroll
#endif
      for (int part = 0; part < kChunk; ++part) {
        const int word = chunk * kChunk + part;
        if (word >= lane_words) break;
        const LaneWord& known = lanes[context.depth * lane_words + word];
        const Word parted = (sides.any_inside.words[part] | known.any_inside) &
                            ~(sides.all_inside.words[part] & known.all_inside) &
                            ~(sides.straddled.words[part] | known.straddled);
        const LaneState state = state_of(label, word);
        if (((parted | state.odd) & known.sealed) != 0) return kLargest<Value>;
        spent += lanes_at(context.depth, word).cross_twice(state, parted);
      }
    }
    return spent <= gap ? value_of(spent) : kLargest<Value>;
  }

  /// The least length of a tour that spends this much.
  STAGEWISE_HD std::int64_t value_of(std::int64_t spent) const {
    return offset - (-(floor + spent) >> unit_bits) * (std::int64_t{1} << coarser_bits);
  }

 private:
  static constexpr Word kOnes = 0x0101010101010101;
  static constexpr Word kOneToEight = 0x0807060504030201;

  static constexpr int kChunk = LaneChunk::kWords;

  struct Sides {
    LaneChunk any_inside;
    LaneChunk all_inside;
    LaneChunk straddled;
  };

  template <class LabelView>
  STAGEWISE_HD static int byte_at(const LabelView& label, int slot) {
    return static_cast<int>(label.key[slot >> 3] >> (slot & 7) * 8 & 0xff);
  }

  template <class LabelView>
  STAGEWISE_HD static void set_byte(const LabelView& label, int slot, int byte) {
    const int shift = (slot & 7) * 8;
    Word& word = label.key[slot >> 3];
    word = (word & ~(Word{0xff} << shift)) | static_cast<Word>(byte) << shift;
  }

  STAGEWISE_HD static int need(int byte, int slot) { return (byte != 0) + (byte == slot + 1); }

  /// The top bit of each byte that is at least the other word's.
  STAGEWISE_HD static Word at_least(Word bytes, Word others) {
    constexpr Word kTops = kOnes << 7;
    const Word low_part = (bytes | kTops) - (others & ~kTops);
    return ((bytes & ~others) | (~(bytes ^ others) & low_part)) & kTops;
  }

  /// Whether only this many nodes still need an edge.
  template <class LabelView>
  STAGEWISE_HD bool closes_tour(const LabelView& label, const FrontierStage& stage,
                                int ends) const {
    if (stage.all_entered == 0) return false;
    for (int word = 0; word < key_words; ++word) {
      for (Word rest = at_least(label.key[word], kOnes); rest != 0; rest &= rest - 1) --ends;
    }
    return ends == 0;
  }

  template <class Out>
  STAGEWISE_HD void offer(Out& out, int move, std::int64_t spent) const {
    if (spent <= gap) out.child(move, value_of(spent));
  }

  template <class LabelView>
  STAGEWISE_HD static LaneState state_of(const LabelView& label, int word) {
    const int cell = kStates + 3 * word;
    return {static_cast<Word>(label[cell]), static_cast<Word>(label[cell + 1]),
            static_cast<Word>(label[cell + 2])};
  }

  template <class LabelView>
  STAGEWISE_HD static void set_state(const LabelView& label, int word, const LaneState& state) {
    const int cell = kStates + 3 * word;
    label[cell] = static_cast<Value>(state.crossed);
    label[cell + 1] = static_cast<Value>(state.odd);
    label[cell + 2] = static_cast<Value>(state.used);
  }

  STAGEWISE_HD BitLanes lanes_at(int depth, int word) const {
    const int row = depth * lane_words + word;
    return {&lane_cuts[row * kWordBits], cuts.data, lanes[row].handles};
  }

  /// Joins two paths. Returns what that adds to the bound.
  template <class LabelView>
  STAGEWISE_HD std::int64_t take(const LabelView& label, int slot, const FrontierEdge& edge,
                                 int depth) const {
    const int near_end = byte_at(label, slot);
    const int far_end = byte_at(label, edge.slot);
    std::int64_t spent = edge.taken[need(far_end, edge.slot)];
    set_byte(label, slot, 0);
    set_byte(label, edge.slot, 0);
    set_byte(label, near_end - 1, far_end);
    set_byte(label, far_end - 1, near_end);
    label[kLength] += edge.length;
    STAGEWISE_NO_UNROLL
    for (std::uint32_t index = edge.first_crossing; index < edge.end_crossing; ++index) {
      const Crossing& crossing = crossings[index];
      LaneState state = state_of(label, crossing.word);
      spent += lanes_at(depth, crossing.word).cross(state, crossing.sets, crossing.within);
      set_state(label, crossing.word, state);
    }
    return spent;
  }

  template <class LabelView>
  STAGEWISE_HD void enter(const LabelView& label, int depth) const {
    for (int word = 0; word < key_words; ++word) {
      const Word bytes = entering[depth * key_words + word];
      if (bytes != 0) label.key[word] |= bytes;
    }
    STAGEWISE_NO_UNROLL
    for (int word = 0; word < lane_words; ++word) {
      const LaneWord& known = lanes[depth * lane_words + word];
      if (known.opened == 0) continue;
      const LaneState old = state_of(label, word);
      set_state(label, word,
                {(old.crossed & ~known.opened) | known.fresh.crossed,
                 (old.odd & ~known.opened) | known.fresh.odd,
                 (old.used & ~known.opened) | known.fresh.used});
    }
  }

  template <class LabelView>
  STAGEWISE_HD Sides sides_of(const LabelView& label, int depth, int chunk) const {
    const LaneChunk* const sets =
        &members[static_cast<std::size_t>(depth * chunks() + chunk) * key_words * 8];
    Sides sides{};
    for (Word& word : sides.all_inside.words) word = ~Word{0};
    STAGEWISE_NO_UNROLL
    for (int word = 0; word < key_words; ++word) {
      const Word bytes = label.key[word];
      const Word own = kOneToEight + kOnes * 8 * word;
      const LaneChunk* const row = sets + word * 8;
      // One end of each path will do: where the other lies elsewhere, the set is straddled.
      for (Word rest = at_least(bytes, own); rest != 0; rest &= rest - 1) {
        const LaneChunk inside = row[lowest_bit(rest) >> 3];
        for (int part = 0; part < kChunk; ++part) {
          sides.any_inside.words[part] |= inside.words[part];
          sides.all_inside.words[part] &= inside.words[part];
        }
      }
      for (Word rest = at_least(bytes, own + kOnes); rest != 0; rest &= rest - 1) {
        const int place = lowest_bit(rest) >> 3;
        const LaneChunk near = row[place];
        const LaneChunk far = sets[static_cast<int>(bytes >> place * 8 & 0xff) - 1];
        for (int part = 0; part < kChunk; ++part)
          sides.straddled.words[part] |= near.words[part] ^ far.words[part];
      }
    }
    return sides;
  }
};

}  // namespace stagewise::detail
