// The parts of a spread stage, and who holds them: one for each rank, or for each GPU of each rank.
#pragma once

#include "host/engine/communicator.hpp"
#include "host/support/threads.hpp"

namespace stagewise::detail {

class Shards {
 public:
  /// The first `ranks` ranks have `each` shards, and the others none.
  Shards(const Communicator& communicator, std::size_t ranks, std::size_t each)
      : communicator_(communicator), ranks_(ranks), each_(each) {}

  const Communicator& communicator() const { return communicator_; }
  std::size_t count() const { return ranks_ * each_; }
  std::size_t each() const { return each_; }
  int rank_of(std::size_t shard) const { return static_cast<int>(shard / each_); }

  /// This rank's shards are numbered by a *local* index, from zero.
  std::size_t locals() const { return shard_of(0) < count() ? each_ : 0; }
  std::size_t shard_of(std::size_t local) const { return communicator_.rank() * each_ + local; }

  bool operator==(const Shards& other) const {
    return ranks_ == other.ranks_ && each_ == other.each_;
  }

  /// Calls `part(local)` for all shards at once. If it fails on any, all ranks throw.
  void run(const std::function<void(std::size_t)>& part) const {
    together(communicator_, [&] { at_once(locals(), part); });
  }

  /// Calls `part(local)` for all shards at once, and returns every shard's answer, in one
  /// collective operation.
  template <class Part>
  auto ask(const Part& part) const {
    Answers<decltype(part(0))> mine;
    mine.list.resize(locals());
    mine.trouble = Trouble::of(
        [&] { at_once(locals(), [&](std::size_t local) { mine.list[local] = part(local); }); });
    decltype(mine) all;
    for (auto& rank : communicator_.gather(mine)) {
      all.trouble.add(rank.trouble);
      std::ranges::move(rank.list, std::back_inserter(all.list));
    }
    all.trouble.raise();
    return std::move(all.list);
  }

 private:
  template <class T>
  struct Answers {
    Trouble trouble;
    std::vector<T> list;

    static void fields(auto& self, auto& archive) { archive(self.trouble, self.list); }
  };

  const Communicator& communicator_;
  std::size_t ranks_;
  std::size_t each_;
};

}  // namespace stagewise::detail
