#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "accumulate/covariance.hpp"

namespace fixscale {

/// Running covariance matrices of the means of 1, 2, 4, ... successive vectors.
class Binning {
 public:
  static constexpr std::size_t kLevels = 24;

  explicit Binning(std::size_t size = 0);

  void add(std::span<const double> values);
  /// Many vectors, one after the other. It is fastest for aligned powers of two.
  void add_run(std::span<const double> vectors);
  /// Pools the bins of an independent sequence. No bin spans both; add nothing afterwards.
  Binning& operator+=(const Binning& other);
  bool operator==(const Binning&) const = default;

  /// Of the given components alone, in that order; add nothing afterwards.
  [[nodiscard]] Binning select(std::span<const std::size_t> components) const;

  /// Level k holds the means of 2^k vectors.
  [[nodiscard]] const Covariance& level(std::size_t k) const { return levels_[k]; }

  /// The lowest level whose bins are long enough for every component, if it has enough bins.
  [[nodiscard]] std::optional<std::size_t> plateau() const;
  /// The sum over all lags of the cross-covariance of i and j. Needs `level` >= 1.
  [[nodiscard]] double long_run_covariance(std::size_t i, std::size_t j, std::size_t level) const;
  /// The integrated autocorrelation time, 1/2 for uncorrelated data.
  [[nodiscard]] double tau_int(std::size_t i, std::size_t level) const;

  /// Per level: the packed covariance, then the bin that waits for its partner.
  [[nodiscard]] std::vector<double> pack() const;
  void unpack(std::span<const double> packed);

 private:
  void add_from(std::size_t level, std::span<const double> values);

  std::vector<Covariance> levels_;
  std::vector<std::vector<double>> waiting_;
};

}  // namespace fixscale
