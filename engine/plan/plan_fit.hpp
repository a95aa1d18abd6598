#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "evaluate/exponents/fit.hpp"
#include "fit/fit.hpp"

// What a plan knows from its data.

namespace fixscale {

/// Some series of the plan, and their fit.
struct Basis {
  Basis(std::vector<Series> members, std::vector<ScalingSeries> measured, const FitOptions& options)
      : series(std::move(members)), data(std::move(measured)), fit(data, options) {}

  std::vector<Series> series;
  std::vector<ScalingSeries> data;
  GlobalFit fit;

  /// A fit that has not earned its errors may be far off, and the largest sizes then know better.
  [[nodiscard]] Fitted beta_c(std::size_t s) const;
  /// Where scaling begins in a series that the fit describes. Sizes that it left out lie before.
  [[nodiscard]] double length(std::size_t s) const;
};

/// The class of the series that a plan is for, fitted as `fit` would.
class PlanFit {
 public:
  /// It means nothing once `cancelled` has said so.
  PlanFit(const StudyIndex& study, const StudyLoader& load, const Models& models,
          const std::string& plan, const std::function<bool()>& cancelled);

  /// All series, unless they fail to fit together.
  [[nodiscard]] const Basis& basis() const { return together_ || !alone_ ? *all_ : *alone_; }
  /// Null unless the plan's series keeps half of the time for a fit of its own.
  [[nodiscard]] const Basis* own_basis() const {
    return together_ && alone_ && alone_->fit.best() != nullptr ? &*alone_ : nullptr;
  }
  /// Null if the series has no points.
  [[nodiscard]] const CriticalSeries* critical(const Series& series) const;
  [[nodiscard]] Warnings warnings() const;

 private:
  ClassData read_;
  std::optional<Basis> all_;
  std::optional<Basis> alone_;
  bool together_ = false;
};

/// To about eight digits, for the names of folders.
double rounded_beta(double beta);

/// The beta at which to simulate a size: the `usual` one, unless that is too far from beta_c.
double beta_for(const System& system, const ScalingSeries& series, int size, double usual,
                const Fitted& beta_c);

}  // namespace fixscale
