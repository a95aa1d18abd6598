#include "chain/flat_weights.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace fixscale {

// The cost of a droplet grows about as the root of its size, so the bins are narrow at both ends.
const std::array<std::uint8_t, FlatWeights::kCells>& FlatWeights::bin_of_cell() {
  static const std::array<std::uint8_t, kCells> bins = [] {
    std::array<std::uint8_t, kCells> made{};
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      const double angle = std::acos(1 - (2 * static_cast<double>(cell) + 1) / kCells);
      made[cell] = static_cast<std::uint8_t>(kBins * angle / std::numbers::pi);
    }
    return made;
  }();
  return bins;
}

void FlatWeights::set_ends(double low, double high) {
  low_ = low;
  cells_per_energy_ = high > low ? kCells / (high - low) : 0;
}

// The elimination of Grassmann, Taksar and Heyman (1985) has no subtractions, so it keeps tiny
// probabilities precise. A little is added between neighbours: a bin that was never seen then
// counts as rare, and attracts the replicas.
void FlatWeights::renew() {
  constexpr double kUnseen = 0.3;
  // The early counts are from replicas that have not settled.
  constexpr double kKept = 0.8;
  std::vector<double> moves = counts_;
  const auto at = [&](std::size_t from, std::size_t to) -> double& {
    return moves[from * kBins + to];
  };
  for (std::size_t from = 0; from < kBins; ++from) {
    if (from > 0) at(from, from - 1) += kUnseen;
    if (from + 1 < kBins) at(from, from + 1) += kUnseen;
    const double total = std::accumulate(&at(from, 0), &at(from, 0) + kBins, 0.0);
    for (std::size_t to = 0; to < kBins; ++to) at(from, to) /= total;
  }
  for (std::size_t last = kBins - 1; last > 0; --last) {
    const double leaving = std::accumulate(&at(last, 0), &at(last, last), 0.0);
    for (std::size_t from = 0; from < last; ++from) {
      at(from, last) /= leaving;
      for (std::size_t to = 0; to < last; ++to) at(from, to) += at(from, last) * at(last, to);
    }
  }
  for (std::size_t to = 1; to < kBins; ++to) {
    double sum = 0;
    for (std::size_t from = 0; from < to; ++from) sum += probabilities_[from] * at(from, to);
    probabilities_[to] = std::clamp(sum, 1e-150, 1e150);
  }
  for (double& count : counts_) count *= kKept;
}

void FlatWeights::save(StateWriter& state) const {
  state.real(low_);
  state.real(cells_per_energy_);
  for (const double count : counts_) state.real(count);
  for (const double probability : probabilities_) state.real(probability);
}

void FlatWeights::load(StateReader& state) {
  low_ = state.real();
  cells_per_energy_ = state.real();
  for (double& count : counts_) count = state.real();
  for (double& probability : probabilities_) probability = state.real();
}

}  // namespace fixscale
