#pragma once

#include <cstdint>
#include <vector>

#include "laws/law.hpp"

namespace fixscale {

// At a Kosterlitz-Thouless transition the vortices die out as 1/ln L (Kosterlitz 1974). Their
// strength g obeys dg/d ln L = -g^2 - g^3/2, and a box is one of spin waves with
//
//   eta(L)           = eta* / (1 + g/2)
//   beta * helicity  = 1 / (2 pi eta(L)), less what winding round the box takes
//   Rxi              = that of spin waves with eta(L)
//   d ln chi/d ln L  = 2 - eta(L)
//
// up to terms in g^2 and g^3, and powers of L. At the colder transition of a clock it is the
// clock's anisotropy that dies out, and g has the other sign.

struct VortexAnsatz {
  int min_size = 0;
  int clock_states = 0;
  bool second = false;  ///< The colder transition of a clock.

  [[nodiscard]] double eta() const { return second ? 4.0 / (clock_states * clock_states) : 0.25; }
  [[nodiscard]] double sign() const { return second ? -1 : 1; }
  /// About eta(L) in the sizes that are usual.
  [[nodiscard]] double usual_eta() const { return eta() / (1 + sign() * 0.125); }
};

/// The entries of a series that the law describes.
std::vector<Eigen::Index> vortex_entries(const ScalingSeries& series);

/// For one series with only those entries.
class KosterlitzThoulessLaw : public Law {
 public:
  KosterlitzThoulessLaw(const std::vector<ScalingSeries>& series, const VortexAnsatz& ansatz);

  [[nodiscard]] Eigen::MatrixXd further_terms(std::size_t series) const override;

 private:
  /// Each quantity has a factor, and the coefficients of g^2 and g^3.
  enum OfQuantity : std::uint8_t { kFactor, kSecond, kThird, kOfQuantity };
  enum OfSeries : std::uint8_t { kBeta, kLogStrength, kOfSeries };

  [[nodiscard]] double natural_size(std::size_t quantity) const;
  [[nodiscard]] std::vector<Dual> predict(std::size_t series, const SizeData& data,
                                          std::span<const Dual> parameters) const override;

  VortexAnsatz ansatz_;
  int smallest_;
};

}  // namespace fixscale
