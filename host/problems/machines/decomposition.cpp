// Some optimum has the longest job right after the first h jobs in due-date order, for some h that
// is not before its own place (Lawler, 1977). The jobs before it and those after it are then
// problems of their own. Each is a range of the due-date order without its longer jobs, and a start
// time. There are few such sets and many starts, so what is known of one start bounds the others.
#include "host/problems/machines/decomposition.hpp"

#include <unordered_map>

namespace stagewise::detail {
namespace {

/// What is known of a set from one start: its least tardiness, or a lower bound on that.
struct Known {
  static constexpr int kBoundOnly = -1;

  std::int64_t start;
  std::int64_t tardiness;
  int position = kBoundOnly;  ///< The jobs before the longest one, in an optimum.

  bool exact() const { return position != kBoundOnly; }
  bool operator<(std::int64_t time) const { return start < time; }
};

class Memo {
 public:
  struct Set {
    int size = 0;
    std::int64_t shortest_first = -1;  ///< The least sum of ends from time zero, once it is needed.
    std::vector<Known> starts;         ///< In rising order.
  };

  explicit Memo(MemoryBudget& memory) : memory_(memory) {}
  Memo(const Memo&) = delete;
  Memo& operator=(const Memo&) = delete;
  ~Memo() { forget_up_to(kMostDecomposedJobs); }

  /// The reference is valid until the next `insert`.
  Set& at(std::uint64_t name, int size) {
    const auto [entry, added] = sets_.try_emplace(name, Set{size});
    if (added) memory_.take(kSetBytes);
    return entry->second;
  }

  /// A full memo forgets its smaller sets, which are the cheapest to solve again.
  void insert(std::uint64_t name, int size, const Known& known) {
    std::vector<Known>& starts = at(name, size).starts;
    const auto place = std::lower_bound(starts.begin(), starts.end(), known.start);
    if (place != starts.end() && place->start == known.start) {
      *place = known;
      return;
    }
    starts.insert(place, known);
    memory_.take(kStartBytes);
    if (memory_.free() > 0) return;
    for (int most = 4; !sets_.empty() && memory_.free() < memory_.limit() / 4; most += most / 4) {
      forget_up_to(most);
    }
  }

 private:
  // The memory of a set and of a start, with the containers' overhead and spare capacity.
  static constexpr std::size_t kSetBytes = 2 * sizeof(Set) + 32;
  static constexpr std::size_t kStartBytes = 2 * sizeof(Known);

  void forget_up_to(int size) {
    std::erase_if(sets_, [&](const auto& entry) {
      if (entry.second.size > size) return false;
      memory_.give_back(kSetBytes + entry.second.starts.size() * kStartBytes);
      return true;
    });
  }

  MemoryBudget& memory_;
  std::unordered_map<std::uint64_t, Set> sets_;
};

class Decomposition {
 public:
  struct Stopped {};

  Decomposition(const Numbers& duration, const Numbers& due, const HostContext& host,
                std::uint64_t most, std::uint64_t& subproblems)
      : stop_(host.stop),
        most_(most),
        subproblems_(subproblems),
        memo_(host.memory),
        original_(
            sorted_by(size_of(due), [&](int job) { return std::pair(due[job], duration[job]); })) {
    const int count = size_of(due);
    for (int index = 0; index < count; ++index)
      jobs_.push_back({duration[original_[index]], due[original_[index]], index, 0});
    int rank = 0;
    for (const int index : sorted_by(count, [&](int job) { return jobs_[job].duration; }))
      jobs_[index].rank = ++rank;
  }

  Found solve() {
    Found found;
    found.value = write_order(0, size_of(original_), 0, found.solution.sequence);
    return found;
  }

 private:
  struct Job {
    std::int64_t duration;
    std::int64_t due;
    int index;  ///< In due-date order.
    int rank;   ///< In order of length, from 1.
  };

  /// The jobs `jobs_[begin, end)` from `start`, after one pass over them.
  struct Part {
    int begin;
    int end;
    std::int64_t start;
    int longest = begin;
    std::int64_t finish = start;
    std::int64_t in_order = 0;  ///< The tardiness of the due-date order.
    std::int64_t dues = 0;
    bool none_starts_late = true;  ///< If so, the due-date order is optimal (Emmons).
    bool all_end_late = true;      ///< In any order. If so, shortest first is optimal.

    int size() const { return end - begin; }
  };

  static std::int64_t tardiness(const Job& job, std::int64_t end) {
    return std::max<std::int64_t>(0, end - job.due);
  }

  Part survey(int begin, int end, std::int64_t start) const {
    Part part{begin, end, start};
    int rank = 0;
    for (int place = begin; place < end; ++place) {
      const Job& job = jobs_[place];
      part.longest = job.rank > rank ? place : part.longest;
      rank = std::max(rank, job.rank);
      part.none_starts_late &= part.finish <= job.due;
      part.all_end_late &= start + job.duration >= job.due;
      part.finish += job.duration;
      part.in_order += tardiness(job, part.finish);
      part.dues += job.due;
    }
    return part;
  }

  Sequence shortest_first(const Part& part) const {
    return sorted_by(part.size(), [&](int place) { return jobs_[part.begin + place].rank; });
  }

  /// Closes the gap of the longest job, so that both sides of every split are ranges.
  Job take_longest(const Part& part) {
    Job* const jobs = jobs_.data();
    const Job longest = jobs[part.longest];
    std::copy(jobs + part.longest + 1, jobs + part.end, jobs + part.longest);
    return longest;
  }

  void put_back(const Part& part, const Job& longest) {
    Job* const jobs = jobs_.data();
    std::copy_backward(jobs + part.longest, jobs + part.end - 1, jobs + part.end);
    jobs[part.longest] = longest;
  }

  std::int64_t write_order(int begin, int end, std::int64_t start, Sequence& sequence) {
    const Part part = survey(begin, end, start);
    const Known best = search(part, kInfinity);
    if (part.none_starts_late || part.all_end_late) {
      for (const int place : part.none_starts_late ? identity(part.size()) : shortest_first(part))
        sequence.push_back(original_[jobs_[begin + place].index]);
      return best.tardiness;
    }
    const Job pivot = take_longest(part);
    const int split = begin + best.position;
    write_order(begin, split, start, sequence);
    sequence.push_back(original_[pivot.index]);
    write_order(split, end - 1, survey(begin, split, start).finish + pivot.duration, sequence);
    put_back(part, pivot);
    return best.tardiness;
  }

  /// The least tardiness if that is below `cutoff`; else a lower bound that is not.
  Known search(const Part& part, std::int64_t cutoff) {
    unchecked_ += part.size() + 16;
    if (unchecked_ > kMillionUnits / 4) {
      unchecked_ = 0;
      if (stop_.requested()) throw Stopped{};
    }
    if (part.none_starts_late) return {part.start, part.in_order, 0};
    const std::uint64_t name = static_cast<std::uint64_t>(jobs_[part.begin].index) << 40 |
                               static_cast<std::uint64_t>(jobs_[part.end - 1].index) << 20 |
                               jobs_[part.longest].rank;
    Memo::Set& set = memo_.at(name, part.size());
    if (part.all_end_late) {
      if (set.shortest_first < 0) {
        set.shortest_first = 0;
        std::int64_t time = 0;
        for (const int place : shortest_first(part))
          set.shortest_first += time += jobs_[part.begin + place].duration;
      }
      return {part.start, set.shortest_first + part.start * part.size() - part.dues, 0};
    }
    const Known recalled = recall(part, set.starts);
    if (recalled.exact() || recalled.tardiness >= cutoff) return recalled;
    if (subproblems_ == most_) throw Stopped{};
    ++subproblems_;
    const Known found = try_positions(part, cutoff);
    memo_.insert(name, part.size(), found);
    return found;
  }

  // Delaying any order by one unit costs at most one for each job. It costs at least one for each
  // job that ended after the last due date, and those jobs must fill the time from there to the
  // end.
  Known recall(const Part& part, const std::vector<Known>& starts) const {
    const auto later = std::lower_bound(starts.begin(), starts.end(), part.start);
    if (later != starts.end() && later->start == part.start && later->exact()) return *later;
    std::int64_t bound = 0;
    if (later != starts.end()) bound = later->tardiness - part.size() * (later->start - part.start);
    if (later != starts.begin()) {
      const std::int64_t delay = part.start - later[-1].start;
      const std::int64_t overtime =
          part.finish - delay - std::max(later[-1].start, jobs_[part.end - 1].due);
      const std::int64_t late =
          overtime > 0 ? divide_up(overtime, jobs_[part.longest].duration) : 0;
      bound = std::max(bound, later[-1].tardiness + late * delay);
    }
    return {part.start, bound};
  }

  // Let T(h) be the tardiness of the due-date order with the pivot moved to place h. A place can be
  // skipped if T is lower at the next place, or as low at an earlier one (Chang, Lu, Tang and Yu,
  // 1995). Pushes the other places, each with the pivot's end.
  void push_places(const Part& part, const Job& pivot) {
    const int first = part.longest - part.begin;
    std::int64_t end = part.start + pivot.duration;
    for (int place = 0; place < first; ++place) end += jobs_[part.begin + place].duration;
    std::int64_t level = 0;
    std::int64_t lowest = 1;
    for (int place = first; place < part.size() - 1; ++place) {
      const Job& next = jobs_[part.begin + place];
      const std::int64_t next_end = end + next.duration;
      const std::int64_t change = tardiness(pivot, next_end) - tardiness(pivot, end) +
                                  tardiness(next, next_end - pivot.duration) -
                                  tardiness(next, next_end);
      if (level < lowest && change >= 0) places_.emplace_back(place, end);
      lowest = std::min(lowest, level);
      level += change;
      end = next_end;
    }
    if (level < lowest) places_.emplace_back(part.size() - 1, end);
  }

  /// Late places come first: they reach each set at its earliest start, which bounds the others
  /// best.
  Known try_positions(const Part& part, std::int64_t cutoff) {
    const Job pivot = take_longest(part);
    const std::size_t earlier_places = places_.size();
    push_places(part, pivot);
    Known best{part.start, kInfinity};
    while (places_.size() > earlier_places) {
      const auto [place, end] = places_.back();
      places_.pop_back();
      const int split = part.begin + place;
      std::int64_t total = tardiness(pivot, end);
      if (total < cutoff)
        total += search(survey(part.begin, split, part.start), cutoff - total).tardiness;
      if (total < cutoff)
        total += search(survey(split, part.end - 1, end), cutoff - total).tardiness;
      best.tardiness = std::min(best.tardiness, total);
      if (total >= cutoff) continue;
      best.position = place;
      cutoff = total;
    }
    put_back(part, pivot);
    return best;
  }

  const Stop& stop_;
  std::uint64_t most_;
  std::uint64_t& subproblems_;
  Work unchecked_ = 0;
  Memo memo_;
  Sequence original_;
  std::vector<Job> jobs_;
  std::vector<std::pair<int, std::int64_t>> places_;
};

}  // namespace

std::optional<Found> minimise_total_tardiness(const Numbers& duration, const Numbers& due,
                                              const HostContext& host, std::uint64_t most,
                                              std::uint64_t& subproblems) {
  subproblems = 0;
  try {
    return Decomposition(duration, due, host, most, subproblems).solve();
  } catch (const Decomposition::Stopped&) {
    return std::nullopt;
  }
}

}  // namespace stagewise::detail
