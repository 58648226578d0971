#include "host/engine/beam_cut.hpp"

#include "host/engine/cpu/nth_word.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

TEST(NthWord, EqualsASort) {
  for_each_seed(60, [](Random& random, int seed) {
    std::vector<Word> words(1 + random.below(seed % 4 == 0 ? 30'000 : 300));
    const int bits = 1 + random.below(62);
    // Most are close together, and a few are far away.
    for (Word& word : words)
      word = static_cast<Word>(
                 random.between(0, std::int64_t{1} << (random.below(50) == 0 ? 62 : bits))) *
             3;
    std::vector<Word> sorted = words;
    std::ranges::sort(sorted);
    for (const std::size_t nth : {std::size_t{0}, words.size() / 3, words.size() - 1})
      EXPECT_EQ(nth_word(words.size(), nth, [&](std::size_t index) { return words[index]; }),
                sorted[nth]);
  });
}

TEST(Sieve, RanksRiseWithTheGuideAndAdmitEveryIntegerThatPasses) {
  for_each_seed(200, [](Random& random, int) {
    Sieve sieve{0, std::size_t{1} << random.below(30)};
    const std::int64_t reach = std::int64_t{1} << random.below(59);
    const std::int64_t first = random.between(-reach, reach);
    const std::int64_t second = first + random.between(0, 1 + (reach >> random.below(40)));
    const Link last_link = make_link(sieve.end - 1, 9);
    EXPECT_LE(sieve.rank(static_cast<float>(first), 5), sieve.rank(static_cast<float>(second), 5));
    sieve.threshold = sieve.rank(static_cast<float>(first), last_link);
    EXPECT_EQ(sieve.link_of(sieve.threshold), last_link);
    EXPECT_GE(sieve.largest_guide(), first);
    if (sieve.rank(static_cast<float>(second), 0) <= sieve.threshold)
      EXPECT_GE(sieve.largest_guide(), second);
  });
}

class ListedPicks final : public PickStore {
 public:
  ListedPicks(const Grid<float>& guides, std::size_t capacity)
      : guides_(guides), capacity_(capacity) {}

  std::size_t sift(const Sieve& sieve) override {
    ranks.clear();
    for (std::size_t number = 0; number < sieve.count(); ++number) {
      const auto parent = static_cast<int>(sieve.parent(number));
      for (int move = 0; move < guides_.columns; ++move) {
        const Word rank = sieve.rank(guides_(parent, move), make_link(parent, move));
        if (rank <= sieve.threshold) ranks.push_back(rank);
      }
    }
    const std::size_t passed = ranks.size();
    ranks.resize(std::min(passed, capacity_));
    std::ranges::sort(ranks);
    ++passes;
    return passed;
  }

  Word nth_rank(std::size_t below) override { return ranks.at(below); }

  std::vector<Word> ranks;
  int passes = 0;

 private:
  const Grid<float>& guides_;
  std::size_t capacity_;
};

// The first parent is always sampled, so making it unlike the others misleads the sample.
TEST(BeamCut, IsExactWhateverTheSampleSuggests) {
  int retried = 0;
  for_each_seed(80, [&](Random& random, int seed) {
    Grid<float> guides(1 + random.below(1500), 1 + random.below(60));
    const int values = seed % 5 == 0 ? 1 : 1000;
    for (float& guide : guides.cells) guide = static_cast<float>(random.below(values));
    for (int move = 0; seed % 2 == 0 && move < guides.columns; ++move) guides(0, move) -= 2000;
    const std::size_t width = 1 + random.below(400);
    const Sieve sieve{0, static_cast<std::size_t>(guides.rows)};
    ListedPicks all(guides, SIZE_MAX);
    all.sift(sieve);
    ListedPicks store(guides, pick_capacity(guides.rows, guides.columns, width));
    const BeamCut cut = find_beam_cut(store, sieve, guides.columns, width);
    EXPECT_EQ(cut.dropped, all.ranks.size() > width);
    all.ranks.resize(std::min(width, all.ranks.size()));
    std::erase_if(store.ranks, [&](Word rank) { return rank > cut.last_rank; });
    EXPECT_EQ(store.ranks, all.ranks);
    EXPECT_EQ(cut.count, all.ranks.size());
    retried += store.passes > 2 ? 1 : 0;
  });
  EXPECT_GT(retried, 0);
}

}  // namespace
}  // namespace stagewise::detail
