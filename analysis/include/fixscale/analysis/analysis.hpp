#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"
#include "fixscale/analysis/results.hpp"

namespace fixscale {

class Controls;
class Expansion;
class Pool;

/// The optimal combinations of a series, one per observable, and the point that gave them.
struct Tuning {
  Conditions origin;
  /// For each observable the optimum first, then ever safer ones. The first is the one in use.
  Named<std::vector<Combination>> combinations;
  double distance = 0;  ///< From that point's beta to its beta_f, in units of the reach.
  std::vector<std::string> warnings;
};

/// The analysis of one point. It copies what it needs, so the pool may go on filling.
class Analysis {
 public:
  /// Throws InputError if the request does not fit the schema.
  Analysis(const Schema& schema, const Conditions& conditions, const Pool& pool, Request request);

  /// The combinations that are optimal at this point, if its data determine them.
  [[nodiscard]] std::optional<Tuning> tune() const;
  /// Drops the combinations that fail at this point where the safest one does not. A smaller
  /// size's corrections to scaling can push a nearly flat combination's beta_f out of reach.
  void vet(Tuning& tuning) const;
  /// `tuning` is the series'; it is not used if the request names a combination.
  [[nodiscard]] Results results(const std::optional<Tuning>& tuning) const;
  /// The couplings around the simulated beta, as far as the series reach.
  [[nodiscard]] Named<Curve> curves() const;

 private:
  void add_standard(Results& results) const;
  void add_fixed(Results& results, const std::optional<Tuning>& tuning) const;

  Schema schema_;
  std::vector<std::string> couplings_;  ///< Also those that are not to be fixed.
  Conditions conditions_;
  Request request_;
  Results outline_;  ///< Counts, autocorrelation times and the warnings about blocks.
  // All null with too few blocks.
  std::shared_ptr<const Expansion> plain_;
  std::shared_ptr<const Controls> controls_;
  std::shared_ptr<const Expansion> expansion_;  ///< With the controls.
};

}  // namespace fixscale
