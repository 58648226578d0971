#include "host/methods/multipliers.hpp"

#include <cmath>

#include "kernels/label.hpp"

namespace stagewise::detail {

Multipliers::Multipliers(Numbers initial, std::int64_t largest)
    : largest_(largest), trial_(std::move(initial)) {
  for (std::int64_t& multiplier : trial_) multiplier = std::clamp(multiplier, -largest, largest);
  best_ = trial_;
}

bool Multipliers::update(std::int64_t bound, const Sequence& visits, std::int64_t target) {
  constexpr int kPatience = 10;
  const bool first = direction_.empty();
  direction_.resize(trial_.size());
  double agreement = 0;
  double old_norm = 0;
  double new_norm = 0;
  for (std::size_t item = 0; item < trial_.size(); ++item) {
    const double gradient = 1 - visits[item];
    agreement += gradient * direction_[item];
    old_norm += direction_[item] * direction_[item];
    new_norm += gradient * gradient;
  }
  // The blend that makes the direction shortest, kept within a range.
  const double shortest =
      (old_norm - agreement) / std::max(old_norm + new_norm - 2 * agreement, 1e-12);
  const double blend = first ? 1 : std::clamp(shortest, blend_ / 10, blend_);
  double norm = 0;
  for (std::size_t item = 0; item < trial_.size(); ++item) {
    direction_[item] += blend * (1 - visits[item] - direction_[item]);
    norm += direction_[item] * direction_[item];
  }

  const bool improved = bound > best_bound_;
  if (improved) {
    best_ = trial_;
    best_bound_ = bound;
    failures_ = 0;
    if (agreement >= 0) pace_ = std::min(2.0, pace_ * 1.2);
  } else if (++failures_ % kPatience == 0) {
    pace_ *= 0.6;
    blend_ = std::max(0.05, blend_ * 0.9);
  }
  if (new_norm == 0) pace_ = 0;
  const double step = pace_ * static_cast<double>(std::max<std::int64_t>(target - best_bound_, 1)) /
                      std::max(norm, 0.25);
  const auto most = static_cast<double>(largest_);
  for (std::size_t item = 0; item < trial_.size(); ++item) {
    trial_[item] = std::llround(
        std::clamp(static_cast<double>(best_[item]) + step * direction_[item], -most, most));
  }
  return improved;
}

int finer_unit_bits(std::int64_t magnitude, std::int64_t terms) {
  return std::min(8,
                  58 - bits_for(static_cast<Word>(magnitude)) - bits_for(static_cast<Word>(terms)));
}

}  // namespace stagewise::detail
