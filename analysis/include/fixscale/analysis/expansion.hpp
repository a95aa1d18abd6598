#pragma once

#include <string>
#include <vector>

#include "fixscale/analysis/formula.hpp"
#include "fixscale/analysis/jackknife.hpp"
#include "fixscale/analysis/pool.hpp"
#include "fixscale/analysis/request.hpp"
#include "fixscale/analysis/taylor.hpp"

namespace fixscale {

class Controls;

/// Every primary and quantity of a point as a power series in beta, in every jackknife sample.
class Expansion {
 public:
  /// `tracks` are the pool's, joined at will, with at least two blocks.
  Expansion(const Schema& schema, const Conditions& conditions, const Pool& pool,
            const std::vector<Track>& tracks, const Controls& controls);

  [[nodiscard]] const Taylor& operator[](const std::string& name) const {
    return symbols_.at(name);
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
  double beta_;
  double spread_ = 0;
  std::vector<std::string> sparse_;
};

/// Beyond this many units of 1/spread the data say too little, whatever the series does.
inline constexpr double kMaxDistance = 1.5;

/// Whether a series can be trusted at `distance` = |shift| * spread. `last` and `before_last` are
/// what its two highest orders add to the result.
bool within_reach(double distance, double last, double before_last, double error);

}  // namespace fixscale
