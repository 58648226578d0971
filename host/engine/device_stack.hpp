// A depth-first search that runs on a device: what a `Dive` asks of it.
#pragma once

#include <span>
#include <string>

#include "host/engine/engine.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A device cannot search by itself where a label may have more children. A step's moves are
/// counted in 16 bits, and an explorer's slots in 15.
inline constexpr int kMostDivingChildren = 1024;

/// A label that is still to be expanded, and the moves that lead to it.
struct OpenLabel {
  const Word* row;
  Sequence moves;
};

/// The open labels of an unfiltered search. It works in rounds, and the outcome of a round never
/// depends on timing.
class DeviceStack {
 public:
  struct Order {
    std::int64_t limit;
    std::size_t labels;     ///< About how many to take off the stack.
    std::size_t searched;   ///< Labels that the search has taken so far; it is narrow while few.
    std::size_t solutions;  ///< The most to bring back. With none, solutions are only counted.
    bool learns;            ///< Whether the model's ratings are kept.
  };

  struct Path {
    std::int64_t value;
    Sequence moves;
  };

  struct Round {
    std::vector<std::uint64_t> taken;     ///< Labels, by their depth.
    std::vector<std::uint64_t> expanded;  ///< The taken labels that the bounds spared.
    std::vector<Path> solutions;          ///< By rising value.
    std::uint64_t solution_count = 0;
    std::int64_t least_bound = kLargest<std::int64_t>;  ///< Of the labels left.
    bool overflowed = false;  ///< The model broke its own `Shape::children`.
    bool too_deep = false;    ///< The model broke its own `Shape::stages`.
  };

  virtual ~DeviceStack() = default;

  virtual std::size_t size() const = 0;

  /// The labels that the device takes in one step.
  virtual std::size_t breadth() const = 0;

  /// The last label is expanded first.
  virtual void push(std::span<const OpenLabel> labels) = 0;

  /// The moves that lead to each of the top `count` labels, from the top down.
  virtual std::vector<Sequence> top(std::size_t count) const = 0;
  virtual void pop(std::size_t count) = 0;

  // Every other label is a fair half of the work, whatever the sizes of their subtrees. If one of
  // these throws `OutOfMemory`, no label has moved.

  /// Takes every other label of a stack on another device, by a copy between the two.
  virtual void take_half(DeviceStack& donor) = 0;

  /// Hands half of the open labels to another stack, as bytes that only a stack for the same model
  /// can read.
  virtual std::string give_half() = 0;
  virtual void take(std::string_view half) = 0;

  /// The moves that lead to each label in such bytes. It does not use the device.
  virtual std::vector<Sequence> paths_in(std::string_view half) const = 0;

  /// Queues a round and returns at once. Throws `OutOfMemory`, with no label lost, if the device
  /// has no room for one.
  virtual void start(const Order& order) = 0;

  /// Waits for the round. It ends early once it has solutions to bring back. It needs no
  /// more memory.
  virtual Round finish() = 0;
};

}  // namespace stagewise::detail
