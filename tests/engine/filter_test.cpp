// Sort, unique and the Pareto filter of both engines against the quadratic definition.
#include <map>

#include "host/engine/cpu/cpu_engine.hpp"
#include "host/search/hardware.hpp"
#include "kernels/models/flow_shop/pareto_makespan.hpp"
#include "tests/engine/filter_check.hpp"

namespace stagewise::detail {
namespace {

template <class Value>
void fill_segments(const Layout& layout, const Sequence& lengths, Random& random, Rows& rows) {
  const RowView<Value> labels(rows.data(), layout);
  const int resources = layout.shape.resources;
  Sequence segment_of;
  for (int segment = 0; segment < size_of(lengths); ++segment)
    segment_of.insert(segment_of.end(), lengths[segment], segment);
  random.shuffle(segment_of);
  const std::int64_t stretch = kLargest<Value> / 4096;
  for (std::size_t index = 0; index < rows.size; ++index) {
    std::fill_n(labels.row(index), layout.row_words, 0);
    labels.link(index) = index;
    for (int bit = 0; bit < 8; ++bit) {
      if ((segment_of[index] >> bit & 1) != 0)
        labels[index].add(layout.shape.item_bits - 1 - bit * (layout.shape.item_bits / 8));
    }
    // Near a plane of equal sums, many labels survive and many repeat.
    std::int64_t sum = 0;
    for (int resource = 0; resource < resources; ++resource) {
      const std::int64_t value = resource + 1 < resources
                                     ? random.between(-20, 20) / (resource < 3 ? 1 : 20)
                                     : random.below(3) - sum;
      sum += value;
      labels[index][resource] = static_cast<Value>(value * stretch);
    }
  }
}

template <class Value>
std::vector<Link> survivors_by_definition(const Layout& layout, const Rows& rows) {
  const RowView<Value> labels(rows.data(), layout);
  std::map<std::vector<Word>, std::vector<std::size_t>> segments;
  for (std::size_t index = 0; index < rows.size; ++index)
    segments[{labels[index].key, labels[index].key + layout.words}].push_back(index);
  const auto no_worse = [&](std::size_t first, std::size_t second) {
    return std::equal(labels[first].values, labels[first].values + layout.shape.resources,
                      labels[second].values, std::less_equal());
  };
  std::vector<Link> survivors;
  for (const auto& [key, members] : segments) {
    for (const std::size_t label : members) {
      const auto beats = [&](std::size_t rival) {
        return rival != label && no_worse(rival, label) &&
               (rival < label || !no_worse(label, rival));
      };
      if (std::none_of(members.begin(), members.end(), beats)) survivors.push_back(label);
    }
  }
  std::sort(survivors.begin(), survivors.end());
  return survivors;
}

}  // namespace

void expect_exact_filter(int resources, int value_bytes, int item_bits, const Sequence& lengths) {
  SCOPED_TRACE(testing::Message() << resources << " resources of " << value_bytes << " bytes, "
                                  << item_bits << " items");
  const Layout layout({.item_bits = item_bits, .resources = resources, .payload = 1}, value_bytes);
  Settings settings = on_cpu(3);
  if (has_device()) settings.engine = EngineChoice::kCuda;
  Hardware hardware(settings);
  // No model is asked for anything here.
  const Formulation unused = make_formulation("", ParetoMakespan<std::int16_t>{1, 1, {}}, {});
  const auto kernels = unused.device();
  const auto gpu = has_device() ? hardware.devices().borrow(0, hardware.host().stop) : nullptr;
  std::vector<std::unique_ptr<Engine>> engines;
  engines.push_back(make_cpu_engine(layout, *unused.cpu, 1, hardware.host()));
  if (has_device())
    engines.push_back(make_cuda_engine(layout, *kernels, *gpu->device(), hardware.host()));

  Random random(resources);
  Rows rows(hardware.host().memory, layout, std::reduce(lengths.begin(), lengths.end()));
  const std::vector<Link> expected = with_value_type(value_bytes, [&]<class Value>(Value) {
    fill_segments<Value>(layout, lengths, random, rows);
    return survivors_by_definition<Value>(layout, rows);
  });
  std::vector<Link> first_order;
  for (const auto& engine : engines) {
    for (const int comparisons : {0, 40}) {
      engine->begin({.comparisons = comparisons}, 8 * rows.size);
      engine->append(rows.data(), rows.size);
      engine->reduce();
      const auto stage = engine->finish(false);
      std::vector<Link> kept = stage->links(0, stage->size());
      if (first_order.empty()) first_order = kept;
      EXPECT_TRUE(comparisons > 0 || kept == first_order)
          << "the engines order the stage differently";
      std::sort(kept.begin(), kept.end());
      // A bounded filter may keep more, never less.
      EXPECT_TRUE(comparisons > 0
                      ? std::includes(kept.begin(), kept.end(), expected.begin(), expected.end())
                      : kept == expected);
    }
  }
}

Sequence boundary_lengths() {
  Sequence lengths{1, 1, 2, 3, 1};
  for (const int boundary : {8, 16, 32, 64, 128, 256, 32 + 256, 512, 32 + 512})
    lengths.insert(lengths.end(), {boundary - 1, 1, boundary, boundary + 1});
  return lengths;
}

namespace {

TEST(ParetoFilter, KeepsExactlyTheUndominatedAtEveryBoundary) {
  for (const int resources : {0, 1, 2, 3, 4, 7}) {
    for (const int value_bytes : {2, 4, 8}) {
      for (const int item_bits : {24, 130})
        expect_exact_filter(resources, value_bytes, item_bits, boundary_lengths());
    }
  }
}

// A device sorts and filters these in one kernel, of either size.
TEST(ParetoFilter, KeepsExactlyTheUndominatedInSmallBatches) {
  for (const int resources : {0, 1, 2, 3, 7}) {
    for (const int total : {2, 127, 128, 129, 1023, 1024, 1025})
      expect_exact_filter(resources, 2 << total % 3, total % 2 == 0 ? 24 : 130,
                          {total / 2, 1, total - total / 2 - 1});
  }
}

TEST(ParetoFilter, RanksKeysThatFillTheirRange) {
  for (const int resources : {0, 1}) {
    for (const int value_bytes : {2, 4, 8}) {
      for (const Sequence& lengths : {boundary_lengths(), Sequence(256, 1)}) {
        for (const int item_bits : {8, 11, 16})
          expect_exact_filter(resources, value_bytes, item_bits, lengths);
      }
    }
  }
}

// Sixty 8-byte resources leave 32 labels to a tile of shared memory, and 70 or more leave none.
TEST(ParetoFilter, HandlesLabelsThatShrinkOrOutgrowATile) {
  expect_exact_filter(60, 8, 512, {63, 64, 65, 66, 95, 96, 97, 98, 500});
  expect_exact_filter(2100, 8, 64, {40, 3});
  expect_exact_filter(70, 8, 64, Sequence(30, 40));
}

}  // namespace
}  // namespace stagewise::detail
