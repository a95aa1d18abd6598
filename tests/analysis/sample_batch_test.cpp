#include "accumulate/sample_batch.hpp"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cmath>

namespace fixscale::test {
namespace {

// A sample with two states, of which each replica sees one: the shortest run there is. The mean
// over all 256 outcomes must be the closed form, up to the first order that is left out.
TEST(SampleBatch, IsUnbiasedForOneMeasurementPerReplica) {
  constexpr double kChance = 0.3;
  constexpr double kShift = 0.1;
  constexpr std::array<std::array<double, 2>, 2> kStates{{{-40, 2}, {-39, 7}}};
  Schema schema{{{"c", {"x", "o"}, "x", "beta", false, {"o"}}}, {}};
  schema.quenched = true;
  SampleBatch batch(schema, kReplicasPerSample);
  double mean = 0;
  double square = 0;
  for (unsigned outcome = 0; outcome < 256; ++outcome) {
    std::vector<double> table;
    for (unsigned r = 0; r < 8; ++r)
      table.insert(table.end(), kStates[outcome >> r & 1].begin(), kStates[outcome >> r & 1].end());
    batch.add(0, table);
    const std::vector<double> rows = batch.close();
    const int count = std::popcount(outcome);
    double factor = std::pow(kChance, count) * std::pow(1 - kChance, 8 - count);
    for (std::size_t k = 0; k < kGapTerm; factor *= kShift / static_cast<double>(++k)) {
      mean += factor * rows[2 * kTerms + k];
      square += factor * rows[3 * kTerms + k];
    }
    EXPECT_NEAR(rows[2 * kTerms + kGapTerm], 5 * (2 * std::popcount(outcome & 15) - count) / 4.0,
                1e-12);
  }
  const double weight = kChance * std::exp(kShift);
  const double exact = (2 * (1 - kChance) + 7 * weight) / (1 - kChance + weight);
  EXPECT_NEAR(mean, exact, 2e-10);
  EXPECT_NEAR(square, exact * exact, 2e-9);
}

}  // namespace
}  // namespace fixscale::test
