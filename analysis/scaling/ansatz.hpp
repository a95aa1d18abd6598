#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "scaling/scaling_data.hpp"

namespace fixscale {

// At beta_c, with w = u L^-omega and one amplitude u for each series,
//
//   coupling    = R*                     + g w + h w^2 + k w^3 + further terms
//   ln chi      = a + (2 - eta) ln L     + the same form
//   ln |slope|  = A + c + (1/nu) ln L    + the same form + u' g_R L^-omega / slope
//
// R*, A, g, h and k are universal, and a, c, u and u' = du/dbeta belong to the series. The further
// terms are powers L^-w with an amplitude for each series and quantity. They have Gaussian priors,
// and so enter as a covariance between the sizes instead of as parameters.

/// One of the further terms. Its size is the prior's width, in each quantity's natural unit.
struct Term {
  double exponent = 0;
  double size = 0;
  bool only_slopes = false;
};

struct Ansatz {
  int min_size = 0;
  double thermal = 1;  ///< Roughly 1/nu, for the shapes of the further terms.
  double omega = 1;
  double omega_width = 0;     ///< Of its prior; 0 fixes it.
  double leading_size = 0;    ///< The prior's width of g; 0 leaves out the leading correction.
  double typical_g = 0;       ///< h and k scale with its square and cube.
  std::size_t reference = 0;  ///< The series with u = 1.
  /// Whether the data fix g well enough to tie the slopes' terms in u' to it.
  bool calibrated = false;
  std::vector<double> amplitudes = {};  ///< Rough values of u, for the size of the term w L^-2.
  std::vector<Term> terms = {};
};

/// An ansatz laid over the data: the rows of each series, the parameters and their priors.
class ScalingModel {
 public:
  enum Exponent : std::uint8_t { kThermal, kMagnetic, kOmega, kExponents };  ///< 1/nu, 2 - eta.
  enum OfSeries : std::uint8_t { kBeta, kSlopeFactor, kChiFactor, kU, kUSlope, kOfSeries };
  enum OfQuantity : std::uint8_t { kConstant, kG, kH, kK, kOfQuantity };

  struct Row {
    const SizeData* data;
    Eigen::Index entry;    ///< In `data`.
    std::size_t quantity;  ///< Indexes `quantities`.
    std::size_t parent;    ///< Likewise.
  };
  /// The quantities of all series, by name.
  struct Shared {
    std::string name;
    ScalingQuantity::Kind kind;
    double unit;
  };

  /// Keeps a reference to the series.
  ScalingModel(const std::vector<ScalingSeries>& series, Ansatz ansatz);

  [[nodiscard]] const Ansatz& ansatz() const { return ansatz_; }
  [[nodiscard]] const std::vector<ScalingSeries>& series() const { return *series_; }
  [[nodiscard]] const std::vector<Shared>& quantities() const { return quantities_; }
  [[nodiscard]] const std::vector<Row>& rows(std::size_t series) const { return rows_[series]; }

  [[nodiscard]] static Eigen::Index index(std::size_t series, OfSeries which) {
    return kExponents + static_cast<Eigen::Index>(series) * kOfSeries + which;
  }
  [[nodiscard]] Eigen::Index index(std::size_t quantity, OfQuantity which) const {
    return index(rows_.size(), kBeta) + static_cast<Eigen::Index>(quantity) * kOfQuantity + which;
  }
  [[nodiscard]] const Eigen::VectorXd& prior_mean() const { return mean_; }
  [[nodiscard]] const Eigen::VectorXd& prior_width() const { return width_; }

  /// A row's data, reweighted to the parameters' beta_c.
  [[nodiscard]] double measured(std::size_t series, const Row& row,
                                const Eigen::VectorXd& parameters) const;
  /// Data less ansatz. `jacobian` gets the derivatives of ansatz less data.
  Eigen::VectorXd residuals(std::size_t series, const Eigen::VectorXd& parameters,
                            Eigen::MatrixXd& jacobian) const;
  /// The covariance of the measurements, and that of the further terms.
  [[nodiscard]] Eigen::MatrixXd noise(std::size_t series) const;
  [[nodiscard]] Eigen::MatrixXd further_terms(std::size_t series) const;
  /// That of the rows' derivatives, by which they are reweighted to beta_c.
  [[nodiscard]] DerivativeNoise first_noise(std::size_t series) const;

 private:
  void add_rows(const ScalingSeries& series);
  void set_priors();

  const std::vector<ScalingSeries>* series_;
  Ansatz ansatz_;
  std::vector<Shared> quantities_;
  std::vector<std::vector<Row>> rows_;
  Eigen::VectorXd mean_;
  Eigen::VectorXd width_;
};

}  // namespace fixscale
