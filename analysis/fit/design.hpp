#pragma once

#include <cmath>
#include <vector>

#include "fit/corrections.hpp"

namespace fixscale {

// Where further CPU time lowers the errors of the exponents most.

/// A size of one series that may get time.
struct Candidate {
  std::size_t series = 0;
  int size = 0;
  double least_seconds = 0;  ///< For a size without data: less is of no use.
  double seconds = 0;        ///< What it is given.
  double largest_z = 2.2;    ///< The cost grows at most as L^(dim + this).
};

/// Total errors.
struct Errors {
  double nu = HUGE_VAL;
  double eta = HUGE_VAL;
};

/// Shares out `budget` CPU seconds so that the sum of (error / wanted)^2 is least, and returns the
/// errors that `fit`'s ansatz will then have. They include the systematic part, so the time moves
/// to larger sizes as that begins to dominate.
Errors share_time(const PowerFit& fit, const Errors& wanted, double budget,
                  std::vector<Candidate>& candidates);

}  // namespace fixscale
