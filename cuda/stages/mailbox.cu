// Labels on their way from one GPU to another.
#include <numeric>

#include "cuda/stages/device_stage.cuh"

namespace stagewise::detail {
namespace {

class DeviceMailbox final : public Mailbox {
 public:
  DeviceMailbox(const Layout& layout, Device& device, MemoryBudget& host_memory)
      : layout_(layout), device_(device), host_memory_(host_memory) {}

  std::size_t most_bytes() const override {
    return std::min<std::size_t>(128 << 20, device_.memory().limit() / 32);
  }

  Places open(std::size_t outgoing, std::size_t incoming) override {
    auto* const rows =
        static_cast<Word*>(device_.port((outgoing + incoming) * layout_.row_bytes()));
    return {rows, rows + outgoing * layout_.row_words};
  }

  void pack(const Stage& stage, std::size_t begin, std::size_t end, Word* place) override {
    static_cast<const DeviceStage&>(stage).columns.pack(begin, end, place);
  }

  void fetch(Word* place, const Mailbox& other, const Word* rows, std::size_t count) override {
    device_.copy_from(place, static_cast<const DeviceMailbox&>(other).device_, rows,
                      count * layout_.row_bytes());
  }

  void unpack(Engine& engine, Word* rows, std::size_t count) override {
    DeviceStage arrived({device_, layout_, count}, host_memory_);
    arrived.columns.unpack(rows, count);
    engine.append_from(arrived, 0, count);
  }

  void wait() override { device_.synchronize(); }

 private:
  Layout layout_;
  Device& device_;
  MemoryBudget& host_memory_;
};

}  // namespace

std::unique_ptr<Mailbox> make_device_mailbox(const Layout& layout, Device& device,
                                             MemoryBudget& host_memory) {
  return std::make_unique<DeviceMailbox>(layout, device, host_memory);
}

// With an IOMMU in the way, a peer copy can report success and deliver nothing.
bool link_devices(std::span<Device* const> devices) {
  std::vector<Word> sent(512);
  std::vector<Word> received(sent.size());
  const std::size_t bytes = sent.size() * sizeof(Word);
  for (Device* const source : devices) {
    std::iota(sent.begin(), sent.end(), sent.back() + 1);
    source->upload(source->port(bytes), sent.data(), bytes);
    source->synchronize();
    for (Device* const target : devices) {
      if (target == source) continue;
      target->reach(*source);
      target->zero(target->port(bytes), bytes);
      target->copy_from(target->port(bytes), *source, source->port(bytes), bytes);
      target->download(received.data(), target->port(bytes), bytes);
      if (received != sent) return false;
    }
  }
  return true;
}

}  // namespace stagewise::detail
