// A block of parents is transposed, so that one vector holds one value of every parent, and one
// pass over the machines bounds one job for all of them. Neighbouring parents have placed nearly
// the same jobs, so few lanes are wasted; with one lane for each child, most would be. The
// survivors are then built by a prefix maximum along the machines.
#include "host/families/flow_shop/makespan_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/families/flow_shop/makespan_batch.cpp"
#include <hwy/aligned_allocator.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE || HWY_TARGET == HWY_SVE_256 || \
    HWY_TARGET == HWY_SVE2_128

template <class Value>
void expand_vectors(const BoundedMakespan<Value>& model, ExpandTask& task) {
  expand_rows(model, task);
}

#else

template <class Value>
class MakespanBlock {
 public:
  using Tag = hn::CappedTag<Value, kMostLanes>;
  using Narrow = hn::Full128<Value>;
  static constexpr std::ptrdiff_t kLanes = hn::MaxLanes(Tag());
  static constexpr std::ptrdiff_t kSquare = 16 / sizeof(Value);
  static constexpr int kPieceBits = 8 * sizeof(Value);
  static constexpr int kPiecesInList = 32 / kPieceBits;

  MakespanBlock(const BoundedMakespan<Value>& model, const ExpandTask& task)
      : model_(model),
        machines_(model.machines),
        pieces_((model.jobs + 31) / 32 * kPiecesInList),
        row_words_(task.layout.row_words),
        bound_cell_(task.layout.words * sizeof(Word) / sizeof(Value)),
        cells_((bound_cell_ + 1 + 3 * machines_ + kSquare - 1) / kSquare * kSquare),
        memory_(hwy::AllocateAligned<Value>(
            (cells_ + 3 * machines_ + 2 * (model.jobs + pieces_) + 1) * kLanes)),
        columns_(memory_.get()),
        beyond_(columns_ + cells_ * kLanes),
        bounds_(beyond_ + 2 * machines_ * kLanes),
        alive_(bounds_ + 2 * model.jobs * kLanes),
        side_(alive_ + 2 * pieces_ * kLanes) {}

  void run(ExpandTask& task) {
    const std::size_t last_start = task.capacity - model_.jobs;
    const std::size_t most = kLanes * model_.jobs + kListedBlindly;
    const auto children = std::make_unique_for_overwrite<Child[]>(most);  // NOLINT(*-c-arrays)
    while (task.next < task.end && task.written <= last_start) {
      const auto count =
          static_cast<std::ptrdiff_t>(std::min<std::size_t>(kLanes, task.end - task.next));
      transpose(task.parents + task.next * row_words_, count);
      bound_children(saturate<Value>(task.step.limit));
      std::size_t listed = 0;
      std::ptrdiff_t lane = 0;
      for (; lane < count && task.written + listed <= last_start; ++lane)
        listed += list_children(lane, &children[listed]);
      build_children(task, children.get(), listed);
      task.next += lane;
      task.written += listed;
    }
  }

 private:
  struct Child {
    std::uint16_t lane;
    std::uint16_t move;
  };

  static constexpr int kListedBlindly = 3;

  /// One piece from every `kSquare`-th row, side by side.
  template <class Wide>
  static HWY_INLINE hn::Vec<Wide> gather(Wide wide, const Value* const* rows, std::ptrdiff_t cell) {
    if constexpr (hn::MaxLanes(Wide()) == kSquare) {
      return hn::LoadU(wide, *rows + cell);
    } else {
      const hn::Half<Wide> half;
      return hn::Combine(wide, gather(half, rows + hn::MaxLanes(half), cell),
                         gather(half, rows, cell));
    }
  }

  /// Each 128 bits of the vectors hold one square. Interleaving row i with row i + half, as often
  /// as its side has bits, transposes it. The last parent fills the lanes that have none.
  HWY_NOINLINE void transpose(const Word* parents, std::ptrdiff_t count) const {
    const Tag tag;
    Value* const columns = columns_;
    const Value* rows[kLanes];  // NOLINT(*-c-arrays)
    for (std::ptrdiff_t row = 0; row < kLanes; ++row)
      rows[row] =
          reinterpret_cast<const Value*>(parents + std::min(row, count - 1) * row_words_ + 1);
    for (std::ptrdiff_t cell = 0; cell < cells_; cell += kSquare) {
      hn::Vec<Tag> square[2][kSquare];  // NOLINT(*-c-arrays)
      HWY_UNROLL(8)
      for (std::ptrdiff_t row = 0; row < kSquare; ++row)
        square[0][row] = gather(tag, rows + row, cell);
      constexpr int kRounds = bits_for(kSquare) - 1;
      HWY_UNROLL(4)
      for (int round = 0; round < kRounds; ++round) {
        HWY_UNROLL(4)
        for (std::ptrdiff_t row = 0; row < kSquare / 2; ++row) {
          square[1 - round % 2][2 * row] = hn::InterleaveLower(
              tag, square[round % 2][row], square[round % 2][row + kSquare / 2]);
          square[1 - round % 2][2 * row + 1] = hn::InterleaveUpper(
              tag, square[round % 2][row], square[round % 2][row + kSquare / 2]);
        }
      }
      for (std::ptrdiff_t row = 0; row < kSquare; ++row)
        hn::Store(square[kRounds % 2][row], tag, columns + (cell + row) * kLanes);
    }
  }

  /// Fills `bounds_`, `alive_` with each parent's surviving jobs at each end, and `side_`.
  HWY_NOINLINE void bound_children(Value most) const {
    const Tag tag;
    const std::ptrdiff_t machines = machines_;
    const bool both_ends = model_.both_ends;
    const std::ptrdiff_t span = machines * kLanes;
    const Value* const front = columns_ + (bound_cell_ + 1) * kLanes;
    const Value* const back = front + span;
    Value* const beyond = beyond_;
    for (std::ptrdiff_t cell = 0, mirror = span - kLanes; cell < span;
         cell += kLanes, mirror -= kLanes) {
      const auto work = hn::Load(tag, back + span + cell);
      hn::Store(hn::Add(work, hn::Load(tag, back + mirror)), tag, beyond + cell);
      hn::Store(hn::Add(work, hn::Load(tag, front + cell)), tag, beyond + span + mirror);
    }
    const auto limit = hn::Set(tag, most);
    const auto pruned = hn::Gt(hn::Load(tag, front - kLanes), limit);
    hn::Vec<Tag> counts[2] = {hn::Zero(tag), hn::Zero(tag)};  // NOLINT(*-c-arrays)
    hn::Vec<Tag> slacks[2] = {hn::Zero(tag), hn::Zero(tag)};  // NOLINT(*-c-arrays)
    for (std::ptrdiff_t piece = 0; piece < 2 * pieces_; ++piece)
      hn::Store(hn::Zero(tag), tag, alive_ + piece * kLanes);
    for (int job = 0; job < model_.jobs; ++job) {
      const auto bit = hn::Set(tag, static_cast<Value>(1U << job % kPieceBits));
      const auto closed =
          hn::Or(pruned, hn::TestBit(hn::Load(tag, columns_ + job / kPieceBits * kLanes), bit));
      if (hn::AllTrue(tag, closed)) continue;
      const auto record = [&](int side, hn::Vec<Tag> bound) HWY_ATTR {
        const auto dead = hn::Or(closed, hn::Gt(bound, limit));
        Value* const alive = alive_ + (side * pieces_ + job / kPieceBits) * kLanes;
        hn::Store(bound, tag, bounds_ + (2 * job + side) * kLanes);
        hn::Store(hn::Or(hn::Load(tag, alive), hn::IfThenZeroElse(dead, bit)), tag, alive);
        counts[side] = hn::Add(counts[side], hn::IfThenZeroElse(dead, hn::Set(tag, 1)));
        slacks[side] = hn::Add(slacks[side], hn::IfThenZeroElse(dead, hn::Sub(limit, bound)));
      };
      auto time = hn::Zero(tag);
      auto bound = time;
      auto back_time = time;
      auto back_bound = time;
      const Value* duration = model_.vector_table.data + 2 * kVectorColumns * machines * job;
      if (!both_ends) {
        for (std::ptrdiff_t cell = 0; cell < span; cell += kLanes, duration += 2)
          pass(time, bound, front + cell, beyond + cell, duration);
        record(0, bound);
        continue;
      }
      for (std::ptrdiff_t cell = 0; cell < span; cell += kLanes, duration += 2) {
        pass(time, bound, front + cell, beyond + cell, duration);
        pass(back_time, back_bound, back + cell, beyond + span + cell,
             duration + kVectorColumns * machines);
      }
      record(0, bound);
      record(1, back_bound);
    }
    const auto at_back =
        hn::Or(hn::Lt(counts[1], counts[0]),
               hn::And(hn::Eq(counts[1], counts[0]), hn::Lt(slacks[1], slacks[0])));
    hn::Store(hn::IfThenElseZero(at_back, hn::Set(tag, model_.both_ends ? 1 : 0)), tag, side_);
  }

  /// One machine's part of `child_bound`.
  static HWY_INLINE void pass(hn::Vec<Tag>& time, hn::Vec<Tag>& bound, const Value* free,
                              const Value* beyond, const Value* duration) {
    const Tag tag;
    time = hn::Max(time, hn::Load(tag, free));
    bound = hn::Max(bound, hn::Add(time, hn::Load(tag, beyond)));
    std::int32_t filled = 0;
    std::memcpy(&filled, duration, sizeof(filled));
    time = hn::Add(time, hn::BitCast(tag, hn::Set(hn::Repartition<std::int32_t, Tag>(), filled)));
  }

  /// Most parents have few children, so the first few entries are written without asking how many
  /// there are.
  HWY_INLINE std::size_t list_children(std::ptrdiff_t lane, Child* const list) const {
    const int side = side_[lane];
    const Value* const alive = alive_ + side * pieces_ * kLanes + lane;
    Child* next = list;
    for (int piece = 0; piece < pieces_; piece += kPiecesInList) {
      std::uint32_t jobs = 0;
      for (int part = 0; part < kPiecesInList; ++part)
        jobs |=
            std::uint32_t{static_cast<std::make_unsigned_t<Value>>(alive[(piece + part) * kLanes])}
            << part * kPieceBits;
      Child* const end = next + hwy::PopCount(jobs);
      do {
        for (int blind = 0; blind < kListedBlindly; ++blind, jobs &= jobs - 1) {
          const int job = piece * kPieceBits + lowest_bit(jobs | Word{1} << 32);
          *next++ = {static_cast<std::uint16_t>(lane), static_cast<std::uint16_t>(2 * job + side)};
        }
      } while (next < end);
      next = end;
    }
    return next - list;
  }

  HWY_NOINLINE void build_children(ExpandTask& task, const Child* children,
                                   std::size_t count) const {
    const hn::CappedTag<Word, Rows::kSlack / sizeof(Word)> words;
    const std::ptrdiff_t machines = machines_;
    const std::ptrdiff_t row_words = row_words_;
    const std::ptrdiff_t first_value = bound_cell_ + 1;
    const std::size_t first_parent = task.next;
    const Word* const parents = task.parents + first_parent * row_words;
    const Value* const tables = model_.vector_table.data;
    const Value* const bounds = bounds_;
    Word* row = task.children + task.written * row_words;
    std::int64_t least = task.least_bound;
    for (const Child* child = children; child != children + count; ++child, row += row_words) {
      const std::ptrdiff_t move = child->move;
      const Word* const parent = parents + child->lane * row_words;
      const Value* const old = reinterpret_cast<const Value*>(parent + 1) + first_value;
      Value* const values = reinterpret_cast<Value*>(row + 1) + first_value;
      const Value bound = std::max(old[-1], bounds[move * kLanes + child->lane]);
      for (std::ptrdiff_t word = 0; word < row_words; word += hn::MaxLanes(words))
        hn::StoreU(hn::LoadU(words, parent + word), words, row + word);
      row[0] = make_link(first_parent + child->lane, static_cast<int>(move));
      row[1 + move / 2 / kWordBits] =
          parent[1 + move / 2 / kWordBits] | Word{1} << move / 2 % kWordBits;
      values[-1] = bound;
      least = std::min<std::int64_t>(least, bound);
      if (machines < kSquare) {
        model_.apply(RowView<Value>(row, task.layout)[0], static_cast<int>(move), 0);
        continue;
      }
      place(old + move % 2 * machines, values + move % 2 * machines,
            tables + (kVectorColumns * move + 3) * machines, machines);
      const Narrow narrow;
      const Value* const durations = tables + (kVectorColumns * (move & ~1) + 2) * machines;
      for (std::ptrdiff_t step = 0; step < machines; step += kSquare) {
        const std::ptrdiff_t first = std::min(step, machines - kSquare);
        hn::StoreU(hn::Sub(hn::LoadU(narrow, old + 2 * machines + first),
                           hn::LoadU(narrow, durations + first)),
                   narrow, values + 2 * machines + first);
      }
    }
    task.least_bound = least;
  }

  /// A job leaves machine k at its work up to k, plus the largest head start that any earlier
  /// machine's free time has over the job's work before that machine.
  static HWY_INLINE void place(const Value* old, Value* free, const Value* before,
                               std::ptrdiff_t machines) {
    const Narrow narrow;
    const auto last_lanes = hn::FirstN(narrow, (machines - 1) % kSquare + 1);
    auto carried = hn::Zero(narrow);
    for (std::ptrdiff_t step = 0;; step += kSquare) {
      auto lead = hn::Sub(hn::LoadU(narrow, old + step), hn::LoadU(narrow, before + step));
      lead = hn::Max(lead, hn::ShiftLeftLanes<1>(narrow, lead));
      lead = hn::Max(lead, hn::ShiftLeftLanes<2>(narrow, lead));
      if constexpr (kSquare == 8) lead = hn::Max(lead, hn::ShiftLeftLanes<4>(narrow, lead));
      lead = hn::Max(lead, carried);
      const auto times = hn::Add(lead, hn::LoadU(narrow, before + machines + step));
      if (step + kSquare >= machines) {
        hn::StoreU(hn::IfThenElse(last_lanes, times, hn::LoadU(narrow, old + step)), narrow,
                   free + step);
        return;
      }
      hn::StoreU(times, narrow, free + step);
      carried = hn::Broadcast<kSquare - 1>(lead);
    }
  }

  const BoundedMakespan<Value> model_;
  const std::ptrdiff_t machines_;
  const std::ptrdiff_t pieces_;  ///< Values that a set of jobs takes.
  const int row_words_;
  const std::ptrdiff_t bound_cell_;
  const std::ptrdiff_t cells_;
  const hwy::AlignedFreeUniquePtr<Value[]> memory_;  // NOLINT(*-c-arrays)
  Value* const columns_;                             ///< The parents' keys and values.
  Value* const beyond_;  ///< For each end and machine, the remaining work and the other end.
  Value* const bounds_;
  Value* const alive_;
  Value* const side_;
};

template <class Value>
void expand_vectors(const BoundedMakespan<Value>& model, ExpandTask& task) {
  if (task.step.expansions > 0 || task.step.depth == model.jobs - 1) {
    expand_rows(model, task);
  } else {
    MakespanBlock<Value>(model, task).run(task);
  }
}

#endif

void expand_narrow(const BoundedMakespan<std::int16_t>& model, ExpandTask& task) {
  expand_vectors(model, task);
}
void expand_wide(const BoundedMakespan<std::int32_t>& model, ExpandTask& task) {
  expand_vectors(model, task);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(expand_narrow);
HWY_EXPORT(expand_wide);

void expand_makespan_batch(const BoundedMakespan<std::int16_t>& model, ExpandTask& task) {
  HWY_DYNAMIC_DISPATCH(expand_narrow)(model, task);
}
void expand_makespan_batch(const BoundedMakespan<std::int32_t>& model, ExpandTask& task) {
  HWY_DYNAMIC_DISPATCH(expand_wide)(model, task);
}

}  // namespace stagewise::detail
#endif
