#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "fit/appraisal.hpp"

namespace fixscale {

/// Two results contradict each other from this distance on.
inline constexpr double kDisagreementInErrors = 4;

/// The sizes below this are left out. Without `options.min_size` that is the class's smallest size,
/// if four sizes remain.
int smallest_size(const std::vector<int>& sizes, const FitOptions& options);

/// The global fit of the series of one universality class, each of which has a size. It decides
/// the kind of the transition, and fits the law of that kind.
class GlobalFit {
 public:
  GlobalFit(std::vector<ScalingSeries> series, FitOptions options);
  GlobalFit(const GlobalFit&) = delete;
  GlobalFit& operator=(const GlobalFit&) = delete;

  [[nodiscard]] const Exponents& exponents() const { return exponents_; }
  /// The fit that gives the values; null if there are no exponents.
  [[nodiscard]] const Appraisal* best() const {
    return appraisals_.empty() ? nullptr : appraisals_.data();
  }
  /// Whether the law fits, and the smaller sizes predict the larger ones.
  [[nodiscard]] bool is_earned() const;
  /// With the amplitude as a straight line through those of two series, which have the given values
  /// of some parameter: where it vanishes. Empty if the amplitudes are too close.
  [[nodiscard]] std::optional<Fitted> zero_of_amplitude(std::array<std::size_t, 2> series,
                                                        std::array<double, 2> values) const;

 private:
  bool shows_coexistence();
  void give_first_order();
  /// Takes beta_c from the drift of a coupling, if that finds one.
  bool give_drift();
  void give_crossing(const std::optional<Fitted>& beta_c);
  void warn_of_no_scaling();
  void fit_power_law();
  bool leaves_tricritical_point();
  /// `found` and the result tell whether there are exponents.
  bool hold_exponents(bool found);
  bool has_enough_sizes();
  /// False if they give no exponents.
  bool make_appraisals();
  void try_every_omega();
  bool is_continuous();
  bool contradicts_class();
  void check_omega();
  void rest_on_own_omega();
  void warn(const char* code, std::string text) {
    exponents_.warnings.push_back({code, std::move(text)});
  }

  const std::vector<ScalingSeries> series_;  ///< The fits refer to them.
  FitOptions options_;
  std::vector<int> min_sizes_;         ///< Those that leave enough sizes.
  std::vector<Appraisal> appraisals_;  ///< By omega, the most probable first.
  Exponents exponents_;
};

}  // namespace fixscale
