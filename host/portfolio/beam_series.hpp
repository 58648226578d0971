#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// Tasks that run ever wider beams: of the proof's formulations, and of the problem's guide if it
/// has one. The CPU and the GPU each have series of their own, so neither waits for the other.
std::vector<std::shared_ptr<Task>> make_beams(const std::shared_ptr<Portfolio>& portfolio);

}  // namespace stagewise::detail
