#include "host/engine/shards/distributed_engine.hpp"

namespace stagewise::detail {
namespace {

/// What one shard tells the others after an expansion.
struct SharedYield {
  std::size_t batch_size = 0;
  std::vector<std::pair<std::int64_t, Link>> finishes;
  bool dropped = false;
  bool overflowed = false;

  static void fields(auto& self, auto& archive) {
    archive(self.batch_size, self.finishes, self.dropped, self.overflowed);
  }
};

/// The least sort word of each shard but the first. Labels of one set have one owner, whatever
/// their tags.
std::vector<Word> first_words(const Layout& layout, std::size_t shards) {
  const int tag_bits = layout.shape.tag_bits;
  const Word last_set = low_bits(layout.sort_bits() - tag_bits);
  std::vector<Word> words;
  for (std::size_t shard = 1; shard < shards; ++shard)
    words.push_back(std::min(last_set, (last_set / shards + 1) * shard) << tag_bits);
  return words;
}

}  // namespace

DistributedEngine::DistributedEngine(const Layout& layout, const Shards& shards,
                                     std::vector<LocalShard> locals,
                                     DeviceMailboxes device_mailboxes, const HostContext& host)
    : layout_(layout),
      shards_(shards),
      locals_(std::move(locals)),
      device_mailboxes_(std::move(device_mailboxes)),
      host_(host) {}

std::unique_ptr<SpreadStage> DistributedEngine::make_stage(
    const std::function<std::unique_ptr<Stage>(std::size_t)>& make) const {
  auto stage = std::make_unique<SpreadStage>(shards_, layout_, host_.memory, make);
  stage->on_devices = on_devices();
  return stage;
}

std::vector<std::unique_ptr<Mailbox>> DistributedEngine::mailboxes(std::size_t count,
                                                                   bool from_devices) const {
  std::vector<std::unique_ptr<Mailbox>> all;
  if (from_devices && on_devices()) all = device_mailboxes_(count);
  while (all.size() < count) all.push_back(make_host_mailbox(layout_, host_.memory));
  return all;
}

std::vector<Engine*> DistributedEngine::engines(Engine* LocalShard::* which) const {
  std::vector<Engine*> all(locals_.size());
  std::ranges::transform(locals_, all.begin(), which);
  return all;
}

// One shard sends at a time, so that labels arrive in their order.
std::unique_ptr<SpreadStage> DistributedEngine::deal(const SpreadStage& stage, std::size_t begin) {
  const Shards& from = stage.shards;
  std::size_t total = 0;
  for (std::size_t source = 0; source < from.count(); ++source)
    total += stage.sizes[source] - stage.index_in(source, begin);
  const std::size_t run = (total + shards_.count() - 1) / shards_.count();
  const auto boxes = mailboxes(std::max(from.each(), shards_.each()), stage.on_devices == true);
  shards_.run([&](std::size_t local) { locals_[local].holder->begin({.filter = false}, run); });
  for (std::size_t source = 0, dealt = 0; source < from.count(); ++source) {
    const std::size_t first = stage.index_in(source, begin);
    const std::size_t count = stage.sizes[source] - first;
    std::vector<Shipment> shipments;
    for (std::size_t local = 0; local < from.locals(); ++local) {
      Shipment& shipment = shipments.emplace_back();
      shipment.stage = stage.parts[local].get();
      const std::size_t end = dealt + (from.shard_of(local) == source ? count : 0);
      for (std::size_t target = 0; target <= shards_.count(); ++target)
        shipment.cuts.push_back(first + std::clamp(target * run, dealt, end) - dealt);
    }
    if (count > 0)
      exchange_shards(layout_, from, shipments, shards_, engines(&LocalShard::holder), boxes);
    dealt += count;
  }
  auto dealt = make_stage([&](std::size_t local) { return locals_[local].holder->finish(false); });
  dealt->least_bound = stage.least_bound;
  return dealt;
}

bool DistributedEngine::holds(const Stage& stage) const {
  const auto* const spread = dynamic_cast<const SpreadStage*>(&stage);
  return spread != nullptr && spread->shards == shards_ && spread->on_devices == on_devices();
}

std::unique_ptr<Stage> DistributedEngine::adopt(Rows rows) {
  const std::size_t count = shards_.count();
  return make_stage([&](std::size_t local) {
    const std::size_t shard = shards_.shard_of(local);
    Rows mine(host_.memory, layout_, (rows.size + count - 1 - shard) / count);
    for (std::size_t index = 0; index < mine.size; ++index) {
      copy_row(mine.data() + index * layout_.row_words,
               rows.data() + (index * count + shard) * layout_.row_words, layout_.row_words);
    }
    return locals_[local].holder->adopt(std::move(mine));
  });
}

void DistributedEngine::bring(std::unique_ptr<Stage>& stage) {
  if (holds(*stage)) return;
  auto& spread = static_cast<SpreadStage&>(*stage);
  // If memory runs out, only some parts have moved.
  spread.on_devices.reset();
  shards_.run([&](std::size_t local) { locals_[local].holder->bring(spread.parts[local]); });
  spread.on_devices = on_devices();
}

std::size_t DistributedEngine::room() const {
  const std::size_t each = std::ranges::min(shards_.ask([&](std::size_t local) {
    // Shards that keep their stages on the host share its memory.
    return locals_[local].engine->room() / (on_devices() ? 1 : shards_.each());
  }));
  // Shards are uneven, and the exchange needs some room.
  return shards_.count() == 1 ? each : each / 4 * 3 * shards_.count();
}

void DistributedEngine::begin(const Step& step, std::size_t expected) {
  step_ = step;
  step_.width = (step.width + shards_.count() - 1) / shards_.count();
  expected_ = expected / shards_.count();
  batch_size_ = 0;
  settled_ = false;
  owned_.clear();
  owned_.resize(shards_.locals());
  unreported_ = Trouble::of([&] {
    for (std::size_t local = 0; local < shards_.locals(); ++local)
      locals_[local].engine->begin(step_, expected_);
  });
}

void DistributedEngine::expand(Stage& parents, std::size_t begin, std::size_t end, Yield& yield) {
  const auto& spread = static_cast<SpreadStage&>(parents);
  const bool puts_aside = std::exchange(settled_, false) && shards_.count() > 1;
  batch_size_ = 0;
  for (const SharedYield& part : shards_.ask([&](std::size_t local) {
         unreported_.raise();
         Engine& engine = *locals_[local].engine;
         if (puts_aside) {
           owned_[local] = engine.finish(false);
           engine.begin(step_, expected_);
         }
         const std::size_t shard = shards_.shard_of(local);
         Yield mine;
         if (spread.index_in(shard, begin) < spread.index_in(shard, end)) {
           engine.expand(*spread.parts[local], spread.index_in(shard, begin),
                         spread.index_in(shard, end), mine);
         }
         SharedYield shared{engine.batch_size() + (owned_[local] ? owned_[local]->size() : 0),
                            {},
                            mine.dropped,
                            mine.overflowed};
         for (const Finish& finish : mine.finishes)
           shared.finishes.emplace_back(finish.value,
                                        spread_link(finish.link, shard, shards_.count()));
         return shared;
       })) {
    batch_size_ += part.batch_size;
    for (const auto& [value, link] : part.finishes) yield.finishes.push_back({value, link});
    yield.dropped |= part.dropped;
    yield.overflowed |= part.overflowed;
  }
}

void DistributedEngine::append(const Word*, std::size_t) {
  throw std::logic_error("a spread batch takes no outside rows");
}

/// Returns the comparisons of the filter before that.
std::size_t DistributedEngine::send_to_owners() {
  const std::size_t count = shards_.count();
  std::vector<std::unique_ptr<Stage>> made(shards_.locals());
  std::vector<Shipment> shipments(shards_.locals());
  std::size_t comparisons = 0;
  for (const std::size_t part : shards_.ask([&](std::size_t local) {
         Engine& engine = *locals_[local].engine;
         const std::size_t compared = engine.reduce();
         made[local] = engine.finish(false);
         // A stopped engine leaves junk, which must not be sent. The worker drops the step.
         const bool stopped = host_.stop.requested();
         std::vector<std::size_t> cuts(count + 1);
         if (!stopped) {
           made[local]->spread_links(shards_.shard_of(local), count);
           std::ranges::copy(made[local]->positions_of(first_words(layout_, count)), &cuts[1]);
           cuts[count] = made[local]->size();
         }
         const std::unique_ptr<Stage> earlier = std::move(owned_[local]);
         // The sort words of one shard fill only a part of the buckets.
         engine.begin(step_, (cuts[count] + (earlier ? earlier->size() : 0)) * count);
         if (earlier && !stopped) engine.append_from(*earlier, 0, earlier->size());
         shipments[local] = {made[local].get(), std::move(cuts)};
         return compared;
       }))
    comparisons += part;
  exchange_shards(layout_, shards_, shipments, shards_, engines(&LocalShard::engine),
                  mailboxes(shards_.each(), true));
  return comparisons;
}

std::size_t DistributedEngine::reduce() {
  std::size_t comparisons = shards_.count() > 1 && !settled_ ? send_to_owners() : 0;
  settled_ = true;
  batch_size_ = 0;
  for (const auto& [compared, size] : shards_.ask([&](std::size_t local) {
         const std::size_t count = locals_[local].engine->reduce();
         return std::pair(count, locals_[local].engine->batch_size());
       })) {
    comparisons += compared;
    batch_size_ += size;
  }
  return comparisons;
}

std::unique_ptr<Stage> DistributedEngine::finish(bool tighten) {
  if (shards_.count() > 1 && !settled_ && batch_size_ > 0) reduce();
  return make_stage([&](std::size_t local) {
    unreported_.raise();
    return locals_[local].engine->finish(tighten);
  });
}

Meeting DistributedEngine::join(Stage& stage) {
  if (shards_.count() > 1) throw std::logic_error("a join needs a single shard");
  const auto [value, halves] = shards_.ask([&](std::size_t) {
    const Meeting best = locals_[0].engine->join(*static_cast<SpreadStage&>(stage).parts[0]);
    return std::pair(best.value, std::pair(best.left, best.right));
  })[0];
  return {value, halves.first, halves.second};
}

}  // namespace stagewise::detail
