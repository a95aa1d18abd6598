#include "hamiltonian/mirrors.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

// Single precision does not see more.
constexpr double kInexact = 1e-7;

Eigen::Vector3d as_vector(const SpinAxis& axis) { return {axis[0], axis[1], axis[2]}; }

bool is_symmetry(const UnitCell& cell, const Eigen::Vector3d& normal) {
  const Eigen::Matrix3d mirror = Eigen::Matrix3d::Identity() - 2 * normal * normal.transpose();
  const auto keeps_link = [&](const UnitCell::Link& link) {
    const Eigen::Map<const Eigen::Matrix3d> tensor(link.tensor.data());
    return (mirror * tensor * mirror - tensor).norm() <= kInexact * link.strength();
  };
  // The mirror may swap the terms of a site, as those of a cubic anisotropy.
  const auto keeps_term = [&](const UnitCell::Anisotropy& term) {
    const auto count = [&](const Eigen::Vector3d& axis) {
      return std::ranges::count_if(cell.anisotropies, [&](const UnitCell::Anisotropy& other) {
        return other.site == term.site && other.power == term.power &&
               other.constant == term.constant &&
               as_vector(other.axis).cross(axis).norm() < kInexact;
      });
    };
    return count(mirror * as_vector(term.axis)) == count(as_vector(term.axis));
  };
  return std::ranges::all_of(cell.links, keeps_link) &&
         std::ranges::all_of(cell.anisotropies, keeps_term);
}

}  // namespace

ExactMirrors::ExactMirrors(const UnitCell& cell, const std::array<SpinAxis, 3>& axes) {
  for (const SpinAxis& axis : {axes[0], axes[1], axes[2], {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}) {
    const Eigen::Vector3d normal = as_vector(axis);
    const auto is_same = [&](const SpinAxis& known) {
      return as_vector(known).cross(normal).norm() < kInexact;
    };
    if (std::ranges::none_of(normals, is_same) && is_symmetry(cell, normal))
      normals.push_back(axis);
    // Two mirrors at an angle that is no fraction of a turn give all between them.
    const Eigen::Vector3d across = normal.unitOrthogonal();
    if (is_symmetry(cell, across) && is_symmetry(cell, Eigen::AngleAxisd(1, normal) * across))
      pivot = axis;
  }
}

}  // namespace fixscale
