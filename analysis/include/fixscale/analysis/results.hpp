#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"

namespace fixscale {

/// What cannot be estimated is empty, and the results' warnings say why.
struct Estimate {
  std::optional<double> value;
  std::optional<double> error;
  /// On request: the value without each block, and deviations whose dot products are covariances.
  std::vector<double> samples;
  std::vector<double> deviations;
};

/// The condition sum lambda * R = target.
struct Combination {
  Named<double> lambda;
  double target = 0;
  double damping =
      0;  ///< Of an optimal one: how far it was moved towards the best-determined beta_f.
};

struct FixedEstimate {
  Estimate estimate;
  Estimate beta_f;
  Combination combination;
  std::optional<double> gain;  ///< (standard error / this error)^2
};

struct Results {
  std::uint64_t measurements = 0;
  std::size_t blocks = 0;
  bool short_blocks = false;             ///< The errors may be too small.
  std::vector<double> block_shares;      ///< With the samples: each block's share of the data.
  Named<std::optional<double>> tau_int;  ///< In measurements; 1/2 for uncorrelated data.
  Named<Estimate> standard;
  Named<FixedEstimate> fixed;
  std::optional<int> lambda_size;  ///< The L that the optimal lambda comes from.
  std::vector<std::string> warnings;
};

}  // namespace fixscale
