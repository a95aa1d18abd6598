#include "fit/design.hpp"

#include <gtest/gtest.h>

#include "analysis/synthetic_series.hpp"

namespace fixscale::test {
namespace {

TEST(Design, BeatsEvenSharesAndMovesToLargerSizesWithMoreTime) {
  SyntheticClass truth(0.83, false, 4);
  std::vector<ScalingSeries> series = three_series(truth);
  double spent = 0;
  for (ScalingSeries& one : series) {
    for (SizeData& data : one.sizes) spent += data.cpu_seconds = std::pow(data.size / 6.0, 2.5);
  }
  const GlobalFit fit(series, with_omega(0.83));
  const auto plan = [&](double budget, Errors& errors) {
    std::vector<Candidate> candidates;
    for (std::size_t s = 0; s < series.size(); ++s) {
      for (const SizeData& data : series[s].sizes) candidates.push_back({s, data.size});
    }
    candidates.push_back({0, 64, 1});
    errors = share_time(fit.best()->measured.fit, {1, 2}, budget, candidates);
    double total = 0;
    double mean_size = 0;
    for (const Candidate& candidate : candidates) {
      total += candidate.seconds;
      mean_size += candidate.size * candidate.seconds / budget;
    }
    EXPECT_NEAR(total, budget, 1e-6 * budget);
    return mean_size;
  };
  Errors errors;
  const double late = plan(1e4 * spent, errors);
  EXPECT_LT(plan(9 * spent, errors), late);
  // The same budget gives each point ten times its time.
  std::vector<ScalingSeries> even = series;
  for (ScalingSeries& one : even) {
    for (SizeData& data : one.sizes) data.covariance /= 10;
  }
  const PowerFit& before = fit.best()->measured.fit;
  const Budget evenly(PowerFit(even, before.ansatz(), &before));
  EXPECT_LT(std::hypot(errors.nu, errors.eta / 2),
            0.95 * std::hypot(evenly[Budget::kNu].error, evenly[Budget::kEta].error / 2));
}

}  // namespace
}  // namespace fixscale::test
