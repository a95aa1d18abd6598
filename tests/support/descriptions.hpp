#pragma once

#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale::test {

/// A small system with any mix of terms. It shares no code with the product.
struct Drawn {
  struct Link {
    int from, to;
    std::vector<int> offset;
    double coupling;
  };

  explicit Drawn(std::mt19937& random);

  [[nodiscard]] std::string cell() const;
  /// Of `fixscale run`, apart from the lattice.
  [[nodiscard]] std::string options() const;
  [[nodiscard]] Point point() const;
  [[nodiscard]] bool is_enumerable() const;
  /// A pure ferromagnet of vectors, which has no barriers at any temperature.
  [[nodiscard]] bool is_smooth() const;
  /// Quantities by their names, from a sum over all states and samples.
  [[nodiscard]] std::map<std::string, double> enumerate() const;

  std::string model;
  std::map<std::string, double> parameters;  ///< With the field and the occupancy.
  bool hypercubic = true;
  int sites = 1;
  std::vector<Link> links;
  int size = 0;
  std::vector<int> extents;
  std::vector<std::string> shape, boundary;
  std::vector<int> periods;  ///< Of the wave vector; empty for the usual one.
  double beta = 0;
};

}  // namespace fixscale::test
