#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/results.hpp"

namespace fixscale {

/// The curves of the couplings of one series, put together from its points.
class CurveSet {
 public:
  /// The points of a size come in the order of beta. Each keeps the range that is nearest to it.
  void add(int size, double beta, const Named<Curve>& curves);

  /// By size, for one coupling.
  using Family = std::map<int, Curve>;
  [[nodiscard]] const Named<Family>& families() const { return families_; }

 private:
  Named<Family> families_;
  std::map<int, double> last_beta_;
};

/// Linear between nodes; empty outside them.
std::optional<Node> interpolate(const Curve& curve, double beta);

/// The place where `larger` - `smaller` changes sign, if it is significant on both sides. The
/// node's error is that of beta.
std::optional<Node> find_crossing(const Curve& smaller, const Curve& larger);

/// The crossing of the largest pair of distant sizes that has one, in the `preferred` coupling if
/// that crosses, and else in the first that does.
std::optional<Node> find_crossing(const CurveSet& curves, const std::string& preferred);

}  // namespace fixscale
