#pragma once

#include <span>
#include <vector>

#include "fit/solution.hpp"
#include "laws/further_terms.hpp"

namespace fixscale {

/// The probability of the data under other priors than those of a solution, with the law taken as
/// linear about it. A change in one series costs no more than that series does.
class Evidence {
 public:
  /// `terms` are those of each series to start with.
  Evidence(const Solution& solution, const std::vector<std::vector<Term>>& terms);

  void set_terms(std::size_t series, std::span<const Term> terms);
  void set_universal_widths(Eigen::VectorXd widths) { widths_ = std::move(widths); }
  /// Its logarithm, up to a constant; minus infinity if it cannot be computed.
  [[nodiscard]] double logarithm() const;

 private:
  struct Block {
    FurtherTerms further;
    Eigen::MatrixXd noise;
    /// The columns of the own parameters in units of their widths, of the universal ones, and last
    /// the data's distance from the prediction at the priors' means.
    Eigen::MatrixXd problem;
    /// The products of those columns, with the own parameters integrated out.
    Eigen::MatrixXd products = {};
    double log_determinant = 0;
  };

  std::vector<Block> blocks_;
  Eigen::VectorXd widths_;
};

}  // namespace fixscale
