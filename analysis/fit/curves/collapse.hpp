#pragma once

#include <cmath>
#include <vector>

#include "reweight/scaling_data.hpp"

namespace fixscale {

// Data without derivatives give the global fit its values and slopes through their curves in beta.
// Near beta_c each curve is a Chebyshev series in x = (beta - beta_c) / window(L). Its coefficients
// fall geometrically, as those of any analytic function do. They are common to all sizes, but each
// size is free to shift and stretch the curve, and corrections to scaling deform it a little. That
// is a linear model with Gaussian priors, and so the uncertainty of the shape is part of the
// covariance.

/// One simulated point, with an entry for each of the series' quantities.
struct MeanPoint {
  int size = 0;
  double beta = 0;
  Eigen::VectorXd value;       ///< As in `SizeData`.
  Eigen::MatrixXd covariance;  ///< Zero for the slopes, and for entries that are missing.
  bool shares_run = false;     ///< Then it is correlated with the other points of its size.
};

/// The range of beta in which the curves are described.
struct Window {
  double beta = 0;
  double thermal = 1;  ///< Roughly 1/nu.
  double width = 0;    ///< To either side, at L = 1.
  double omega = 0.8;  ///< Of the leading correction.

  [[nodiscard]] double at(int size) const { return width * std::pow(size, -thermal); }
  [[nodiscard]] bool holds(const MeanPoint& point) const {
    return std::abs(point.beta - beta) <= at(point.size);
  }
};

struct Collapse {
  ScalingSeries series;  ///< At the window's beta, with the sizes that have two points within it.
  double chi2 = 0;       ///< Of the points against the curves.
  double dof = 0;
};

/// `series` gives the names and the quantities. The points are ordered by size.
Collapse collapse(ScalingSeries series, const std::vector<MeanPoint>& points, const Window& window);

}  // namespace fixscale
