#pragma once

#include <string>
#include <vector>

#include "accumulate/pool.hpp"
#include "fixscale/analysis/request.hpp"
#include "reweight/jackknife.hpp"
#include "schema/formula.hpp"
#include "schema/taylor.hpp"

namespace fixscale {

class Controls;

/// Every primary and quantity of a point as a power series in beta, in every jackknife sample.
class Expansion {
 public:
  /// `tracks` are the pool's, joined at will, with at least two blocks.
  Expansion(const Schema& schema, const Conditions& conditions, const Pool& pool,
            const std::vector<Track>& tracks, const Controls& controls, double enlargement = 1);

  /// NaN for a name that this point lacks, although other points of its series have it.
  [[nodiscard]] const Taylor& operator[](const std::string& name) const {
    const auto found = symbols_.find(name);
    return found != symbols_.end() ? found->second : unknown_;
  }
  [[nodiscard]] const Jackknife& jackknife() const { return jackknife_; }
  [[nodiscard]] double beta() const { return beta_; }
  /// The standard deviation of d log(weight) / d beta. Reweighting reaches about 1/spread.
  [[nodiscard]] double spread() const { return spread_; }
  /// Channels with too few measurements for an error. What depends on them is NaN.
  [[nodiscard]] const std::vector<std::string>& sparse_channels() const { return sparse_; }

 private:
  Jackknife jackknife_;
  Symbols symbols_;
  Taylor unknown_ = Taylor::constant(jackknife_.shares().size() + 1, 0).truncated(-1);
  double beta_;
  double spread_ = 0;
  std::vector<std::string> sparse_;
};

/// Beyond this many units of 1/spread the data say too little, whatever the series does.
inline constexpr double kMaxDistance = 1.5;
/// The orders that a request cuts off get a warning if they exceed this share of the error.
inline constexpr double kCutInErrors = 0.5;

/// Whether a series can be trusted at `distance` = |shift| * spread. `last` and `before_last` are
/// what its two highest orders add to the result.
bool within_reach(double distance, double last, double before_last, double error);

/// The same for one quantity at `shift` from the simulated beta.
bool reaches(const Taylor& taylor, double shift, double spread, double error);

}  // namespace fixscale
