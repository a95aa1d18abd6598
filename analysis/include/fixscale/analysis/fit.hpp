#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/results.hpp"

namespace fixscale {

struct FitOptions {
  int min_size = 0;
  std::optional<double> omega;  ///< Replaces the schema's.
  bool corrections = true;      ///< False leaves out L^-omega.
};

/// One ansatz on the sizes from `min_size`.
struct Trial {
  int min_size = 0;
  std::vector<double> corrections;  ///< The exponents w of its terms L^-w.
  double value = 0;
  double error = 0;
  double chi2 = 0;
  int dof = 0;
  double weight = 0;  ///< In the systematic error; 0 for all but the chosen one and its rivals.
};

struct Fitted {
  double value = 0;
  double statistical = 0;
  double systematic = 0;
  double error = 0;  ///< Both, added in quadrature.
};

/// What one observable gives.
struct Scan {
  struct Size {
    int size;
    double value;
    double error;
    double fitted;  ///< By the chosen trial.
  };

  std::string observable;
  Fitted result;
  double weight = 1;  ///< In the combination.
  std::vector<Trial> trials;
  std::size_t chosen = 0;
  std::vector<Size> sizes;
};

struct Exponent {
  std::optional<Fitted> result;  ///< If empty, the warnings say what is missing.
  std::vector<Scan> scans;
};

struct Exponents {
  Exponent nu;
  Exponent eta;
  Exponent beta_c;
  std::optional<double> omega;
  std::vector<std::string> warnings;
};

/// The fixed-coupling results of a series, gathered point by point.
///
/// The observable `chi` gives eta, each observable d(R) of a coupling R gives nu, and the beta_f of
/// all of them give beta_c.
class ScalingData {
 public:
  explicit ScalingData(const Schema& schema);

  /// Needs results with samples. Several points of one size are averaged.
  void add(int size, const Results& results);
  /// The fits leave out the sizes below this.
  [[nodiscard]] int smallest_size(const FitOptions& options) const;
  [[nodiscard]] Exponents fit(const FitOptions& options) const;

  /// The observables, then their beta_f. Entries that are missing have the variance 0.
  struct Measured {
    std::vector<double> values;
    std::vector<double> covariance;  ///< Row by row.
  };

 private:
  std::vector<std::string> observables_;
  std::optional<double> omega_;
  std::map<int, std::vector<Measured>> points_;
};

}  // namespace fixscale
