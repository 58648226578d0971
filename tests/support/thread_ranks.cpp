#include "tests/support/thread_ranks.hpp"

#include <barrier>
#include <cstdio>
#include <cstring>
#include <numeric>

#include "host/support/threads.hpp"

namespace stagewise::detail {
namespace {

/// The other ranks would wait for ever, so this cannot be an ordinary failure.
void require_in_step(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "the ranks are out of step: %s\n", what);
  std::abort();
}

struct Noticeboard {
  struct Notice {
    std::string_view call;
    std::vector<std::uint64_t> words;
    std::span<const Communicator::Message> messages;
  };

  explicit Noticeboard(int ranks) : notices(ranks), sent(ranks), barrier(ranks) {}

  std::vector<Notice> notices;
  std::vector<std::size_t> sent;
  std::barrier<> barrier;
  Traffic traffic;
};

class ThreadRank final : public Communicator {
 public:
  ThreadRank(Noticeboard& board, int rank, const DeviceCopy& copy)
      : board_(board), rank_(rank), copy_(copy) {}

  int rank() const override { return rank_; }
  int size() const override { return static_cast<int>(board_.notices.size()); }
  bool reaches_devices() const override { return static_cast<bool>(copy_); }

  std::int64_t reduce(std::int64_t mine, Reduction how) const override {
    std::vector<std::int64_t> all;
    compare_notes(
        {how == Reduction::kSum ? "sum" : "least", {static_cast<std::uint64_t>(mine)}, {}},
        [&](int, const Notice& notice) {
          all.push_back(static_cast<std::int64_t>(notice.words[0]));
        });
    return how == Reduction::kSum ? std::reduce(all.begin(), all.end()) : std::ranges::min(all);
  }

  std::vector<std::uint64_t> all_gather(const std::vector<std::uint64_t>& mine) const override {
    std::vector<std::uint64_t> all;
    compare_notes({"gather", mine, {}}, [&](int, const Notice& notice) {
      all.insert(all.end(), notice.words.begin(), notice.words.end());
    });
    return all;
  }

  std::vector<std::uint64_t> all_to_all(const std::vector<std::uint64_t>& parts) const override {
    const std::size_t length = parts.size() / size();
    std::vector<std::uint64_t> all;
    if (rank_ == 0) ++board_.traffic.all_to_alls;
    compare_notes({"all to all", parts, {}}, [&](int, const Notice& notice) {
      std::copy_n(&notice.words[rank_ * length], length, std::back_inserter(all));
    });
    return all;
  }

  void transfer(std::span<const Message> outgoing,
                std::span<const Message> incoming) const override {
    compare_notes({"transfer", {}, outgoing}, [&](int source, const Notice& notice) {
      const std::vector<Message> sends = messages_for(notice.messages, rank_);
      const std::vector<Message> receipts = messages_for(incoming, source);
      require_in_step(std::ranges::equal(sends, receipts, {}, &Message::size, &Message::size),
                      "the messages differ");
      for (std::size_t index = 0; index < sends.size(); ++index) {
        (copy_ ? copy_ : DeviceCopy(std::memcpy))(receipts[index].bytes, sends[index].bytes,
                                                  sends[index].size);
        board_.sent[rank_] += sends[index].size;
      }
    });
  }

  void leave() const {
    compare_notes({"leave", {}, {}}, [](int, const Notice&) {});
  }

 private:
  using Notice = Noticeboard::Notice;

  static std::vector<Message> messages_for(std::span<const Message> all, int rank) {
    std::vector<Message> chosen;
    std::ranges::copy_if(all, std::back_inserter(chosen), [&](const Message& message) {
      return message.rank == rank && message.size > 0;
    });
    return chosen;
  }

  void compare_notes(const Notice& mine,
                     const std::function<void(int, const Notice&)>& read) const {
    board_.notices[rank_] = mine;
    if (rank_ == 0) ++board_.traffic.collectives;
    board_.barrier.arrive_and_wait();
    for (int other = 0; other < size(); ++other) {
      const Notice& notice = board_.notices[other];
      require_in_step(notice.call == mine.call && notice.words.size() == mine.words.size(),
                      "the calls differ");
      read(other, notice);
    }
    board_.barrier.arrive_and_wait();
  }

  Noticeboard& board_;
  int rank_;
  const DeviceCopy& copy_;
};

}  // namespace

Traffic on_ranks(int count, const std::function<void(const Communicator&)>& body,
                 const DeviceCopy& copy) {
  Noticeboard board(count);
  at_once(count, [&](std::size_t number) {
    const ThreadRank rank(board, static_cast<int>(number), copy);
    try {
      body(rank);
    } catch (...) {
      rank.leave();
      throw;
    }
    rank.leave();
  });
  board.traffic.bytes = std::reduce(board.sent.begin(), board.sent.end());
  return board.traffic;
}

}  // namespace stagewise::detail
