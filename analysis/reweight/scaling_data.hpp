#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/exponents.hpp"

namespace fixscale {

// What the global fit takes from a series. Every point is reweighted to beta_c, so that the fit
// needs the scaling functions only there.

struct ScalingQuantity {
  /// The fit takes a coupling as it is, and the logarithm of the others' magnitudes. They grow as
  /// L^0, L^(2 - eta) and L^(1/nu).
  enum class Kind : std::uint8_t { coupling, susceptibility, slope };
  std::string name;
  Kind kind = Kind::coupling;
  Eigen::Index parent = 0;  ///< Of a slope: the entry whose derivative in beta it is.
  bool auxiliary = false;   ///< Such a coupling may have larger corrections.
  /// The quantities of a magnet, on which an analytic background acts in a known way.
  enum class Moment : std::uint8_t { other, chi, u4, u6, r_xi, r_xi2, r_f, r_mf, helicity };
  Moment moment = Moment::other;
  double wave_number = 1;  ///< Of `r_xi`: the factor by which the cell's exceeds 2 pi / L.
  /// Such a coupling is an observable times a power of L, and has a factor that changes with beta.
  bool rescaled = false;
};

/// The noise of the derivatives in beta. Both matrices are empty if they count as exact.
struct DerivativeNoise {
  Eigen::MatrixXd cross;  ///< The covariance of each derivative (row) with each value (column).
  Eigen::MatrixXd own;    ///< That of the derivatives with one another.

  [[nodiscard]] bool empty() const { return own.size() == 0; }
};

/// One size at the series' reference beta, with an entry for each quantity.
struct SizeData {
  int size = 0;
  double cpu_seconds = 0;
  double spread = 0;  ///< Reweighting reaches about 1/spread in beta.
  Eigen::VectorXd value;
  Eigen::VectorXd first;  ///< The derivatives in beta.
  Eigen::VectorXd second;
  Eigen::MatrixXd covariance;  ///< Zero for an entry that is missing.
  DerivativeNoise first_noise = {};
  /// Of one point: a row for each block, and a column for each value and then each `first`.
  Eigen::MatrixXd deviations = {};

  /// Sets all covariances to the products of the deviations.
  void square_deviations();
  [[nodiscard]] bool has(Eigen::Index i) const { return i < value.size() && covariance(i, i) > 0; }
};

/// The energies of two phases, from a size whose replicas all stay in the phase of their start.
struct PhaseGap {
  int size = 0;
  double beta = 0;
  double gap = 0;  ///< Per site.
  double error = 0;
  double slope = 0;  ///< In beta.
  double reach = 0;  ///< The change of beta up to which that is enough.
};

struct ScalingSeries {
  std::string name;
  int dim = 0;
  double beta = 0;  ///< The reference, near beta_c.
  std::vector<ScalingQuantity> quantities;
  std::vector<SizeData> sizes;  ///< In rising order.
  /// The covariance of all entries of all sizes, size by size; empty if the sizes are independent.
  Eigen::MatrixXd covariance = {};
  Boundary boundary = Boundary::periodic;
  /// No symmetry fixes the ratios of its correlation lengths, so they may change with beta.
  bool free_shape = false;
  /// If `beta` stands for another parameter: the change of it over which analytic factors change.
  std::optional<double> control_scale = std::nullopt;
  bool is_held = false;   ///< The data are all at one beta, which is taken for beta_c.
  bool gives_eta = true;  ///< Else its `susceptibility` is some observable with a power of its own.
  bool is_square = false;   ///< Or a cube, with periodic boundaries.
  bool is_twisted = false;  ///< Some boundary is antiperiodic.
  std::string volume = "L^dim";
  int lattice_dim = 0;  ///< That of the formula `volume`.
  std::vector<PhaseGap> gaps = {};
  std::vector<Crossover> crossovers = {};

  /// The same with only those entries, which are no slopes.
  [[nodiscard]] ScalingSeries with_only(const std::vector<Eigen::Index>& entries) const;
  /// The first entry that is that moment, or the number of entries.
  [[nodiscard]] Eigen::Index entry_of(ScalingQuantity::Moment moment) const;
  [[nodiscard]] double analytic_scale() const { return control_scale.value_or(beta); }

  /// The first entry of that kind, or the number of entries.
  [[nodiscard]] Eigen::Index entry_of(ScalingQuantity::Kind kind) const;
  [[nodiscard]] const ScalingQuantity& quantity(Eigen::Index entry) const {
    return quantities[static_cast<std::size_t>(entry)];
  }
};

/// Beyond this relative error the logarithm of an estimate is biased.
inline constexpr double kLargestErrorForLog = 0.2;

inline bool are_enough_blocks(double blocks, std::size_t quantities) {
  return blocks >= 2 * static_cast<double>(quantities) + 4;
}

/// The inverse of a covariance matrix from few blocks is too large by this factor, the mean of an
/// inverse Wishart distribution.
inline double wishart_factor(double blocks, double quantities) {
  return (blocks - 1) / (blocks - quantities - 2);
}

/// The mean of independent points of one size, by generalised least squares. If chance cannot
/// explain their differences, their scatter becomes the error, and `contradict` is set.
SizeData average(const std::vector<SizeData>& points, bool& contradict);

/// The mean of points with the same blocks, such as those of one ladder. It has the entries of the
/// first point, and leaves out the points that lack any of those. Each point has one weight, since
/// their common covariance matrix is too large for the blocks to give better ones.
SizeData average_on_same_blocks(const std::vector<SizeData>& points);

/// The chance of a chi^2 at least as large.
double chance_of(double chi2, double dof);

}  // namespace fixscale
