// A block of parents is transposed, so that one vector holds one value of every parent, and one
// pass over the machines bounds one job for all of them. Neighbouring parents have placed nearly
// the same jobs, so few lanes are wasted; with one lane for each child, most would be. The
// survivors are then built by a prefix maximum along the machines.
#include "host/problems/flow_shop/formulations/makespan_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/flow_shop/formulations/makespan_batch.cpp"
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
  using RowTag = hn::CappedTag<Value, Rows::kSlack / sizeof(Value)>;
  using Quarters = hn::Repartition<std::int32_t, RowTag>;
  static constexpr std::ptrdiff_t kCellsInWord = sizeof(Word) / sizeof(Value);
  static constexpr std::ptrdiff_t kLanes = hn::MaxLanes(Tag());
  static constexpr std::ptrdiff_t kSquare = 16 / sizeof(Value);
  static constexpr int kPieceBits = 8 * sizeof(Value);
  static constexpr int kPiecesInList = 32 / kPieceBits;

  MakespanBlock(const BoundedMakespan<Value>& model, const ExpandTask& task)
      : model_(model),
        machines_(model.machines),
        pieces_((model.jobs + 31) / 32 * kPiecesInList),
        row_words_(task.layout.row_words),
        bound_cell_(task.layout.words * kCellsInWord),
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
      Child* end = children.get();
      std::ptrdiff_t taken = count;
      for (Word lanes = fertile_ & low_bits(static_cast<int>(count)); lanes != 0;
           lanes &= lanes - 1) {
        if (task.written + (end - children.get()) > last_start) {
          taken = lowest_bit(lanes);
          break;
        }
        end = list_children(lowest_bit(lanes), end);
      }
      const std::size_t listed = end - children.get();
      build_children(task, children.get(), listed);
      task.next += taken;
      task.written += listed;
    }
  }

 private:
  /// A child's link, counted from the block's first parent.
  using Child = std::uint32_t;

  /// A job on its way through one end's machines, as in `child_bound`.
  struct Chain {
    hn::Vec<Tag> time;
    hn::Vec<Tag> bound;

    HWY_INLINE Chain() : time(hn::Zero(Tag())), bound(time) {}

    HWY_INLINE void pass(hn::Vec<Tag> free, hn::Vec<Tag> beyond, const Value* duration) {
      time = hn::Max(time, free);
      bound = hn::Max(bound, hn::Add(time, beyond));
      std::int32_t filled = 0;
      std::memcpy(&filled, duration, sizeof(filled));
      time =
          hn::Add(time, hn::BitCast(Tag(), hn::Set(hn::Repartition<std::int32_t, Tag>(), filled)));
    }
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

  /// Fills `bounds_`, `side_`, `alive_` with each parent's surviving jobs at that end, and
  /// `fertile_`.
  HWY_NOINLINE void bound_children(Value most) {
    const Tag tag;
    const std::ptrdiff_t machines = machines_;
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
    const auto closed_to = [&](unsigned job) HWY_ATTR {
      const auto placed = hn::Load(tag, columns_ + job / kPieceBits * kLanes);
      return hn::Or(pruned, hn::TestBit(placed, bit_of(job)));
    };
    const auto record = [&](unsigned job, int side, const Chain& chain) HWY_ATTR {
      const auto dead = hn::Or(closed_to(job), hn::Gt(chain.bound, limit));
      Value* const alive = alive_ + (side * pieces_ + job / kPieceBits) * kLanes;
      hn::Store(chain.bound, tag, bounds_ + (2 * job + side) * kLanes);
      hn::Store(hn::Or(hn::Load(tag, alive), hn::IfThenZeroElse(dead, bit_of(job))), tag, alive);
      counts[side] = hn::Add(counts[side], hn::IfThenZeroElse(dead, hn::Set(tag, 1)));
      slacks[side] = hn::Add(slacks[side], hn::IfThenZeroElse(dead, hn::Sub(limit, chain.bound)));
    };
    // Several jobs at once share the loads, and hide each other's latency.
    const auto bound_jobs = [&]<int kJobs, int kSides>(const std::uint16_t* jobs) HWY_ATTR {
      Chain chains[kJobs][kSides];    // NOLINT(*-c-arrays)
      const Value* durations[kJobs];  // NOLINT(*-c-arrays)
      for (int index = 0; index < kJobs; ++index)
        durations[index] = model_.vector_table.data + 2 * kVectorColumns * machines * jobs[index];
      for (std::ptrdiff_t step = 0; step < machines; ++step) {
        HWY_UNROLL(2)
        for (int side = 0; side < kSides; ++side) {
          const auto free = hn::Load(tag, front + side * span + step * kLanes);
          const auto rest = hn::Load(tag, beyond + side * span + step * kLanes);
          HWY_UNROLL(4)
          for (int index = 0; index < kJobs; ++index)
            chains[index][side].pass(
                free, rest, durations[index] + side * kVectorColumns * machines + 2 * step);
        }
      }
      HWY_UNROLL(4)
      for (int index = 0; index < kJobs; ++index) {
        HWY_UNROLL(2)
        for (int side = 0; side < kSides; ++side) record(jobs[index], side, chains[index][side]);
      }
    };
    std::uint16_t open[kMaxItems];  // NOLINT(*-c-arrays)
    std::uint16_t* end = open;
    for (unsigned job = 0; job < static_cast<unsigned>(model_.jobs); ++job) {
      *end = static_cast<std::uint16_t>(job);
      end += hn::AllTrue(tag, closed_to(job)) ? 0 : 1;
    }
    const std::uint16_t* next = open;
    if (model_.both_ends) {
      for (; end - next >= 2; next += 2) bound_jobs.template operator()<2, 2>(next);
      if (next < end) bound_jobs.template operator()<1, 2>(next);
    } else {
      for (; end - next >= 4; next += 4) bound_jobs.template operator()<4, 1>(next);
      for (; next < end; ++next) bound_jobs.template operator()<1, 1>(next);
    }
    if (model_.waits_for.size > 0) drop_blocked_jobs(open, end);
    auto at_back = hn::Or(hn::Lt(counts[1], counts[0]),
                          hn::And(hn::Eq(counts[1], counts[0]), hn::Lt(slacks[1], slacks[0])));
    at_back = hn::And(at_back, hn::FirstN(tag, model_.both_ends ? kLanes : 0));
    hn::Store(hn::IfThenElseZero(at_back, hn::Set(tag, 1)), tag, side_);
    for (Value* alive = alive_; alive < alive_ + pieces_ * kLanes; alive += kLanes) {
      hn::Store(
          hn::IfThenElse(at_back, hn::Load(tag, alive + pieces_ * kLanes), hn::Load(tag, alive)),
          tag, alive);
    }
    fertile_ = 0;
    hn::StoreMaskBits(tag, hn::Gt(hn::IfThenElse(at_back, counts[1], counts[0]), hn::Zero(tag)),
                      reinterpret_cast<std::uint8_t*>(&fertile_));
  }

  /// Takes a job out of `alive_` in the lanes where it still waits for another.
  HWY_NOINLINE void drop_blocked_jobs(const std::uint16_t* first, const std::uint16_t* end) const {
    const Tag tag;
    const int words = words_for(model_.jobs);
    for (const std::uint16_t* job = first; job != end; ++job) {
      for (int side = 0; side < 2; ++side) {
        const Word* const others = &model_.waits_for[(2 * *job + side) * words];
        auto open = hn::Zero(tag);
        for (std::ptrdiff_t piece = 0; piece < pieces_; ++piece) {
          const auto wanted =
              static_cast<Value>(others[piece / kCellsInWord] >> piece % kCellsInWord * kPieceBits);
          open = hn::Or(open,
                        hn::AndNot(hn::Load(tag, columns_ + piece * kLanes), hn::Set(tag, wanted)));
        }
        Value* const alive = alive_ + (side * pieces_ + *job / kPieceBits) * kLanes;
        const auto blocked = hn::IfThenZeroElse(hn::Eq(open, hn::Zero(tag)), bit_of(*job));
        hn::Store(hn::AndNot(blocked, hn::Load(tag, alive)), tag, alive);
      }
    }
  }

  static HWY_INLINE hn::Vec<Tag> bit_of(unsigned job) {
    return hn::Set(Tag(), static_cast<Value>(1U << job % kPieceBits));
  }

  /// Most parents have few children, so the first few entries are written without asking how many
  /// there are.
  HWY_INLINE Child* list_children(std::ptrdiff_t lane, Child* next) const {
    const Value* alive = alive_ + lane;
    auto first = static_cast<Child>(make_link(lane, side_[lane]));
    for (int piece = 0; piece < pieces_; piece += kPiecesInList, first += 2 * 32) {
      Word jobs = 0;
      for (int part = 0; part < kPiecesInList; ++part, alive += kLanes)
        jobs |= Word{static_cast<std::make_unsigned_t<Value>>(*alive)} << part * kPieceBits;
      Child* const end = next + hwy::PopCount(jobs);
      do {
        for (int blind = 0; blind < kListedBlindly; ++blind, jobs &= jobs - 1)
          *next++ = first + 2 * lowest_bit(jobs | Word{1} << 32);
      } while (next < end);
      next = end;
    }
    return next;
  }

  /// A child is its parent plus its job's change, with new times at one end. A job leaves machine k
  /// at its work up to k, plus the largest head start that any earlier machine's free time has over
  /// the job's work before that machine.
  HWY_NOINLINE void build_children(ExpandTask& task, const Child* children,
                                   std::size_t count) const {
    const RowTag tag;
    constexpr std::ptrdiff_t kWidth = hn::MaxLanes(RowTag());
    const std::ptrdiff_t machines = machines_;
    const std::ptrdiff_t row_cells = row_words_ * kCellsInWord;
    const std::ptrdiff_t first_value = kCellsInWord + bound_cell_ + 1;
    const Link first_link = make_link(task.next, 0);
    const Value* const parents =
        reinterpret_cast<const Value*>(task.parents) + task.next * row_cells;
    const Value* const tables = model_.vector_table.data;
    const Value* const changes = tables + 2 * kVectorColumns * model_.by_job.size;
    const Value* const bounds = bounds_;
    const auto last_lanes = hn::FirstN(tag, (machines - 1) % kWidth + 1);
    Value* row = reinterpret_cast<Value*>(task.children) + task.written * row_cells;
    Value least = kLargest<Value>;
    for (const Child* child = children; child != children + count; ++child, row += row_cells) {
      const std::ptrdiff_t move = move_of(*child);
      const auto lane = static_cast<std::ptrdiff_t>(parent_of(*child));
      const Value* const parent = parents + lane * row_cells;
      const Value* const change = changes + (move >> 1) * row_cells;
      const auto changed = [&](std::ptrdiff_t cell) HWY_ATTR {
        return hn::Add(hn::LoadU(tag, parent + cell), hn::LoadU(tag, change + cell));
      };
      for (std::ptrdiff_t cell = 0; cell < row_cells; cell += kWidth)
        hn::StoreU(changed(cell), tag, row + cell);
      const Link link = first_link + *child;
      std::memcpy(row, &link, sizeof(link));
      const Value bound = std::max(parent[first_value - 1], bounds[move * kLanes + lane]);
      row[first_value - 1] = bound;
      least = std::min(least, bound);

      const std::ptrdiff_t end = first_value + (move & 1) * machines;
      const Value* const before = tables + (kVectorColumns * move + 2) * machines;
      auto carried = hn::Zero(tag);
      for (std::ptrdiff_t step = 0;; step += kWidth) {
        const auto lead =
            hn::Max(carried, running_maximum(hn::Sub(hn::LoadU(tag, parent + end + step),
                                                     hn::LoadU(tag, before + step))));
        const auto times = hn::Add(lead, hn::LoadU(tag, before + machines + step));
        if (step + kWidth >= machines) {
          hn::StoreU(hn::IfThenElse(last_lanes, times, changed(end + step)), tag, row + end + step);
          break;
        }
        hn::StoreU(times, tag, row + end + step);
        carried = from_blocks(hn::Broadcast<kSquare - 1>(lead),
                              hn::Set(Quarters(), hn::MaxLanes(Quarters()) - 1));
      }
    }
    if (count > 0) task.least_bound = std::min<std::int64_t>(task.least_bound, least);
  }

  static HWY_INLINE hn::Vec<RowTag> from_blocks(hn::Vec<RowTag> values, hn::Vec<Quarters> sources) {
    return hn::BitCast(RowTag(), hn::TableLookupLanes(hn::BitCast(Quarters(), values),
                                                      hn::IndicesFromVec(Quarters(), sources)));
  }

  /// The largest value up to each lane, or zero if that is more. Shifts stay within 128 bits, so
  /// such blocks are joined afterwards.
  static HWY_INLINE hn::Vec<RowTag> running_maximum(hn::Vec<RowTag> values) {
    const RowTag tag;
    values = hn::Max(values, hn::ShiftLeftLanes<1>(tag, values));
    values = hn::Max(values, hn::ShiftLeftLanes<2>(tag, values));
    if constexpr (kSquare == 8) values = hn::Max(values, hn::ShiftLeftLanes<4>(tag, values));
    HWY_UNROLL(2)
    for (int blocks = 1; blocks * kSquare < std::ptrdiff_t{hn::MaxLanes(RowTag())}; blocks *= 2) {
      const auto sources = hn::Max(hn::Iota(Quarters(), -4 * blocks), hn::Zero(Quarters()));
      values = hn::Max(
          values, hn::IfThenZeroElse(hn::FirstN(tag, blocks * kSquare),
                                     from_blocks(hn::Broadcast<kSquare - 1>(values), sources)));
    }
    return values;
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
  Word fertile_ = 0;  ///< The lanes that have children.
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
