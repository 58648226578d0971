#pragma once

#include "cuda/runtime/columns.cuh"

namespace stagewise::detail {

/// A stage on a device. Once it is retired its links stay there too, unless memory is short.
class DeviceStage final : public Stage {
 public:
  DeviceStage(Columns labels, MemoryBudget& host_memory)
      : columns(std::move(labels)), host_memory_(host_memory) {}
  DeviceStage(const DeviceStage&) = delete;
  DeviceStage& operator=(const DeviceStage&) = delete;
  ~DeviceStage() override { columns.device().history().give_back(history_bytes_); }

  std::size_t size() const override { return columns.size; }
  std::vector<Link> links(std::size_t begin, std::size_t end) const override;
  void trace(std::vector<const Stage*>& stages, std::size_t& position,
             std::vector<int>& moves) const override;
  Rows read(std::size_t begin, std::size_t end) const override;
  void retire() override;
  void order_by_bound(std::size_t begin) override;
  std::int64_t keep_best(std::size_t width) override;
  void copy_rows(std::size_t begin, std::size_t end, Word* rows) const override;
  void spread_links(std::size_t shard, std::size_t shards) override;
  std::vector<std::size_t> positions_of(const std::vector<Word>& words) const override;

  Columns columns;

 private:
  bool links_on_host() const { return host_links_.bytes() > 0; }

  MemoryBudget& host_memory_;
  Buffer host_links_;
  std::size_t history_bytes_ = 0;  ///< What the stage takes of the device's budget for history.
};

}  // namespace stagewise::detail
