#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>

#include "fixscale/analysis/results.hpp"
#include "support/command.hpp"

namespace fixscale::test {

/// The square-lattice Ising model by summing over all states. It shares no code with the product:
/// RZ is a ratio of two partition functions, and derivatives are finite differences.
class Enumeration {
 public:
  explicit Enumeration(int size);

  /// A quantity by its name in the JSON.
  [[nodiscard]] double operator()(const std::string& name, double beta) const;
  /// The beta near `start` that meets the condition.
  [[nodiscard]] double beta_f(const Combination& combination, double start) const;
  /// A quantity at `beta_f`, with the combination's factor if it has one.
  [[nodiscard]] double fixed(const std::string& name, const Combination& combination,
                             double beta_f) const;

 private:
  int size_;
  std::map<int, std::array<double, 10>> periodic_;  ///< By energy: 1, E, E^2, then the moments.
  std::map<int, double> antiperiodic_;
};

using TableRow = std::map<std::string, std::string>;

/// The rows of a CSV file of exact values in tests/data.
std::vector<TableRow> exact_table(const std::string& file);

/// The mean and the root mean square of pulls.
struct Pulls {
  void add(double pull) {
    sum += pull;
    squares += pull * pull;
    ++count;
  }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double rms() const { return std::sqrt(squares / count); }

  double sum = 0;
  double squares = 0;
  int count = 0;
};

}  // namespace fixscale::test
