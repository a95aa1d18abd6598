#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace fixscale {

/// What is measured on one configuration. Nothing is divided by the volume.
struct SpinSums {
  double energy = 0;
  double magnetization = 0;
  double mode = 0;  ///< |sum of s exp(2 pi i x / L)|^2, averaged over directions.
};

/// exp(2 pi i x / L) for each layer x.
struct Phases {
  explicit Phases(std::size_t size) {
    for (std::size_t x = 0; x < size; ++x) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(x) / static_cast<double>(size);
      real.push_back(std::cos(angle));
      imaginary.push_back(std::sin(angle));
    }
  }

  std::vector<double> real;
  std::vector<double> imaginary;
};

}  // namespace fixscale
