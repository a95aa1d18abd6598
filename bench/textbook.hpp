#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <random>
#include <vector>

namespace fixscale::bench {

// Faster than std::uniform_real_distribution, which would flatter every ratio.
inline double uniform(std::mt19937_64& random) {
  return static_cast<double>(static_cast<std::int64_t>(random() >> 11)) * 0x1p-53;
}

/// Along each axis the upper neighbour, then the lower one.
template <std::size_t kDim>
std::vector<std::array<std::uint32_t, 2 * kDim>> neighbour_table(std::size_t size) {
  std::vector<std::array<std::uint32_t, 2 * kDim>> table(kDim == 2 ? size * size
                                                                   : size * size * size);
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t a = 0, stride = 1; a < kDim; ++a, stride *= size) {
      const std::size_t x = i / stride % size;
      table[i][2 * a] = static_cast<std::uint32_t>(i + ((x + 1) % size - x) * stride);
      table[i][2 * a + 1] = static_cast<std::uint32_t>(i + ((x + size - 1) % size - x) * stride);
    }
  }
  return table;
}

/// The wave exp(2 pi i x / L), by x.
inline std::vector<std::complex<double>> wave_table(std::size_t size) {
  std::vector<std::complex<double>> phases(size);
  for (std::size_t x = 0; x < size; ++x)
    phases[x] =
        std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(x) / static_cast<double>(size));
  return phases;
}

/// The baseline of every speed ratio: the Ising model with a neighbour table and std::mt19937_64.
template <std::size_t kDim>
class Textbook {
 public:
  Textbook(std::size_t size, double beta) : size_(size), bond_(1 - std::exp(-2 * beta)) {
    neighbours_ = neighbour_table<kDim>(size);
    spins_.assign(neighbours_.size(), 1);
    for (std::size_t k = 0; k <= kDim; ++k)
      accept_[k] = std::exp(-4 * beta * static_cast<double>(k));
    phases_ = wave_table(size);
  }

  [[nodiscard]] std::size_t volume() const { return spins_.size(); }

  void metropolis_sweep() {
    for (std::size_t i = 0; i < spins_.size(); ++i) {
      const int alignment = spins_[i] * field(i);
      if (alignment <= 0 || uniform(random_) < accept_[static_cast<std::size_t>(alignment / 2)])
        flip(i);
    }
  }

  /// Returns the size of the cluster.
  std::size_t wolff_cluster() {
    stack_.assign(1, static_cast<std::uint32_t>(random_() % spins_.size()));
    const std::int8_t old = spins_[stack_[0]];
    flip(stack_[0]);
    std::size_t flipped = 0;
    for (; !stack_.empty(); ++flipped) {
      const std::uint32_t site = stack_.back();
      stack_.pop_back();
      for (const std::uint32_t next : neighbours_[site]) {
        if (spins_[next] == old && uniform(random_) < bond_) {
          flip(next);
          stack_.push_back(next);
        }
      }
    }
    return flipped;
  }

  /// E, M^2, M^4 and F.
  [[nodiscard]] std::array<double, 4> measure() const {
    long energy = 0;
    std::vector<int> layers(3 * size_);
    for (std::size_t i = 0, row = 0; i < spins_.size(); ++row) {
      int in_row = 0;
      for (std::size_t x = 0; x < size_; ++x, ++i) {
        energy -= static_cast<long>(spins_[i]) * field(i);
        layers[x] += spins_[i];
        in_row += spins_[i];
      }
      layers[size_ + row % size_] += in_row;
      layers[2 * size_ + row / size_] += in_row;
    }
    double m = 0;
    double mode = 0;
    for (std::size_t a = 0; a < kDim; ++a) {
      std::complex<double> sum;
      for (std::size_t x = 0; x < size_; ++x) sum += phases_[x] * double(layers[a * size_ + x]);
      mode += std::norm(sum) / kDim;
    }
    for (std::size_t x = 0; x < size_; ++x) m += layers[x];
    return {static_cast<double>(energy) / 2, m * m, m * m * m * m, mode};
  }

 private:
  void flip(std::size_t site) { spins_[site] = static_cast<std::int8_t>(-spins_[site]); }
  [[nodiscard]] int field(std::size_t site) const {
    int sum = 0;
    for (const std::uint32_t next : neighbours_[site]) sum += spins_[next];
    return sum;
  }

  std::size_t size_;
  double bond_;
  std::vector<std::int8_t> spins_;
  std::vector<std::array<std::uint32_t, 2 * kDim>> neighbours_;
  std::array<double, kDim + 1> accept_{};
  std::vector<std::complex<double>> phases_;
  std::vector<std::uint32_t> stack_;
  std::mt19937_64 random_{1};
};

inline double critical_beta(int dim) { return dim == 2 ? 0.4406867935 : 0.221654626; }

}  // namespace fixscale::bench
