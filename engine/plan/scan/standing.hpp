#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "evaluate/exponents/fit.hpp"

namespace fixscale {

/// In units of a size's reach: how far its point may lie from beta_c at most.
inline constexpr double kWithinReach = 0.75;

/// What a plan knows of one transition.
struct Front {
  double beta = 0;                ///< The best guess.
  double error = HUGE_VAL;        ///< Infinite unless the fit gives it.
  std::map<int, double> spreads;  ///< Of the sizes that reach it.
  std::set<int> unripe;

  /// At any size, by the power of the largest ones. 0 if none reaches.
  [[nodiscard]] double spread(int size, int dim) const;
};

/// A point in any shard.
struct ScanPoint {
  std::string update;
  int size = 0;
  double beta = 0;
  Pace pace;
};

/// What a scan keeps of the fit of one value. It is small, and holds no data.
struct Standing {
  Standing(const SystemPoints& system, const OwnFit& fit);

  LinePoint result;
  std::vector<Front> fronts;  ///< Two for a clock.
  std::vector<ScanPoint> places;
  std::optional<Fitted> order;  ///< As in `Coexistence`.
  bool is_steep = false;
  bool has_exponents = false;  ///< They are fitted, and give beta_c.
  double cpu_seconds = 0;

  [[nodiscard]] bool is_ripe() const;
  /// Whether the largest size has a point well within reach, so that it stays in later fits.
  [[nodiscard]] bool is_centred() const;
  /// The larger relative error of its beta_c; infinite if one is missing.
  [[nodiscard]] double relative_error() const;
};

}  // namespace fixscale
