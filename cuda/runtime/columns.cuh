// Labels on a device: their links, and tiles with one column for each key word and each value.
#pragma once

#include "cuda/runtime/device.cuh"

namespace stagewise::detail {

class Columns {
 public:
  Columns(Device& device, const Layout& layout, std::size_t capacity)
      : device_(&device),
        layout_(layout),
        links_(device, capacity),
        tiles_(device, tile_words(capacity)) {}

  static std::size_t label_bytes(const Layout& layout) {
    return sizeof(Link) + layout.tile_words() * sizeof(Word) / kTileLabels;
  }

  Device& device() const { return *device_; }
  const Layout& layout() const { return layout_; }
  Link* links() const { return links_.data(); }
  Index capacity() const { return static_cast<Index>(links_.size()); }

  template <class Value>
  ColumnView<Value> view() const {
    return {links(), tiles_.data(), layout_.tile_words(), layout_.words};
  }

  int prefix_bits() const {
    return Directory<ColumnView<std::int64_t>>::prefix_bits_for(layout_, size);
  }

  template <class Value>
  Directory<ColumnView<Value>> directory(std::size_t* index) const {
    return {layout_, view<Value>(), size, index, prefix_bits()};
  }

  /// Calls `visit(view)` with the view of the right integer width.
  template <class Visit>
  void visit(Visit&& visit) const {
    with_value_type(layout_.value_bytes, [&]<class Value>(Value) { visit(view<Value>()); });
  }

  /// Makes room for `count` more labels after the present ones.
  void reserve_more(std::size_t count);
  void append_rows(const Word* rows, std::size_t count);
  void read_rows(std::size_t begin, std::size_t end, Word* rows) const;

  /// `append_rows` and `read_rows` for rows in the device's own memory.
  void unpack(Word* rows, std::size_t count);
  void pack(std::size_t begin, std::size_t end, Word* rows) const;

  void append(const Columns& other, std::size_t begin, std::size_t end);

  /// The labels at these positions, in that order.
  Columns gather(const Index* positions, Index count) const;

  /// Frees all but the links.
  void drop_labels() { tiles_ = {}; }

  Index size = 0;

 private:
  std::size_t tile_words(std::size_t labels) const {
    return pieces_of(labels, kTileLabels) * layout_.tile_words();
  }

  Device* device_;
  Layout layout_;
  DeviceArray<Link> links_;
  DeviceArray<Word> tiles_;
};

}  // namespace stagewise::detail
