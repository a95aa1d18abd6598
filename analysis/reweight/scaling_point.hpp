#pragma once

#include <optional>
#include <vector>

#include "reweight/expansion.hpp"
#include "reweight/scaling_data.hpp"

namespace fixscale {

/// The couplings that a request allows, the susceptibility, and their slopes. A coupling's slope
/// is among them if the schema has it as an observable, or if it has to come from several beta.
std::vector<ScalingQuantity> scaling_quantities(const Schema& schema, const Request& request,
                                                bool with_helicity = false);

/// What the global fit keeps of one point: its quantities as series in beta, with their blocks.
class ScalingPoint {
 public:
  /// `leverage` is that of each block in the fit of the control variates.
  ScalingPoint(const Expansion& expansion, Eigen::ArrayXd leverage,
               std::vector<ScalingQuantity> quantities, std::optional<int> order);

  /// Without its size and CPU time. Empty if `beta` is out of reach, or the blocks are too few.
  [[nodiscard]] std::optional<SizeData> at(double beta) const;
  [[nodiscard]] double spread() const { return spread_; }
  [[nodiscard]] bool has_enough_blocks() const;

  /// In units of 1/spread. Further out a point says little, and its errors are far from Gaussian.
  static constexpr double kReach = 1;

 private:
  std::vector<ScalingQuantity> quantities_;
  std::vector<Taylor> taylors_;
  Jackknife jackknife_;
  Eigen::ArrayXd leverage_;
  double beta_;
  double spread_;
};

}  // namespace fixscale
