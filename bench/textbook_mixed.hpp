#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "fixscale/chain.hpp"
#include "textbook.hpp"

namespace fixscale::bench {

/// The scalar baseline of the other models: Metropolis with tables of neighbours, bonds and
/// weights, and std::mt19937_64.
template <std::size_t kDim>
class TextbookMixed {
 public:
  explicit TextbookMixed(const Point& point)
      : neighbours_(neighbour_table<kDim>(static_cast<std::size_t>(point.size))),
        spins_(neighbours_.size(), 1) {
    const std::string& model = point.series.model;
    const double parameter = point.series.parameters.begin()->second;
    three_states_ = model == "blume-capel";
    if (model == "random-bond-ising") bonds_.resize(spins_.size());
    for (std::size_t i = 0; i < spins_.size(); ++i) {
      if (model == "diluted-ising" && uniform(random_) >= parameter) spins_[i] = 0;
      for (std::size_t a = 0; a < kDim && !bonds_.empty(); ++a) {
        bonds_[i][2 * a] = bonds_[neighbours_[i][2 * a]][2 * a + 1] =
            uniform(random_) < parameter ? 1 : -1;
      }
    }
    for (std::size_t filling = 0; filling < 3; ++filling) {
      for (std::size_t gain = 0; gain <= 2 * kMostGain; ++gain) {
        ratios_[filling][gain] = std::exp(point.beta * (static_cast<double>(gain) - kMostGain) -
                                          parameter * (static_cast<double>(filling) - 1));
      }
    }
  }

  /// Returns the number of sites, empty ones included, as the product counts them.
  std::size_t sweep() {
    for (std::size_t i = 0; i < spins_.size(); ++i) {
      const int old = spins_[i] + 0;
      const int next = three_states_ ? (old + 2 + static_cast<int>(random_() & 1)) % 3 - 1 : -old;
      if (next == old) continue;
      const int filling = 1 + next * next - old * old;
      const int gain = kMostGain + (next - old) * field(i);
      const double ratio =
          ratios_[static_cast<std::size_t>(filling)][static_cast<std::size_t>(gain)];
      if (ratio >= 1 || uniform(random_) < ratio) spins_[i] = static_cast<std::int8_t>(next);
    }
    return spins_.size();
  }

 private:
  static constexpr int kMostGain = 4 * kDim;

  [[nodiscard]] int field(std::size_t site) const {
    int sum = 0;
    for (std::size_t n = 0; n < 2 * kDim; ++n)
      sum += (bonds_.empty() ? 1 : bonds_[site][n]) * spins_[neighbours_[site][n]];
    return sum;
  }

  std::vector<std::array<std::uint32_t, 2 * kDim>> neighbours_;
  std::vector<std::int8_t> spins_;
  std::vector<std::array<std::int8_t, 2 * kDim>> bonds_;
  bool three_states_ = false;
  std::array<std::array<double, 2 * kMostGain + 1>, 3> ratios_{};
  std::mt19937_64 random_{1};
};

}  // namespace fixscale::bench
