// Labels on a device: one column for the links, each key word and each value.
#pragma once

#include "cuda/primitives.cuh"

namespace stagewise::detail {

class Columns {
 public:
  Columns(Device& device, const Layout& layout, std::size_t capacity)
      : device_(&device),
        layout_(layout),
        pitch_((capacity + kWarpSize - 1) / kWarpSize * kWarpSize),
        bytes_(device, pitch_ * label_bytes(layout)) {}

  static std::size_t label_bytes(const Layout& layout) {
    return sizeof(Link) + layout.words * sizeof(Word) +
           static_cast<std::size_t>(layout.values) * layout.value_bytes;
  }

  Device& device() const { return *device_; }
  const Layout& layout() const { return layout_; }
  Link* links() const { return reinterpret_cast<Link*>(bytes_.data()); }

  template <class Value>
  ColumnView<Value> view() const {
    Word* const keys = links() + pitch_;
    return {links(), keys, reinterpret_cast<Value*>(keys + pitch_ * layout_.words),
            static_cast<std::ptrdiff_t>(pitch_), layout_.words};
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
    if (layout_.value_bytes == 2) {
      visit(view<std::int16_t>());
    } else if (layout_.value_bytes == 4) {
      visit(view<std::int32_t>());
    } else {
      visit(view<std::int64_t>());
    }
  }

  /// Makes room for `count` more labels after the present ones.
  void reserve_more(std::size_t count);
  void append_rows(const Word* rows, std::size_t count);
  void read_rows(std::size_t begin, std::size_t end, Word* rows) const;

  /// The chosen labels, in the chosen order.
  Columns gather(const Selection& chosen) const;

  /// The bounds, through `to_ordered`.
  DeviceArray<Word> ordered_bounds() const;

  std::size_t size = 0;

 private:
  Device* device_;
  Layout layout_;
  std::size_t pitch_;  ///< A multiple of the warp size, so that every column starts aligned.
  DeviceArray<std::byte> bytes_;
};

}  // namespace stagewise::detail
