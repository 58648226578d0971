#include "host/search/ancestry.hpp"

#include <bit>
#include <ranges>

namespace stagewise::detail {
namespace {

constexpr std::size_t kBlockLinks = 1 << 16;

/// A stage that is retired from the start.
class LinksOnly final : public Stage {
 public:
  LinksOnly(MemoryBudget& memory, std::size_t count)
      : buffer_(memory, count * sizeof(Link)), all_(buffer_.as<Link>(), count) {}

  std::span<Link> all() const { return all_; }

  std::size_t size() const override { return all_.size(); }
  std::vector<Link> links(std::size_t begin, std::size_t end) const override {
    return {all_.data() + begin, all_.data() + end};
  }
  void retire() override {}
  Rows read(std::size_t /*begin*/, std::size_t /*end*/) const override { refuse(); }
  void order_by_bound(std::size_t /*begin*/) override { refuse(); }
  std::int64_t keep_best(std::size_t /*width*/) override { refuse(); }

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("a retired stage has no labels"); }

  Buffer buffer_;
  std::span<Link> all_;
};

}  // namespace

Parents::Parents(std::span<const Link> links) : before_(1) {
  std::size_t end = 0;
  auto present = links | std::views::filter([](Link link) { return link != kNoLink; });
  for (const Link link : present) end = std::max(end, parent_of(link) + 1);
  used_.resize((end + kWordBits - 1) / kWordBits);
  for (const Link link : present)
    used_[parent_of(link) / kWordBits] |= Word{1} << parent_of(link) % kWordBits;
  for (const Word word : used_) before_.push_back(before_.back() + std::popcount(word));
}

void Parents::copy_links(const Stage& stage, Link* target) const {
  std::vector<Link> block;
  std::size_t begin = 0;
  for (std::size_t word = 0; word < used_.size(); ++word) {
    for (Word rest = used_[word]; rest != 0; rest &= rest - 1) {
      const std::size_t position = word * kWordBits + lowest_bit(rest);
      if (position >= begin + block.size()) {
        begin = position;
        block = stage.links(
            begin, std::min({begin + kBlockLinks, used_.size() * kWordBits, stage.size()}));
      }
      *target++ = block[position - begin];
    }
  }
}

void Parents::renumber(std::span<Link> links) const {
  for (Link& link : links) {
    if (link == kNoLink) continue;
    const std::size_t word = parent_of(link) / kWordBits;
    const Word lower = used_[word] & low_bits(static_cast<int>(parent_of(link) % kWordBits));
    link = make_link(before_[word] + std::popcount(lower), move_of(link));
  }
}

void prune_history(const std::vector<std::unique_ptr<Stage>*>& stages, MemoryBudget& memory) {
  const Stage& last = **stages.back();
  auto copy = std::make_unique<LinksOnly>(memory, last.size());
  std::span<Link> children = copy->all();
  for (std::size_t begin = 0; begin < last.size(); begin += kBlockLinks)
    std::ranges::copy(last.links(begin, std::min(begin + kBlockLinks, last.size())),
                      &children[begin]);
  *stages.back() = std::move(copy);
  for (std::size_t depth = stages.size() - 1; depth-- > 0;) {
    const Parents parents(children);
    auto kept = std::make_unique<LinksOnly>(memory, parents.count());
    parents.copy_links(**stages[depth], kept->all().data());
    parents.renumber(children);
    children = kept->all();
    *stages[depth] = std::move(kept);
  }
}

}  // namespace stagewise::detail
