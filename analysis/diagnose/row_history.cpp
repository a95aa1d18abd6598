#include "diagnose/row_history.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace fixscale {

void RowHistory::add(const double* values, std::size_t count, std::size_t stride) {
  constexpr std::uint64_t kSegmentsPerOctave = 8;
  while (count > 0) {
    if (rows_ == 0 && std::isfinite(*values)) last_ = *values;
    if (rows_ == 0 || rows_ == segments_.back().first + segments_.back().length)
      segments_.push_back(
          {rows_, std::max<std::uint64_t>(std::bit_floor(rows_) / kSegmentsPerOctave, 1), last_});
    Segment segment = segments_.back();
    const std::size_t taken =
        std::min<std::uint64_t>(count, segment.first + segment.length - rows_);
    for (std::size_t i = 0; i < taken; ++i) {
      const double value = std::isfinite(values[i * stride]) ? values[i * stride] : last_;
      const double step = value - last_;
      segment.sum += value - segment.origin;
      segment.squares += (value - segment.origin) * (value - segment.origin);
      segment.squared_steps += step * step;
      rises_ += step > 0 ? 1 : 0;
      falls_ += step < 0 ? 1 : 0;
      zeros_ = value == 0 ? zeros_ + 1 : 0;
      largest_ = std::max(largest_, value);
      last_ = value;
    }
    segment.count += static_cast<double>(taken);
    segments_.back() = segment;
    rows_ += taken;
    count -= taken;
    if (count > 0) values += taken * stride;
  }
}

Scatter RowHistory::between(std::uint64_t first, std::uint64_t end) const {
  Scatter all;
  for (const Segment& segment : segments_) {
    if (segment.first < first || segment.first >= end) continue;
    all.add(segment.origin + segment.sum / segment.count, segment.count);
    all.squares += std::max(segment.squares - segment.sum * segment.sum / segment.count, 0.0);
  }
  return all;
}

std::uint64_t RowHistory::transient() const {
  std::uint64_t best = 0;
  double least = HUGE_VAL;
  for (const Segment& segment : segments_) {
    if (2 * segment.first > rows_) break;
    const Scatter rest = between(segment.first, rows_);
    const double error = rest.squares / (rest.weight * rest.weight);
    if (error < least) best = segment.first;
    least = std::min(least, error);
  }
  return best;
}

// The mean of any number of rows scatters no more than a single one, however they are correlated.
bool RowHistory::starts_far_off(std::uint64_t skip) const {
  constexpr double kSignificant = 6;
  const std::uint64_t middle = (skip + rows_) / 2;
  const Scatter late = between(middle, rows_);
  if (late.weight < 16) return false;
  const double variance = late.squares / late.weight;
  return std::ranges::any_of(segments_, [&](const Segment& segment) {
    const Scatter early = between(skip, std::min(segment.first, middle));
    const double excess = std::pow(early.mean - late.mean, 2);
    return early.weight > 0 && variance > 0 && excess > kSignificant * kSignificant * variance &&
           early.weight * excess > kSignificant * std::sqrt(late.weight) * variance;
  });
}

// Each octave then has a quarter of the mean squared step of the one before.
bool RowHistory::is_running_average() const {
  constexpr std::uint64_t kFewestRows = 128;
  if (rows_ < kFewestRows) return false;
  std::array<double, 4> steps{};
  std::uint64_t end = std::bit_floor(rows_);
  for (double& mean : steps) {
    for (const Segment& segment : segments_) {
      if (segment.first >= end / 2 && segment.first < end)
        mean += segment.squared_steps / static_cast<double>(end);
    }
    end /= 2;
  }
  return steps[0] > 0 && steps[1] > 2 * steps[0] && steps[2] > 1.5 * steps[1] &&
         steps[3] > 12 * steps[0];
}

bool RowHistory::is_steady() const {
  constexpr std::uint64_t kFewestRows = 12;
  return rows_ >= kFewestRows && 10 * std::max(rises_, falls_) >= 9 * rows_;
}

}  // namespace fixscale
