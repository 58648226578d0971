// Some optimum has the longest job right after the first h jobs in due-date order, for some h that
// is not before its own place (Lawler, 1977). The jobs before it and those after it are then
// problems of their own. Each is a range of the due-date order without its longer jobs, and a start
// time.
#include "host/problems/single/decomposition.hpp"

#include <cstring>

namespace stagewise::detail {
namespace {

class Memo {
 public:
  struct Entry {
    std::int64_t start;
    std::uint64_t jobs;  ///< Names the set; zero in a free entry.
    std::int64_t tardiness;
    std::uint32_t position;
    std::uint32_t size;
  };

  explicit Memo(MemoryBudget& memory) : memory_(memory) { resize(kWays); }

  const Entry* find(std::int64_t start, std::uint64_t jobs) const {
    for (const Entry *entry = bucket(start, jobs), *end = entry + kWays; entry != end; ++entry) {
      if (entry->jobs == jobs && entry->start == start) return entry;
    }
    return nullptr;
  }

  /// A full bucket forgets its smallest subproblem, the cheapest to solve again.
  void insert(const Entry& added) {
    if (++inserted_ > slots_ / 2 && memory_.free() >= 2 * table_.bytes()) resize(2 * slots_);
    place(added);
  }

 private:
  static constexpr std::size_t kWays = 4;

  Entry* bucket(std::int64_t start, std::uint64_t jobs) const {
    const std::uint64_t hash =
        (jobs * 0x9e3779b97f4a7c15ULL + static_cast<std::uint64_t>(start)) * 0xbf58476d1ce4e5b9ULL;
    return table_.as<Entry>() + (hash >> 24 & (slots_ - kWays));
  }

  void place(const Entry& added) {
    Entry* const first = bucket(added.start, added.jobs);
    *std::min_element(first, first + kWays,
                      [](const Entry& a, const Entry& b) { return a.size < b.size; }) = added;
  }

  void resize(std::size_t slots) {
    const Buffer old = std::exchange(table_, Buffer(memory_, slots * sizeof(Entry)));
    std::memset(table_.as<char>(), 0, table_.bytes());
    const std::size_t old_slots = std::exchange(slots_, slots);
    for (std::size_t slot = 0; slot < old_slots; ++slot) {
      if (old.as<Entry>()[slot].size > 0) place(old.as<Entry>()[slot]);
    }
  }

  MemoryBudget& memory_;
  Buffer table_;
  std::size_t slots_ = 0;
  std::size_t inserted_ = 0;
};

class Decomposition {
 public:
  struct Stopped {};

  Decomposition(const Numbers& duration, const Numbers& due, const Machine& machine)
      : stop_(machine.stop), memo_(machine.memory), original_(sorted_by(size_of(due), [&](int job) {
          return std::pair(due[job], duration[job]);
        })) {
    const int count = size_of(due);
    for (int index = 0; index < count; ++index)
      stack_.push_back({duration[original_[index]], due[original_[index]], index, 0});
    int rank = 0;
    for (const int index : sorted_by(count, [&](int job) { return stack_[job].duration; }))
      stack_[index].rank = ++rank;
  }

  Found solve() {
    Found found;
    found.value = solve(0, size_of(original_), 0, &found.solution.sequence);
    return found;
  }

  std::uint64_t subproblems = 0;

 private:
  struct Job {
    std::int64_t duration;
    std::int64_t due;
    int index;  ///< In due-date order.
    int rank;   ///< In order of length, from 1.
  };

  static std::int64_t tardiness(const Job& job, std::int64_t end) {
    return std::max<std::int64_t>(0, end - job.due);
  }

  /// The sum of the ends, from time zero.
  std::int64_t shortest_first(int begin, int end) const {
    Numbers lengths;
    for (int place = begin; place < end; ++place) lengths.push_back(stack_[place].duration);
    std::sort(lengths.begin(), lengths.end());
    std::partial_sum(lengths.begin(), lengths.end(), lengths.begin());
    return sum_of(lengths);
  }

  /// The least tardiness of `stack_[begin, end)` from `start`. Appends their order to `sequence`,
  /// if any.
  std::int64_t solve(int begin, int end, std::int64_t start, Sequence* sequence) {
    if (begin == end) return 0;
    int longest = begin;
    std::int64_t time = start;
    std::int64_t in_order = 0;
    int late = 0;
    std::int64_t last_free_start = -kInfinity;
    std::int64_t dues = 0;
    for (int place = begin; place < end; ++place) {
      const Job& job = stack_[place];
      longest = job.rank > stack_[longest].rank ? place : longest;
      time += job.duration;
      in_order += tardiness(job, time);
      last_free_start = std::max(last_free_start, job.due - job.duration);
      dues += job.due;
      late += time - job.duration > job.due ? 1 : 0;
    }
    // Due-date order is optimal if no job starts after its due date (Emmons).
    if (late == 0) {
      for (int place = begin; sequence != nullptr && place < end; ++place)
        sequence->push_back(original_[stack_[place].index]);
      return in_order;
    }
    const Job pivot = stack_[longest];
    const std::uint64_t name = static_cast<std::uint64_t>(stack_[begin].index) << 40 |
                               static_cast<std::uint64_t>(stack_[end - 1].index) << 20 | pivot.rank;
    if (start >= last_free_start && sequence == nullptr) {
      // Every job is late wherever it goes, so shortest first is optimal. The order's cost is the
      // same from any start, and is kept under a start that cannot occur.
      if (memo_.find(-1, name) == nullptr)
        memo_.insert(
            {-1, name, shortest_first(begin, end), 0, static_cast<std::uint32_t>(end - begin)});
      return memo_.find(-1, name)->tardiness + start * (end - begin) - dues;
    }
    const Memo::Entry* const known = memo_.find(start, name);
    if (known != nullptr && sequence == nullptr) return known->tardiness;
    Memo::Entry best = known != nullptr ? *known
                                        : Memo::Entry{start, name, kInfinity, 0,
                                                      static_cast<std::uint32_t>(end - begin)};

    // The other jobs go on top of the stack, and both sides of every split are ranges of them.
    const int base = size_of(stack_);
    const int others = end - begin - 1;
    stack_.resize(base + others);
    std::copy(stack_.data() + longest + 1, stack_.data() + end,
              std::copy(stack_.data() + begin, stack_.data() + longest, stack_.data() + base));
    if (known == nullptr) {
      if (++subproblems % 1024 == 0 && stop_.requested()) throw Stopped{};
      try_positions(pivot, base, others, longest - begin, best);
      memo_.insert(best);
    }
    if (sequence != nullptr) {
      const int split = base + static_cast<int>(best.position);
      solve(base, split, start, sequence);
      sequence->push_back(original_[pivot.index]);
      for (int place = base; place < split; ++place) start += stack_[place].duration;
      solve(split, base + others, start + pivot.duration, sequence);
    }
    stack_.resize(base);
    return best.tardiness;
  }

  // Let T(h) be the tardiness of the due-date order with the pivot moved to place h. A place can be
  // skipped if T is lower at the next place, or as low at an earlier one (Chang, Lu, Tang and Yu,
  // 1995).
  void try_positions(const Job& pivot, int base, int others, int first, Memo::Entry& best) {
    std::int64_t end = best.start + pivot.duration;
    for (int place = 0; place < first; ++place) end += stack_[base + place].duration;
    std::int64_t level = 0;
    std::int64_t lowest = 1;
    for (int place = first; place <= others; ++place) {
      std::int64_t change = 0;
      std::int64_t next_end = end;
      if (place < others) {
        const Job& next = stack_[base + place];
        next_end += next.duration;
        change = tardiness(pivot, next_end) - tardiness(pivot, end) +
                 tardiness(next, next_end - pivot.duration) - tardiness(next, next_end);
      }
      if (level < lowest && change >= 0) {
        std::int64_t total = tardiness(pivot, end);
        if (total < best.tardiness) total += solve(base + place, base + others, end, nullptr);
        if (total < best.tardiness) total += solve(base, base + place, best.start, nullptr);
        if (total < best.tardiness) {
          best.tardiness = total;
          best.position = place;
        }
      }
      lowest = std::min(lowest, level);
      level += change;
      end = next_end;
    }
  }

  const Stop& stop_;
  Memo memo_;
  Sequence original_;
  std::vector<Job> stack_;
};

}  // namespace

std::optional<Found> minimise_total_tardiness(const Numbers& duration, const Numbers& due,
                                              const Machine& machine, std::uint64_t& subproblems) {
  Decomposition decomposition(duration, due, machine);
  std::optional<Found> found;
  try {
    found = decomposition.solve();
  } catch (const Decomposition::Stopped&) {
    found.reset();
  }
  subproblems = decomposition.subproblems;
  return found;
}

}  // namespace stagewise::detail
