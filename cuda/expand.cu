// Expansion is count, scan and write, with no atomics. A thread for each parent runs the model's
// `branch` once and parks its offers; a scan places them; a thread for each child then builds it,
// so that neighbouring threads write neighbouring cells of every column.
#include "cuda/expand.cuh"

namespace stagewise::detail {
namespace {

/// Keeps the counts of one launch within their 32-bit halves.
constexpr std::size_t kMostOffers = std::size_t{1} << 28;

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    flag_groups(Layout layout, ColumnView<Value> parents, std::size_t begin, std::size_t count,
                Flag* heads) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    const bool continues =
        index > 0 && layout.same_set(parents[begin + index - 1].key, parents[begin + index].key);
    heads[index] = continues ? 0 : 1;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    place_offers(Units units, const Offer<Value>* offers, int capacity, const Word* offsets,
                 ColumnView<Value> children, std::size_t first_child, Finish* finishes) {
  for (std::size_t unit = thread_index(); unit < units.count; unit += thread_count()) {
    const Strided<const Offer<Value>> slots{offers + unit,
                                            static_cast<std::ptrdiff_t>(units.count)};
    const Word offset = offsets[unit];
    const Word counts = offsets[unit + 1] - offset;
    const std::size_t parent = units.first(unit);
    for (Index index = 0; index < static_cast<Index>(counts); ++index) {
      const Offer<Value> offer = slots[index];
      const std::size_t child = first_child + static_cast<Index>(offset) + index;
      children.link(child) = make_link(parent + offer.member, offer.move);
      children[child].bound() = offer.bound;
    }
    for (Index index = 0; index < counts >> kFinishShift; ++index) {
      const Offer<Value> offer = slots[capacity - 1 - static_cast<int>(index)];
      finishes[(offset >> kFinishShift) + index] = {offer.bound,
                                                    make_link(parent + offer.member, offer.move)};
    }
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    fill_directory(Directory<ColumnView<Value>> directory) {
  for (std::size_t index = thread_index(); index <= directory.size; index += thread_count())
    directory.enter(index);
}

std::size_t offer_bytes(const Layout& layout) {
  return layout.value_bytes == 8 ? sizeof(Offer<std::int64_t>) : sizeof(Offer<std::int32_t>);
}
static_assert(sizeof(Offer<std::int16_t>) == sizeof(Offer<std::int32_t>));

Selection group_heads(const Columns& parents, std::size_t begin, std::size_t end) {
  Device& device = parents.device();
  const DeviceArray<Flag> flags(device, end - begin);
  parents.visit([&]<class Value>(ColumnView<Value> view) {
    device.launch(flag_groups<Value>, device.grid_for(flags.size()), parents.layout(), view, begin,
                  flags.size(), flags.data());
  });
  return select_flagged(device, all_positions(device, flags.size()), flags.data());
}

}  // namespace

ModelRunner::ModelRunner(Device& device, const Layout& layout, const DeviceKernels& kernels)
    : device_(device),
      layout_(layout),
      kernels_(kernels),
      tables_(device, kernels.packed_tables().size()) {
  device.upload(tables_.data(), kernels.packed_tables().data(), tables_.size() * sizeof(Word));
}

// No more threads start than can be resident, so scratch memory and the copies of the tables are
// paid once for each resident block, however large the stage.
ModelRunner::Prepared ModelRunner::prepare(const Step& step, std::size_t items,
                                           int scratch_values) const {
  const std::size_t thread_bytes = static_cast<std::size_t>(scratch_values) * layout_.value_bytes;
  const std::size_t affordable =
      device_.memory().free() / 8 / std::max<std::size_t>(thread_bytes, 1);
  Launch grid =
      device_.grid_for(items, std::clamp<std::size_t>(affordable, 1, device_.resident_threads()));
  const bool shared = tables_.size() * sizeof(Word) <= kSharedBytes;
  grid.shared_bytes = shared ? tables_.size() * sizeof(Word) : 0;
  DeviceArray<std::byte> scratch(device_,
                                 std::size_t{grid.blocks} * grid.threads *
                                     std::max<std::size_t>(thread_bytes, layout_.value_bytes));
  const ModelCall call{layout_, step, tables_.data(), shared ? tables_.size() : 0, scratch.data()};
  return {grid, std::move(scratch), call};
}

void ModelRunner::expand(const Step& step, const Columns& parents, std::size_t begin,
                         std::size_t end, Columns& children, Yield& yield) const {
  const std::size_t offers =
      std::min(kMostOffers, device_.memory().free() / 8 / offer_bytes(layout_));
  const std::size_t most = std::max<std::size_t>(1, offers / layout_.shape.children);
  for (std::size_t first = begin; first < end; first += most) {
    expand_once(step, parents, first, std::min(end, first + most), children, yield);
  }
}

void ModelRunner::expand_once(const Step& step, const Columns& parents, std::size_t begin,
                              std::size_t end, Columns& children, Yield& yield) const {
  Units units{nullptr, end - begin, begin, end};
  Selection heads;
  if (kernels_.grouped() && forms_groups(step)) {
    heads = group_heads(parents, begin, end);
    units.heads = heads.positions.data();
    units.count = heads.size;
  }
  const DeviceArray<std::byte> offers(device_,
                                      units.count * layout_.shape.children * offer_bytes(layout_));
  const DeviceArray<Word> counts(device_, units.count + kSummaryWords);
  std::array<Word, kSummaryWords> summary{};
  device_.zero(counts.data() + units.count, sizeof(summary));
  {
    const Prepared branching = prepare(step, units.count, layout_.shape.scratch);
    kernels_.branch(branching.grid, branching.call, parents, units, offers.data(), counts.data());
  }
  exclusive_sum(device_, counts.data(), units.count + 1);
  device_.download(summary.data(), counts.data() + units.count, sizeof(summary));
  yield.dropped |= summary[kDroppedFlag] != 0;
  yield.overflowed |= summary[kOverflowFlag] != 0;
  if (summary[kTotal] == 0) return;

  const std::size_t added = static_cast<Index>(summary[kTotal]);
  const std::size_t first_child = children.size;
  const DeviceArray<Finish> finishes(device_, summary[kTotal] >> kFinishShift);
  children.reserve_more(added);
  children.size += added;
  children.visit([&]<class Value>(ColumnView<Value> view) {
    device_.launch(place_offers<Value>, device_.grid_for(units.count), units,
                   reinterpret_cast<const Offer<Value>*>(offers.data()), layout_.shape.children,
                   counts.data(), view, first_child, finishes.data());
  });
  const Prepared applying = prepare(step, added, 0);
  kernels_.apply(applying.grid, applying.call, parents, children, first_child);

  const std::size_t known = yield.finishes.size();
  yield.finishes.resize(known + finishes.size());
  device_.download(yield.finishes.data() + known, finishes.data(),
                   finishes.size() * sizeof(Finish));
}

void ModelRunner::tighten(const Step& step, Columns& labels) const {
  if (!kernels_.has_costly_bound() || labels.size == 0) return;
  const DeviceArray<Flag> keep(device_, labels.size);
  {
    const Prepared bounding = prepare(step, labels.size, layout_.shape.scratch);
    kernels_.tighten(bounding.grid, bounding.call, labels, keep.data());
  }
  const Selection kept = select_flagged(device_, all_positions(device_, labels.size), keep.data());
  if (kept.size < labels.size) labels = labels.gather(kept);
}

Meeting ModelRunner::join(const Columns& labels) const {
  const DeviceArray<std::size_t> index(device_, (std::size_t{1} << labels.prefix_bits()) + 1);
  labels.visit([&]<class Value>(ColumnView<Value>) {
    device_.launch(fill_directory<Value>, device_.grid_for(labels.size + 1),
                   labels.directory<Value>(index.data()));
  });
  const Prepared joining =
      prepare({}, labels.size, static_cast<int>(sizeof(Meeting)) / layout_.value_bytes);
  std::vector<Meeting> best(std::size_t{joining.grid.blocks} * joining.grid.threads);
  kernels_.join(joining.grid, joining.call, labels, index.data(),
                reinterpret_cast<Meeting*>(joining.scratch.data()));
  device_.download(best.data(), joining.scratch.data(), best.size() * sizeof(Meeting));
  return best.empty() ? Meeting{} : *std::min_element(best.begin(), best.end());
}

}  // namespace stagewise::detail
