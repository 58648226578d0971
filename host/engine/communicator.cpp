#include "host/engine/communicator.hpp"

#include <cstring>

namespace stagewise::detail {

std::vector<std::string> Communicator::exchange(const std::vector<std::string_view>& parts) const {
  std::vector<std::uint64_t> sizes(parts.size());
  std::ranges::transform(parts, sizes.begin(), &std::string_view::size);
  return deliver(parts, all_to_all(sizes));
}

// Nearly all items are short, and travel in the one operation that tells their sizes.
std::vector<std::string> Communicator::gather_bytes(std::string_view mine) const {
  constexpr std::size_t kWords = 32;
  constexpr std::size_t kShortBytes = (kWords - 1) * sizeof(std::uint64_t);
  std::vector<std::uint64_t> cell(kWords);
  cell[0] = mine.size();
  std::memcpy(&cell[1], mine.data(), std::min(mine.size(), kShortBytes));
  const std::vector<std::uint64_t> cells = all_gather(cell);
  std::vector<std::uint64_t> sizes;
  for (std::size_t first = 0; first < cells.size(); first += kWords) sizes.push_back(cells[first]);
  if (std::ranges::max(sizes) > kShortBytes)
    return deliver(std::vector<std::string_view>(size(), mine), sizes);
  std::vector<std::string> all;
  for (std::size_t first = 0; first < cells.size(); first += kWords)
    all.emplace_back(reinterpret_cast<const char*>(&cells[first + 1]), cells[first]);
  return all;
}

std::vector<std::string> Communicator::deliver(
    const std::vector<std::string_view>& parts,
    const std::vector<std::uint64_t>& incoming_sizes) const {
  std::vector<std::string> received(size());
  std::vector<Message> outgoing;
  std::vector<Message> incoming;
  for (int other = 0; other < size(); ++other) {
    if (other == rank()) continue;
    received[other].resize(incoming_sizes[other]);
    outgoing.push_back({other, const_cast<char*>(parts[other].data()), parts[other].size()});
    incoming.push_back({other, received[other].data(), received[other].size()});
  }
  transfer(outgoing, incoming);
  received[rank()] = parts[rank()];
  return received;
}

}  // namespace stagewise::detail
