// Expansion is count, scan and write, so the children's order never depends on timing. A thread for
// each parent runs the model's `branch` once and parks its offers; a scan places them; a thread for
// each child then builds it.
#include "cuda/stages/expand.cuh"

namespace stagewise::detail {
namespace {

/// Keeps the counts of one launch within their 32-bit halves.
constexpr std::size_t kMostOffers = std::size_t{1} << 28;

/// With at most this many tiles, each warp adds up the counts before its own, and no scan is run.
constexpr Index kUnscannedTiles = 256;

/// Children are built before their number is known. Up to this size the batch makes room for the
/// most that there could be; beyond it, for those expected, and builds them again if that is short.
constexpr std::size_t kGenerousBytes = 64 << 20;

/// Tables and scratch stay in shared memory if a block needs at most this much.
constexpr std::size_t kModelSharedBytes = 32 << 10;

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    find_groups(Layout layout, ColumnView<Value> parents, Index begin, Index end, Index* heads) {
  for (Index index = begin + thread_index(); index < end; index += thread_count()) {
    const bool continues =
        index > begin && layout.same_set(parents[index - 1].key, parents[index].key);
    heads[index - begin] = continues ? kGap : index;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    place_finishes(Layout layout, BranchUnits units, Finish* finishes) {
  for (Index unit = thread_index(); unit < units.tiles() * kTileLabels; unit += thread_count()) {
    Finish* const of_tile = finishes + (units.before(unit / kTileLabels) >> kFinishShift);
    const auto start =
        static_cast<Index>(lane_index() > 0 ? units.counts[unit - 1] >> kFinishShift : 0);
    const auto end = static_cast<Index>(units.counts[unit] >> kFinishShift);
    for (Index number = start; number < end; ++number) {
      const Offer<Value> offer =
          units.offers_of<Value>(layout, unit)[layout.shape.children - 1 - (number - start)];
      of_tile[number] = {offer.bound, make_link(units.first(unit) + offer.member, offer.move)};
    }
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    fill_directory(Directory<ColumnView<Value>> directory) {
  for (Index index = thread_index(); index <= directory.size; index += thread_count())
    directory.enter(index);
}

std::size_t offer_bytes(const Layout& layout) {
  return with_value_type(layout.value_bytes,
                         []<class Value>(Value) { return sizeof(Offer<Value>); });
}

DeviceArray<Index> group_heads(const Columns& parents, Index begin, Index end, Index* count) {
  Device& device = parents.device();
  DeviceArray<Index> heads(device, end - begin);
  parents.visit([&]<class Value>(ColumnView<Value> view) {
    device.launch(find_groups<Value>, device.grid_for(heads.size()), parents.layout(), view, begin,
                  end, heads.data());
  });
  drop_gaps(device, heads, count);
  return heads;
}

}  // namespace

ModelRunner::ModelRunner(Device& device, const Layout& layout, const DeviceKernels& kernels)
    : device_(device),
      layout_(layout),
      kernels_(kernels),
      tables_(device, kernels.packed_tables().size()) {
  device.upload(tables_.data(), kernels.packed_tables().data(), tables_.size() * sizeof(Word));
}

ModelCall ModelRunner::call_for(const Step& step) const {
  return {layout_, step, tables_.data(), 0, nullptr, 0, device_.stop_flag()};
}

// No more threads start than can be resident, so scratch memory and the copies of the tables are
// paid once for each resident block, however large the stage.
ModelRunner::Prepared ModelRunner::prepare(const Step& step, std::size_t items,
                                           int scratch_values) const {
  const std::size_t thread_bytes = static_cast<std::size_t>(scratch_values) * layout_.value_bytes;
  const std::size_t affordable =
      device_.memory().free() / 8 / std::max<std::size_t>(thread_bytes, 1);
  Prepared prepared{
      device_.grid_for(items, std::clamp<std::size_t>(affordable, 1, device_.resident_threads()),
                       kModelThreads),
      {},
      call_for(step)};
  const std::size_t block_bytes = prepared.grid.threads * thread_bytes;
  if (block_bytes > kMostDeviceLabels) throw OutOfMemory("the model's scratch is too large");
  prepared.call.workspace_bytes = static_cast<Index>(block_bytes);
  if (!prepared.call.share(tables_.size(), kModelSharedBytes, prepared.grid)) {
    prepared.scratch = {device_, prepared.grid.blocks * block_bytes};
    prepared.call.workspace = prepared.scratch.data();
  }
  return prepared;
}

void ModelRunner::expand(const Step& step, const Columns& parents, Index begin, Index end,
                         const Batch& batch, Yield& yield) const {
  if (step.width > 0) {
    expand_best(step, parents, begin, end, batch, yield);
    return;
  }
  const ProfileRange range("expand");
  const std::size_t offers =
      std::min(kMostOffers, device_.memory().free() / 8 / offer_bytes(layout_));
  const auto most = static_cast<Index>(std::max<std::size_t>(1, offers / layout_.shape.children));
  for (Index first = begin; first < end; first += most)
    expand_once(step, parents, first, std::min(end, first + most), batch, yield);
}

void ModelRunner::expand_once(const Step& step, const Columns& parents, Index begin, Index end,
                              const Batch& batch, Yield& yield) const {
  Summary* const summary = batch.summary.to_write();
  DeviceArray<Index> heads;
  if (kernels_.grouped() && forms_groups(step))
    heads = group_heads(parents, begin, end, &summary->groups);
  const std::size_t slots = round_up(end - begin, kTileLabels);
  const DeviceArray<std::byte> offers(device_,
                                      slots * layout_.shape.children * offer_bytes(layout_));
  const DeviceArray<Word> counts(device_, slots + slots / kTileLabels);
  BranchUnits units{heads.data(),  &summary->groups,      begin, end, offers.data(),
                    counts.data(), counts.data() + slots, false};
  {
    const Prepared branching = prepare(step, slots, layout_.shape.scratch);
    kernels_.branch(branching.grid, branching.call, parents, units, summary);
  }
  units.scanned = units.tiles() > kUnscannedTiles;
  if (units.scanned) exclusive_sum(device_, units.totals, units.tiles());

  Columns& children = batch.labels;
  const std::size_t generous =
      std::min(kGenerousBytes, device_.memory().free() / 16) / Columns::label_bytes(layout_);
  const std::size_t still_expected =
      batch.expected - std::min<std::size_t>(batch.expected, children.size);
  children.reserve_more(std::min(std::size_t{end - begin} * layout_.shape.children,
                                 std::max(generous, still_expected)));
  build(step, parents, units, batch);
  const Summary found = batch.summary.read();
  const auto added = static_cast<Index>(found.offers);
  if (added > children.capacity() - children.size) {
    children.reserve_more(added);
    build(step, parents, units, batch);
  }
  children.size += added;
  yield.dropped |= found.dropped != 0;
  yield.overflowed |= found.overflowed != 0;
  collect_finishes(units, found.offers >> kFinishShift, yield);
}

void ModelRunner::build(const Step& step, const Columns& parents, const BranchUnits& units,
                        const Batch& batch) const {
  const auto split = static_cast<Index>(
      std::clamp<std::size_t>(device_.resident_threads() / 4 / (units.end - units.begin), 1,
                              std::min<std::size_t>(layout_.shape.children, kWarpSize)));
  const Prepared building = prepare(step, std::size_t{units.tiles()} * split * kWarpSize, 0);
  kernels_.build(building.grid, building.call, parents, units, split, batch.labels,
                 batch.summary.to_write());
}

void ModelRunner::collect_finishes(const BranchUnits& units, std::size_t count,
                                   Yield& yield) const {
  if (count == 0) return;
  const DeviceArray<Finish> finishes(device_, count);
  with_value_type(layout_.value_bytes, [&]<class Value>(Value) {
    device_.launch(place_finishes<Value>, device_.grid_for(units.end - units.begin), layout_, units,
                   finishes.data());
  });
  download_finishes(finishes.data(), count, yield);
}

void ModelRunner::download_finishes(const Finish* finishes, std::size_t count, Yield& yield) const {
  if (count == 0) return;
  const std::size_t known = yield.finishes.size();
  yield.finishes.resize(known + count);
  device_.download(yield.finishes.data() + known, finishes, count * sizeof(Finish));
}

DeviceArray<Index> ModelRunner::tighten(const Step& step, const Columns& labels,
                                        const Index* positions, Summary* summary) const {
  DeviceArray<Index> spared(device_, labels.size);
  const Candidates candidates{positions, labels.size, spared.data()};
  if (std::optional<Launch> crew = kernels_.crew()) {
    ModelCall call = call_for(step);
    const std::size_t own_bytes = crew->shared_bytes;
    call.share(tables_.size(), kModelSharedBytes - std::min(kModelSharedBytes, own_bytes), *crew);
    crew->shared_bytes += own_bytes;
    crew->blocks = static_cast<unsigned>(
        std::min<std::size_t>(labels.size, 4 * device_.resident_threads() / crew->threads));
    kernels_.tighten(*crew, call, labels, candidates, summary);
  } else {
    const Prepared bounding = prepare(step, labels.size, layout_.shape.scratch);
    kernels_.tighten(bounding.grid, bounding.call, labels, candidates, summary);
  }
  drop_gaps(device_, spared, &summary->spared);
  return spared;
}

Meeting ModelRunner::join(const Columns& labels) const {
  const DeviceArray<std::size_t> index(device_, (std::size_t{1} << labels.prefix_bits()) + 1);
  labels.visit([&]<class Value>(ColumnView<Value>) {
    device_.launch(fill_directory<Value>, device_.grid_for(labels.size + 1),
                   labels.directory<Value>(index.data()));
  });
  const Prepared joining = prepare({}, labels.size, 0);
  std::vector<Meeting> best(std::size_t{joining.grid.blocks} * joining.grid.threads / kWarpSize);
  const DeviceArray<Meeting> resident(device_, best.size());
  kernels_.join(joining.grid, joining.call, labels, index.data(), resident.data());
  device_.download(best.data(), resident.data(), best.size() * sizeof(Meeting));
  return best.empty() ? Meeting{} : *std::min_element(best.begin(), best.end());
}

}  // namespace stagewise::detail
