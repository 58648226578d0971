// Position p of a stage is label p / ranks of rank p % ranks, so any range of positions gives every
// rank the same amount of work. Children are filtered where they are made, sent to the rank that
// owns their sort word, and filtered again there.
#include "host/engine/distributed_engine.hpp"

#include "host/engine/streaming_engine.hpp"

namespace stagewise::detail {
namespace {

/// The most that one rank sends to all others in one round of an exchange.
constexpr std::size_t kRoundBytes = 16 << 20;

class SpreadStage final : public Stage {
 public:
  SpreadStage(std::unique_ptr<Stage> share, const Communicator& communicator)
      : local(std::move(share)),
        sizes(communicator.gather(local->size())),
        communicator_(communicator) {
    least_bound = communicator.least(local->least_bound);
  }

  /// This rank's labels before `position`.
  std::size_t local_index(std::size_t position) const {
    return std::min(local->size(),
                    (position + sizes.size() - 1 - communicator_.rank()) / sizes.size());
  }

  std::size_t size() const override {
    return *std::max_element(sizes.begin(), sizes.end()) * sizes.size();
  }

  std::size_t label_count() const override {
    std::size_t count = 0;
    for (const std::size_t size : sizes) count += size;
    return count;
  }

  std::vector<Link> links(std::size_t begin, std::size_t end) const override {
    std::vector<Link> mine;
    together(communicator_, [&] { mine = local->links(local_index(begin), local_index(end)); });
    const auto shares = communicator_.gather(mine);
    std::vector<Link> links(end - begin, kNoLink);
    for (std::size_t offset = 0; offset < links.size(); ++offset) {
      const auto& share = shares[(begin + offset) % sizes.size()];
      if (offset / sizes.size() < share.size()) links[offset] = share[offset / sizes.size()];
    }
    return links;
  }

  /// Only this rank's labels.
  Rows read(std::size_t begin, std::size_t end) const override {
    return local->read(local_index(begin), local_index(end));
  }

  void retire() override {
    together(communicator_, [&] { local->retire(); });
  }

  void order_by_bound(std::size_t begin) override {
    together(communicator_, [&] {
      if (local_index(begin) < local->size()) local->order_by_bound(local_index(begin));
    });
  }

  std::int64_t keep_best(std::size_t width) override {
    const std::size_t share = (width + sizes.size() - 1) / sizes.size();
    std::int64_t dropped = kLargest<std::int64_t>;
    together(communicator_, [&] {
      if (local->size() > share) dropped = local->keep_best(share);
    });
    sizes = communicator_.gather(local->size());
    return communicator_.least(dropped);
  }

  std::unique_ptr<Stage> local;
  std::vector<std::size_t> sizes;

 private:
  const Communicator& communicator_;
};

struct SharedYield {
  std::vector<std::int64_t> values;
  std::vector<Link> links;
  bool dropped = false;
  bool overflowed = false;

  static void fields(auto& self, auto& archive) {
    archive(self.values, self.links, self.dropped, self.overflowed);
  }
};

class DistributedEngine final : public Engine {
 public:
  DistributedEngine(const Layout& layout, Engine& local, Engine& cpu,
                    const Communicator& communicator, const HostContext& host)
      : layout_(layout),
        local_(local),
        cpu_(cpu),
        communicator_(communicator),
        host_(host),
        ranks_(communicator.size()) {}

  bool holds(const Stage& stage) const override {
    return dynamic_cast<const SpreadStage*>(&stage) != nullptr;
  }
  bool has_costly_bound() const override { return local_.has_costly_bound(); }

  /// Every rank is given all the rows, and keeps its own positions.
  std::unique_ptr<Stage> adopt(Rows rows) override {
    Rows mine(host_.memory, layout_, (rows.size + ranks_ - 1 - communicator_.rank()) / ranks_);
    for (std::size_t index = 0; index < mine.size; ++index) {
      copy_row(mine.data() + index * layout_.row_words,
               rows.data() + position(index) * layout_.row_words, layout_.row_words);
    }
    return std::make_unique<SpreadStage>(cpu_.adopt(std::move(mine)), communicator_);
  }

  void bring(std::unique_ptr<Stage>& stage) override {
    together(communicator_, [&] { local_.bring(static_cast<SpreadStage&>(*stage).local); });
  }

  std::size_t room() const override { return communicator_.least(local_.room()) / 4 * 3 * ranks_; }

  void begin(const Step& step, std::size_t expected) override {
    step_ = step;
    expected_ = expected / ranks_;
    owned_ = {};
    together(communicator_, [&] { local_.begin(step, expected_); });
  }

  std::size_t batch_size() const override {
    std::size_t mine = 0;
    together(communicator_, [&] { mine = local_.batch_size() + owned_size(); });
    return communicator_.sum(mine);
  }

  void expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) override {
    auto& spread = static_cast<SpreadStage&>(parents);
    Yield mine;
    together(communicator_, [&] {
      local_.expand(*spread.local, spread.local_index(begin), spread.local_index(end), mine);
    });
    SharedYield shared{{}, {}, mine.dropped, mine.overflowed};
    for (const Finish& finish : mine.finishes) {
      shared.values.push_back(finish.value);
      shared.links.push_back(global_link(finish.link));
    }
    for (const SharedYield& part : communicator_.gather(shared)) {
      for (std::size_t index = 0; index < part.links.size(); ++index) {
        yield.finishes.push_back({part.values[index], part.links[index]});
      }
      yield.dropped |= part.dropped;
      yield.overflowed |= part.overflowed;
    }
  }

  void append(const Word*, std::size_t) override {
    throw std::logic_error("a spread batch takes no outside rows");
  }

  std::size_t reduce() override {
    Rows made;
    std::size_t comparisons = 0;
    together(communicator_, [&] {
      comparisons += local_.reduce();
      made = local_.finish(false)->take_rows();
    });
    // A stopped engine leaves junk, which must not be routed.
    if (communicator_.any(host_.stop.requested())) return 0;
    for (std::size_t index = 0; index < made.size; ++index) {
      Link& link = made.data()[index * layout_.row_words];
      link = global_link(link);
    }
    together(communicator_, [&] {
      // The sort words of one rank fill only a part of the buckets.
      local_.begin(step_, (made.size + owned_size()) * ranks_);
      const Rows earlier = owned_ != nullptr ? owned_->take_rows() : Rows{};
      local_.append(earlier.data(), earlier.size);
    });
    route(made, owner_cuts(made),
          [&](const Word* rows, std::size_t count) { local_.append(rows, count); });
    made = {};
    together(communicator_, [&] {
      comparisons += local_.reduce();
      owned_ = local_.finish(false);
      local_.begin(step_, expected_);
    });
    return communicator_.sum(comparisons);
  }

  std::unique_ptr<Stage> finish(bool tighten) override {
    together(communicator_, [&] {
      if (owned_ == nullptr || host_.stop.requested()) {
        owned_ = cpu_.adopt({});
      } else if (tighten && local_.has_costly_bound()) {
        const Rows rows = owned_->take_rows();
        local_.begin(step_, rows.size * ranks_);
        local_.append(rows.data(), rows.size);
        local_.reduce();
        owned_ = local_.finish(true);
      }
    });
    return std::make_unique<SpreadStage>(std::move(owned_), communicator_);
  }

  /// The halves of a solution lie on any two ranks, so the first rank collects the stage.
  bool can_join(const Stage& stage) const override {
    return stage.label_count() <= communicator_.least(cpu_.room());
  }

  Meeting join(Stage& stage) override {
    const auto& spread = static_cast<SpreadStage&>(stage);
    Rows mine;
    Rows whole;
    together(communicator_, [&] {
      mine = spread.read(0, spread.size());
      if (communicator_.rank() == 0) whole = Rows(host_.memory, layout_, spread.label_count());
    });
    Word* target = whole.data();
    for (std::size_t sender = 0; sender < ranks_; ++sender) {
      std::vector<std::size_t> cuts(ranks_ + 1,
                                    std::cmp_equal(sender, communicator_.rank()) ? mine.size : 0);
      cuts[0] = 0;
      route(mine, cuts, [&](const Word* rows, std::size_t count) {
        target = std::copy_n(rows, count * layout_.row_words, target);
      });
    }
    Meeting best;
    if (communicator_.rank() == 0) best = cpu_.join(*cpu_.adopt(std::move(whole)));
    const auto position_of = [&](std::size_t index) {
      std::size_t rank = 0;
      for (; rank + 1 < ranks_ && index >= spread.sizes[rank]; ++rank) index -= spread.sizes[rank];
      return index * ranks_ + rank;
    };
    return {communicator_.gather(best.value)[0], position_of(communicator_.gather(best.left)[0]),
            position_of(communicator_.gather(best.right)[0])};
  }

 private:
  std::size_t owned_size() const { return owned_ != nullptr ? owned_->size() : 0; }
  std::size_t position(std::size_t index) const { return index * ranks_ + communicator_.rank(); }
  Link global_link(Link link) const { return make_link(position(parent_of(link)), move_of(link)); }

  /// Where each rank's rows start. Labels of one set go to one rank, whatever their tags.
  std::vector<std::size_t> owner_cuts(const Rows& rows) const {
    const int tag_bits = layout_.shape.tag_bits;
    const Word share = low_bits(layout_.sort_bits() - tag_bits) / ranks_ + 1;
    std::vector<std::size_t> cuts(ranks_ + 1, rows.size);
    for (std::size_t rank = 0; rank < ranks_; ++rank) {
      cuts[rank] = first_row_from(layout_, rows.data(), rows.size, share * rank << tag_bits);
    }
    return cuts;
  }

  /// Sends rows `cuts[r]` up to `cuts[r + 1]` to rank r, in bounded rounds.
  void route(const Rows& rows, const std::vector<std::size_t>& cuts,
             const std::function<void(const Word*, std::size_t)>& receive) const {
    const std::size_t row_bytes = layout_.row_bytes();
    const std::size_t length = std::max<std::size_t>(1, kRoundBytes / ranks_ / row_bytes);
    for (std::size_t sent = 0, more = 1; more != 0; sent += length) {
      std::vector<std::string_view> parts;
      bool unsent = false;
      for (std::size_t rank = 0; rank < ranks_; ++rank) {
        const std::size_t first = std::min(cuts[rank] + sent, cuts[rank + 1]);
        const std::size_t last = std::min(first + length, cuts[rank + 1]);
        parts.emplace_back(rows.buffer.as<char>() + first * row_bytes, (last - first) * row_bytes);
        unsent |= last < cuts[rank + 1];
      }
      const std::vector<std::string> received = communicator_.exchange(parts);
      together(communicator_, [&] {
        for (const std::string& part : received) {
          if (!part.empty())
            receive(reinterpret_cast<const Word*>(part.data()), part.size() / row_bytes);
        }
      });
      more = communicator_.any(unsent) ? 1 : 0;
    }
  }

  Layout layout_;
  Engine& local_;
  Engine& cpu_;
  const Communicator& communicator_;
  HostContext host_;
  std::size_t ranks_;
  Step step_;
  std::size_t expected_ = 0;
  std::unique_ptr<Stage> owned_;  ///< The part of the batch that has reached its owner.
};

}  // namespace

std::unique_ptr<Engine> make_distributed_engine(const Layout& layout, Engine& local, Engine& cpu,
                                                const Communicator& communicator,
                                                const HostContext& host) {
  return std::make_unique<DistributedEngine>(layout, local, cpu, communicator, host);
}

}  // namespace stagewise::detail
