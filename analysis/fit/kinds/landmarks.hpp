#pragma once

#include <optional>
#include <string>

#include "coupling/analysis.hpp"
#include "coupling/crossing.hpp"
#include "laws/kosterlitz_thouless.hpp"

namespace fixscale {

/// The curves of a series whose sizes cross near beta_c. At first order that is U4. The couplings
/// of a Kosterlitz-Thouless transition merge instead, so it has chi over the power of L that is
/// usual there.
class Landmarks {
 public:
  /// `second` asks for the colder transition of a clock.
  Landmarks(const Schema& schema, const std::string& universality, bool second = false);

  [[nodiscard]] Named<Curve> curves(const Analysis& analysis, int size) const;
  /// The curve that crosses nearest to beta_c.
  [[nodiscard]] const std::string& preferred() const { return preferred_; }
  /// For a search from far away, where U4 is flat and noise can make it cross.
  [[nodiscard]] const std::string& monotonic() const { return monotonic_; }
  [[nodiscard]] bool is_first_order() const { return is_first_order_; }
  /// Empty for any other kind of transition.
  [[nodiscard]] const std::optional<VortexAnsatz>& vortices() const { return vortices_; }

 private:
  std::string preferred_;
  std::string monotonic_;
  bool is_first_order_ = false;
  std::optional<VortexAnsatz> vortices_;
};

}  // namespace fixscale
