#pragma once

#include <Eigen/Core>
#include <cstddef>

namespace fixscale {

inline constexpr std::size_t kFewestPointsForNoise = 6;

/// The error of each of some independent points, from how its neighbours scatter about a
/// polynomial. It is too large where they are too few to resolve the curve. `x` rises.
Eigen::VectorXd noise_about_curve(const Eigen::VectorXd& x, const Eigen::VectorXd& y);

}  // namespace fixscale
