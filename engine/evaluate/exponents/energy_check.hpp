#pragma once

#include <optional>

#include "coupling/analysis.hpp"
#include "store/study_index.hpp"

namespace fixscale {

/// In equilibrium, d<E>/dbeta = -var(E). Imported data that break this have been misread.
class EnergyCheck {
 public:
  struct Reading {
    Estimate energy;
    Estimate specific_heat;
  };
  static Reading read(const Analysis& analysis);

  explicit EnergyCheck(const SeriesPoints& series) : series_(series) {}

  /// The points come in their order.
  void add(std::size_t index, const Reading& reading);
  /// Empty if the data pass, or are our own.
  [[nodiscard]] std::optional<Warning> fault() const;

 private:
  /// Sums over neighbouring pairs of points.
  struct Sums {
    double pairs = 0;
    double falls = 0;  ///< Of the energy as beta rises, in units of its error.
    // For the weighted mean of the factor by which a fall exceeds what the variance predicts.
    double weights = 0;
    double factors = 0;
    double variances = 0;
    double biases = 0;
  };

  const SeriesPoints& series_;
  std::optional<std::pair<SeriesPoints::Place, Reading>> last_;
  Sums sums_;
};

}  // namespace fixscale
