#pragma once

#include <optional>

#include "reweight/scaling_data.hpp"

namespace fixscale {

/// At a first-order transition the slopes grow as the volume. From this share of the dimension on,
/// their power counts as that. A tricritical point in two dimensions has 0.9.
inline constexpr double kFirstOrderShare = 0.93;

/// How far the largest sizes of a series have come towards two coexisting phases. Both numbers are
/// 1 there.
struct Coexistence {
  explicit Coexistence(const ScalingSeries& series);

  [[nodiscard]] bool is_clear() const;
  /// The slopes are so steep that the exponents of a continuous transition would be suspect.
  [[nodiscard]] bool is_near() const;
  /// Steep as they are, the sizes move away from it, as beyond a tricritical point.
  [[nodiscard]] bool recedes() const;

  /// The power of L in the slopes, over the dimension. A tricritical point in 2D has 0.9.
  std::optional<Fitted> steepness;
  /// The power of L in Rxi^2 at fixed U4, over the dimension. Every continuous transition has 0.
  std::optional<Fitted> order;
};

/// Gives the fit of one series beta_c, the latent heat and the shift of the peaks, or warnings.
void fit_first_order(const ScalingSeries& series, Exponents& exponents);

}  // namespace fixscale
