#include "host/support/threads.hpp"

#include <algorithm>
#include <utility>

namespace stagewise::detail {
namespace {

thread_local bool in_piece = false;

}  // namespace

void Threads::run(std::size_t pieces, const Body& body) const {
  for (std::size_t piece = 0; piece < pieces; ++piece) body(piece, 0);
}

void Threads::run_pieces(std::size_t begin, std::size_t end, std::size_t grain,
                         const std::function<void(std::size_t, std::size_t, int)>& body) const {
  run((end - begin + grain - 1) / grain, [&](std::size_t piece, int thread) {
    const std::size_t first = begin + piece * grain;
    body(first, std::min(end, first + grain), thread);
  });
}

void SharedLoop::run(std::size_t pieces, const Threads::Body& body, int thread,
                     const std::function<void()>& announce) {
  pieces_ = pieces;
  body_ = &body;
  left_ = static_cast<std::ptrdiff_t>(pieces);
  announce();
  while (take_piece(thread)) {
  }
  poll_until([&] { return helpers_ == 0; });
  if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
}

// A helper is counted before it claims a piece, so the owner outwaits every piece that was claimed.
void SharedLoop::help(int thread, const std::function<bool()>& goes_on) {
  while (goes_on() && spin_until([&] { return has_pieces(); })) {
    ++helpers_;
    take_piece(thread);
    --helpers_;
  }
}

bool SharedLoop::is_in_piece() { return in_piece; }

bool SharedLoop::take_piece(int thread) {
  const std::ptrdiff_t left = left_--;
  if (left <= 0) return false;
  in_piece = true;
  try {
    if (!failed_) (*body_)(pieces_ - static_cast<std::size_t>(left), thread);
  } catch (...) {
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
  in_piece = false;
  return true;
}

void at_once(std::size_t tasks, const std::function<void(std::size_t)>& body) {
  // A future's destructor waits for its task.
  std::vector<std::future<void>> others;
  for (std::size_t task = 1; task < tasks; ++task)
    others.push_back(std::async(std::launch::async, std::cref(body), task));
  if (tasks > 0) body(0);
  for (std::future<void>& other : others) other.get();
}

void Chores::start(std::function<void()> chore) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(running_, [](const std::shared_future<void>& one) {
    return one.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  });
  // What the chore has captured is destroyed on its own thread too.
  running_.emplace_back(std::async(
      std::launch::async, [own = std::move(chore)]() mutable { std::exchange(own, nullptr)(); }));
}

void Chores::wait() {
  std::unique_lock lock(mutex_);
  const std::vector<std::shared_future<void>> started = running_;
  lock.unlock();
  for (const std::shared_future<void>& one : started) one.wait();
}

}  // namespace stagewise::detail
