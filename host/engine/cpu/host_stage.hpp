#pragma once

#include "host/engine/engine.hpp"

namespace stagewise::detail {

class HostStage final : public Stage {
 public:
  HostStage(const Layout& layout, const HostContext& host, Rows rows)
      : layout_(layout), host_(host), rows_(std::move(rows)), stride_(layout.row_words) {}

  Word* row(std::size_t index) const { return rows_.data() + index * stride_; }

  std::size_t size() const override { return rows_.size; }
  std::vector<Link> links(std::size_t begin, std::size_t end) const override;
  Rows read(std::size_t begin, std::size_t end) const override;
  Rows take_rows() override { return std::exchange(rows_, {}); }
  void retire() override;
  void order_by_bound(std::size_t begin) override;
  std::int64_t keep_best(std::size_t width) override;
  void copy_rows(std::size_t begin, std::size_t end, Word* rows) const override;
  void spread_links(std::size_t shard, std::size_t shards) override;
  std::vector<std::size_t> positions_of(const std::vector<Word>& words) const override;

 private:
  Buffer ranks(std::size_t begin) const;

  Layout layout_;
  HostContext host_;
  Rows rows_;
  std::size_t stride_;  ///< In words; one after `retire`.
};

}  // namespace stagewise::detail
