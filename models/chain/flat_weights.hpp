#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "fixscale/state.hpp"

namespace fixscale {

/// Weights under which all energies between two ends are about equally likely.
///
/// They come from the moves that are proposed, whether or not those are accepted: the canonical
/// distribution is the stationary one of that transition matrix (Wang, Tay and Swendsen 1999). So
/// the counts stay valid when the weights change.
class FlatWeights {
 public:
  static constexpr std::size_t kBins = 48;

  /// Until then, all weights are equal.
  void set_ends(double low, double high);

  /// The first and the last bin reach beyond the ends.
  [[nodiscard]] std::size_t bin(double energy) const {
    const double cell = (energy - low_) * cells_per_energy_;
    return bin_of_cell()[static_cast<std::size_t>(std::clamp(cell, 0.0, kCells - 1.0))];
  }
  /// The weight of one bin over that of another.
  [[nodiscard]] double odds(std::size_t bin, std::size_t against) const {
    return probabilities_[against] / probabilities_[bin];
  }
  void count_proposal(std::size_t from, std::size_t to) { ++counts_[from * kBins + to]; }
  /// Brings the weights up to date with the counts.
  void renew();

  void save(StateWriter& state) const;
  void load(StateReader& state);

 private:
  static constexpr std::size_t kCells = 4096;
  static const std::array<std::uint8_t, kCells>& bin_of_cell();

  double low_ = 0;
  double cells_per_energy_ = 0;
  std::vector<double> counts_ = std::vector<double>(kBins * kBins);
  std::vector<double> probabilities_ = std::vector<double>(kBins, 1);
};

}  // namespace fixscale
