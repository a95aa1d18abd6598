#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "scaling/trials.hpp"

namespace fixscale {

/// The sizes below this are left out. Without `options.min_size` that is `safe`, if four sizes
/// remain.
int smallest_size(const std::vector<int>& sizes, const FitOptions& options, int safe);

/// The global fit of the series of one universality class, each of which has a size.
class GlobalFit {
 public:
  GlobalFit(std::vector<ScalingSeries> series, FitOptions options);
  GlobalFit(const GlobalFit&) = delete;
  GlobalFit& operator=(const GlobalFit&) = delete;

  [[nodiscard]] const Exponents& exponents() const { return exponents_; }
  /// The trial with the most weight; null if there are no results.
  [[nodiscard]] const Solution* best() const {
    return trials_.empty() ? nullptr : &trials_[0].solution;
  }
  /// With the amplitude as a straight line through those of two series, which have the given values
  /// of some parameter: where it vanishes. Empty if the amplitudes are too close.
  [[nodiscard]] std::optional<Fitted> zero_of_amplitude(std::array<std::size_t, 2> series,
                                                        std::array<double, 2> values) const;

 private:
  using Estimator = std::function<Fitted(const Solution&)>;

  bool has_enough_data();
  void choose_min_size();
  void check_for_crossover();
  void collect_results();
  void collect_slopes();
  void collect_omega();
  void collect_values();
  /// The mean over the trials, with all enlargements of its error.
  [[nodiscard]] Fitted result(const Estimator& estimate) const;
  void warn(const char* code, std::string text) {
    exponents_.warnings.push_back({code, std::move(text)});
  }

  const std::vector<ScalingSeries> series_;  ///< The solutions refer to them.
  FitOptions options_;
  std::vector<int> min_sizes_;  ///< Those that leave enough sizes.
  Trials trials_;
  std::vector<Solution> later_;    ///< The best trial from the next smallest sizes.
  std::optional<Solution> rival_;  ///< A fit that the data prefer, but that has no scaling limit.
  double enlargement_ = 1;
  Exponents exponents_;
};

}  // namespace fixscale
