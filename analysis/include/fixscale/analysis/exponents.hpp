#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/results.hpp"

namespace fixscale {

struct FitOptions {
  int min_size = 0;
  /// The exponents of the corrections to scaling, the leading one first; empty for the class's.
  std::vector<double> omega;
  bool corrections = true;  ///< False leaves out L^-omega.
  /// The universality class of the series that name none.
  std::string universality;
};

struct Fitted {
  double value = 0;
  double statistical = 0;
  double systematic = 0;
  double error = 0;  ///< Both, added in quadrature.
};

/// One ansatz on the sizes from `min_size`.
struct Trial {
  int min_size = 0;
  std::vector<double> corrections;  ///< The exponents w of its terms L^-w.
  double length = 0;                ///< Its higher terms are about (length / L)^w.
  bool unforeseen = false;          ///< It has terms that the theory does not predict.
  double chi2 = 0;
  int dof = 0;
  double weight = 0;  ///< In the result.
  Fitted nu;
  Fitted eta;
  std::vector<Fitted> beta_c;  ///< By series.
};

/// One number that the fit describes: a quantity at beta_c, over its leading power of L.
struct FittedValue {
  std::size_t series = 0;
  std::string quantity;
  int size = 0;
  double value = 0;
  double error = 0;
  double fitted = 0;
};

/// What one slope says of nu, if it is given an exponent of its own.
struct SlopeEstimate {
  Fitted nu;
  double weight = 0;  ///< Its share in the result. The shares sum to 1, and may be negative.
};

/// The fit of one or several series. What cannot be estimated is empty, and the warnings say why.
struct Exponents {
  std::optional<Fitted> nu;
  std::optional<Fitted> eta;
  std::optional<Fitted> omega;                   ///< From a further fit in which it is free.
  std::optional<double> assumed_omega;           ///< What the other results rest on.
  Named<Fitted> couplings;                       ///< Their critical values.
  std::vector<std::optional<Fitted>> beta_c;     ///< By series.
  std::vector<std::optional<Fitted>> amplitude;  ///< By series: of L^-omega in the first coupling.

  std::string susceptibility;  ///< The quantity that gives eta.
  Named<SlopeEstimate> slopes;
  std::vector<Trial> trials;       ///< The one with the most weight comes first.
  std::vector<Trial> by_min_size;  ///< That one from ever larger sizes.
  std::vector<FittedValue> values;
  Warnings warnings;
};

}  // namespace fixscale
