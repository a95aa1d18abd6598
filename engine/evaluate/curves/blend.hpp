#pragma once

#include <Eigen/Core>
#include <map>

#include "evaluate/exponents/fit_point.hpp"

namespace fixscale {

/// What a `Blend` needs to know of a point.
struct Ingredient {
  explicit Ingredient(const FitPoint& point);

  double samples;  ///< Independent ones.
  double spread;
  /// Points with the same one are correlated: the first chain of their ladder, or zeros for one
  /// run.
  std::optional<LadderChains::key_type> group;
  bool has_shared_blocks;
};

/// The mean of one result over several points of a size.
///
/// A point's weight is its number of independent samples, less what reweighting loses. Its own
/// error would be a better guess, but that is correlated with its value, and would bias the mean.
class Blend {
 public:
  /// `shift` is the distance in beta over which the point was reweighted.
  void add(const Ingredient& point, double shift, const Estimate& estimate);
  [[nodiscard]] Estimate mean() const;

 private:
  /// Points that are correlated.
  struct Group {
    Eigen::VectorXd deviations;  ///< Of those with the same blocks.
    double errors = 0;           ///< The sum over the others, which covers any correlation.
  };

  double weights_ = 0;
  double values_ = 0;
  double variances_ = 0;  ///< Of independent points.
  std::map<LadderChains::key_type, Group> groups_;
};

}  // namespace fixscale
