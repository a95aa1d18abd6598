#pragma once

#include "textbook.hpp"

namespace fixscale::bench {

/// Wolff's clusters for the three-state Potts model on the square lattice, in the style of
/// `Textbook`.
class TextbookPotts {
 public:
  static constexpr std::size_t kStates = 3;

  TextbookPotts(std::size_t size, double beta)
      : bond_(1 - std::exp(-beta)),
        states_(size * size),
        neighbours_(neighbour_table<2>(size)),
        phases_(wave_table(size)) {}

  [[nodiscard]] std::size_t volume() const { return states_.size(); }

  std::size_t wolff_cluster() {
    std::vector<std::uint32_t>& cluster =
        cluster_ = {static_cast<std::uint32_t>(random_() % volume())};
    const std::uint8_t from = states_[cluster[0]];
    const auto to = states_[cluster[0]] =
        static_cast<std::uint8_t>((from + 1 + random_() % (kStates - 1)) % kStates);
    for (std::size_t done = 0; done < cluster.size(); ++done) {
      for (const std::uint32_t other : neighbours_[cluster[done]]) {
        if (states_[other] != from || uniform(random_) >= bond_) continue;
        states_[other] = to;
        cluster.push_back(other);
      }
    }
    return cluster.size();
  }

  /// E, M^2, M^4 and F, the last three up to a factor.
  [[nodiscard]] std::array<double, 4> measure() const {
    const std::size_t size = phases_.size();
    long aligned = 0;
    std::vector<std::array<int, kStates>> layers(2 * size);
    for (std::size_t y = 0, i = 0; y < size; ++y) {
      for (std::size_t x = 0; x < size; ++x, ++i) {
        aligned += (states_[i] == states_[neighbours_[i][0]] ? 1 : 0) +
                   (states_[i] == states_[neighbours_[i][2]] ? 1 : 0);
        ++layers[x][states_[i]];
        ++layers[size + y][states_[i]];
      }
    }
    double m2 = 0;
    double mode = 0;
    for (std::size_t state = 0; state < kStates; ++state) {
      double excess = -static_cast<double>(volume()) / kStates;
      std::array<std::complex<double>, 2> waves;
      for (std::size_t x = 0; x < size; ++x) {
        excess += layers[x][state];
        for (std::size_t a = 0; a < 2; ++a)
          waves[a] += phases_[x] * double(layers[a * size + x][state]);
      }
      m2 += excess * excess;
      mode += (std::norm(waves[0]) + std::norm(waves[1])) / 2;
    }
    return {static_cast<double>(-aligned), m2, m2 * m2, mode};
  }

 private:
  double bond_;
  std::vector<std::uint8_t> states_;
  std::vector<std::array<std::uint32_t, 4>> neighbours_;
  std::vector<std::complex<double>> phases_;
  std::vector<std::uint32_t> cluster_;
  std::mt19937_64 random_{1};
};

}  // namespace fixscale::bench
