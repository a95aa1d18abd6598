#pragma once

#include <cstdint>
#include <vector>

#include "fixscale/internal/classes.hpp"
#include "laws/further_terms.hpp"
#include "laws/law.hpp"

namespace fixscale {

// At the beta_c of a continuous transition, with w = u L^-omega, the singular parts are
//
//   coupling    = R*                     + g w + h w^2 + k w^3
//   ln chi      = a + (2 - eta) ln L     + the same form
//   ln |slope|  = A + c + (1/nu) ln L    + the same form
//
// R*, A, g, h and k are universal, and a, c and u belong to the series. The slopes also get what
// comes from the change of u and a with beta. The analytic background and further terms then add.

struct Ansatz {
  Law::Range range = {};
  double omega = 1;
  double omega_width = 0;                     ///< Of its prior; 0 fixes it.
  double leading = 0;                         ///< The size of g in natural units; 0 leaves out w.
  double higher = 0;                          ///< h and k scale with its square and its cube.
  double second_order = 2;                    ///< The factor of that square.
  std::size_t reference = 0;                  ///< The series with u = 1.
  std::vector<std::vector<Term>> terms = {};  ///< By series.
  std::optional<Published> held = {};         ///< Replaces the priors of the exponents.
};

class PowerLaw : public Law {
 public:
  enum Exponent : std::uint8_t { kThermal, kMagnetic, kOmega, kExponents };  ///< 1/nu, 2 - eta.
  enum OfQuantity : std::uint8_t { kConstant, kG, kH, kK, kOfQuantity };
  /// A rate is the derivative by ln beta.
  enum OfSeries : std::uint8_t {
    kBeta,
    kSlopeFactor,
    kChiFactor,
    kChiRate,
    kU,
    kURate,
    kBackground,
    kBackgroundRate,
    kResonance,
    kLattice,
    kPerComponent,
    kOfSeries
  };

  PowerLaw(const std::vector<ScalingSeries>& series, Ansatz ansatz);

  [[nodiscard]] const Ansatz& ansatz() const { return ansatz_; }
  [[nodiscard]] static Eigen::Index index(std::size_t quantity, OfQuantity which) {
    return kExponents + static_cast<Eigen::Index>(quantity) * kOfQuantity + which;
  }
  /// The priors' widths of the universal parameters, if the leading correction had that size.
  [[nodiscard]] Eigen::VectorXd universal_widths(double leading) const;
  [[nodiscard]] Eigen::MatrixXd further_terms(std::size_t series) const override;

 private:
  void set_own_priors(std::size_t series);
  [[nodiscard]] Eigen::VectorXd first_guess() const;
  [[nodiscard]] std::vector<Dual> predict(std::size_t series, const SizeData& data,
                                          std::span<const Dual> parameters) const override;

  Ansatz ansatz_;
};

/// The power of L with which the first quantity of a kind grows, between the largest size and the
/// largest one that is at most `ratio` of it, or else the smallest.
std::optional<Fitted> local_power(const ScalingSeries& series, ScalingQuantity::Kind kind,
                                  double ratio);
/// The same for entry `i`.
std::optional<Fitted> local_power(const ScalingSeries& series, Eigen::Index i, double ratio);

}  // namespace fixscale
