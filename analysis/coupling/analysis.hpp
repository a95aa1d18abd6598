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
class ScalingPoint;
struct ScalingQuantity;

/// The optimal combinations of a series, one per observable, and the point that gave them.
struct Tuning {
  Conditions origin;
  /// For each observable the optimum first, then ever safer ones. The first is the one in use.
  Named<std::vector<Combination>> combinations;
  double distance = 0;  ///< From that point's beta to its beta_f, in units of the reach.
  Warnings warnings;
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
  void drop_failing(Tuning& tuning) const;
  /// `tuning` is the series'; it is not used if the request names a combination. The means of
  /// `primaries` come before the schema's quantities.
  [[nodiscard]] Results results(const std::optional<Tuning>& tuning,
                                const std::vector<std::string>& primaries = {}) const;
  /// A quantity at the simulated beta, with its deviations. Empty if the replicas do not mix.
  [[nodiscard]] Estimate mean_of(const std::string& name) const;
  /// The couplings around the simulated beta, as far as the series reach.
  [[nodiscard]] Named<Curve> curves() const;
  [[nodiscard]] Named<Curve> curves_of(const std::vector<std::string>& names) const;
  /// Every standard result that reaches `beta`, with its deviations. None if the replicas do not
  /// mix.
  [[nodiscard]] Named<Estimate> standard_at(double beta) const;
  /// The highest maximum of a quantity within reach, if the data determine its place.
  [[nodiscard]] std::optional<Peak> peak_of(const std::string& name) const;
  /// Reweighting reaches about 1/spread in beta. 0 without results.
  [[nodiscard]] double spread() const;
  /// For the global fit. Null with too few blocks, or if the replicas do not mix.
  [[nodiscard]] std::shared_ptr<const ScalingPoint> scaling_point(
      const std::vector<ScalingQuantity>& quantities) const;
  /// The counts, the autocorrelation times and the warnings about the data, without estimates.
  [[nodiscard]] const Results& outline() const { return outline_; }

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
  /// If the replicas do not mix: those on either side of the gap.
  std::vector<std::shared_ptr<const Expansion>> unmixed_;
};

}  // namespace fixscale
