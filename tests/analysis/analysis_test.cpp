#include "coupling/analysis.hpp"

#include <gmock/gmock.h>

#include <array>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <functional>
#include <random>

#include "accumulate/pool.hpp"
#include "coupling/fixed_coupling.hpp"
#include "coupling/optimal_lambda.hpp"
#include "support/enumeration.hpp"

namespace fixscale::test {
namespace {

using testing::Contains;

constexpr Conditions kPlace{2, 8, 1.0};

// Gaussian data with weight exp(-beta x) and unit variance of x. A primary c x + noise then has
// the mean -c (beta - 1), exactly. At beta = 1 the observable is 5 and every coupling 0.
Schema gaussian_schema() {
  return {{{"main", {"x", "o", "a", "b", "c", "z"}, "x", "-beta"}},
          {{"O", "o", Role::observable},
           {"A", "a", Role::coupling, 0},
           {"B", "b", Role::coupling, 0},
           {"C", "c", Role::coupling, 0},
           {"Z", "z", Role::control}}};
}

Pool gaussian_pool(unsigned seed, int steps, std::size_t blocks) {
  std::mt19937_64 random(seed);
  std::normal_distribution<double> noise;
  Accumulator chain(gaussian_schema(), 1, blocks);
  for (int step = 0; step < steps; ++step) {
    const std::array n{noise(random), noise(random), noise(random),
                       noise(random), noise(random), noise(random)};
    chain.add(0, std::array{n[0], 5 + 2 * n[0] + n[1] + n[2] + 0.2 * n[3] + 0.2 * n[4], n[0] + n[1],
                            0.5 * n[0] + n[2], -n[0] + n[1] + n[5], n[3]});
  }
  Pool pool(gaussian_schema());
  pool += chain;
  return pool;
}

Results analyse(const Pool& pool, const Request& request,
                const Schema& schema = gaussian_schema()) {
  const Analysis analysis(schema, kPlace, pool, request);
  return analysis.results(analysis.tune());
}

const FixedEstimate& fixed_o(const Results& results) { return results.fixed.at(0).second; }
double error_of(const Estimate& estimate) { return estimate.error.value_or(NAN); }
double pull_from(const Estimate& estimate, double exact) {
  return (estimate.value.value_or(NAN) - exact) / error_of(estimate);
}

TEST(OptimalLambda, AgreesWithADirectMinimisationOfTheJackknifeError) {
  const Pool pool = gaussian_pool(1, 400'000, 256);
  Request request;
  request.controls = false;
  const Named<double> lambda = fixed_o(analyse(pool, request)).combination.lambda;
  const auto error_with = [&](double b, double c) {
    request.fix = {{"A", 1}, {"B", b}, {"C", c}};
    return error_of(fixed_o(analyse(pool, request)).estimate);
  };
  const auto best_c = [&](double b) {
    return boost::math::tools::brent_find_minima([&](double c) { return error_with(b, c); }, -0.5,
                                                 0.5, 14);
  };
  const double b = boost::math::tools::brent_find_minima([&](double x) { return best_c(x).second; },
                                                         0.0, 2.0, 14)
                       .first;
  EXPECT_NEAR(lambda[1].second / lambda[0].second, b, 0.005);
  EXPECT_NEAR(lambda[2].second / lambda[0].second, best_c(b).first, 0.005);
}

TEST(OptimalLambda, DependentCouplingsShareTheirWeight) {
  Eigen::MatrixXd covariance(3, 3);
  covariance << 1, 3, 0, 3, 9, 0, 0, 0, 1e-20;
  const Eigen::Vector3d slopes(1, 3, 1e-10);
  const Eigen::VectorXd lambda =
      optimal_lambda(covariance, Eigen::Vector3d(0.5, 1.5, 0), slopes, 2);
  // With two independent couplings of unit variance and slope, the answer is (1.25, 0.75).
  EXPECT_NEAR(lambda(0) + 3 * lambda(1), 1.25, 1e-9);
  EXPECT_NEAR(1e-10 * lambda(2), 0.75, 1e-9);
  EXPECT_LT(std::abs(lambda(0)), 2);
}

TEST(OptimalLambda, ErrorsStayHonestWhenLambdaIsTunedOnFewBlocks) {
  Pulls pulls;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    pulls.add(pull_from(fixed_o(analyse(gaussian_pool(seed, 512, 16), {})).estimate, 5));
  }
  // Student's t with 13 degrees of freedom; without the correction this would be 1.26.
  EXPECT_NEAR(pulls.rms(), std::sqrt(13.0 / 11), 0.06);
  EXPECT_NEAR(pulls.mean(), 0, 0.08);
}

// The optimal combination of such an observable determines no beta_f.
TEST(Rescaling, CancelsTheNoiseOfAnObservableWithoutASlope) {
  Schema schema = gaussian_schema();
  schema.quantities[0].formula = "o - 2*x";
  const Pool pool = gaussian_pool(5, 1 << 19, 2048);
  Request request;
  request.controls = false;
  request.damping = false;
  EXPECT_FALSE(fixed_o(analyse(pool, request, schema)).estimate.value);
  request.rescale = true;
  const FixedEstimate rescaled = fixed_o(analyse(pool, request, schema));
  // By hand: O = 5 + n1 + n2 + noise of variance 0.08. The combinations without a slope are
  // u = A + C = 2 n1 + n5 and v = B - A/2 = n2 - n1/2, with the covariances 5, -1 and 1.25, and 2
  // and 0.5 with O. The best is 4/7 u + 6/7 v, which takes 11/7 of the variance.
  EXPECT_NEAR(std::pow(error_of(rescaled.estimate), 2) * (1 << 19) / (2.08 - 11.0 / 7), 1, 0.13);
  EXPECT_LT(std::abs(pull_from(rescaled.estimate, 5)), 4);
  const Named<double>& mu = rescaled.combination.mu;
  EXPECT_THAT((std::vector{5 * mu.at(0).second, 5 * mu.at(1).second, 5 * mu.at(2).second}),
              testing::Pointwise(testing::DoubleNear(0.07), {1.0 / 7, 6.0 / 7, 4.0 / 7}));
}

TEST(Rescaling, LeavesAnObservableThatMayBeZeroWithoutAFactor) {
  Schema schema = gaussian_schema();
  schema.quantities[0].formula = "o - 5";
  Request request;
  request.rescale = true;
  const FixedEstimate fixed = fixed_o(analyse(gaussian_pool(6, 1 << 16, 256), request, schema));
  EXPECT_THAT(fixed.combination.mu, testing::Each(testing::Pair(testing::_, 0)));
  EXPECT_LT(std::abs(pull_from(fixed.estimate, 0)), 4);
  EXPECT_LT(error_of(fixed.estimate), 0.01);
}

TEST(FixedCoupling, AFlatCombinationGivesAReasonInsteadOfANumber) {
  Request request;
  request.fix = {{"A", 1}, {"C", 1}};
  const Results results = analyse(gaussian_pool(2, 20'000, 256), request);
  EXPECT_FALSE(fixed_o(results).estimate.value);
  EXPECT_THAT(results.warnings, Contains(HasSubstr("beta_f is undetermined")));
}

TEST(FixedCoupling, ReweightsToTheTarget) {
  Request request;
  request.fix = {{"A", 1}};
  request.targets = {{"A", 0.4}};
  const FixedEstimate fixed = fixed_o(analyse(gaussian_pool(3, 200'000, 256), request));
  EXPECT_LT(std::abs(pull_from(fixed.beta_f, 0.6)), 4);
  EXPECT_LT(std::abs(pull_from(fixed.estimate, 5.8)), 4);
  EXPECT_LT(error_of(fixed.estimate), 0.005);
}

TEST(FixedCoupling, NamesTheBetaToSimulateWhenItIsOutOfReach) {
  Request request;
  request.fix = {{"A", 1}};
  request.targets = {{"A", -1.7}};
  const Results results = analyse(gaussian_pool(3, 200'000, 256), request);
  EXPECT_FALSE(fixed_o(results).estimate.value);
  EXPECT_THAT(results.warnings, Contains(HasSubstr("simulate at beta = 2.")));
}

TEST(Controls, RemoveTheNoiseThatTheyShare) {
  const Pool pool = gaussian_pool(4, 1 << 19, 2048);
  Request without;
  without.controls = false;
  // By hand: the couplings leave a variance of 0.08 + 0.25/5.25, and the control takes 0.04 of it.
  const double left = 0.08 + 0.25 / 5.25;
  EXPECT_NEAR(std::pow(error_of(fixed_o(analyse(pool, without)).estimate), 2) * (1 << 19) / left, 1,
              0.13);
  EXPECT_NEAR(
      std::pow(error_of(fixed_o(analyse(pool, {})).estimate), 2) * (1 << 19) / (left - 0.04), 1,
      0.13);
}

TEST(Jackknife, IsUnbiasedForVeryUnequalBlocks) {
  std::mt19937_64 random(5);
  std::normal_distribution<double> noise;
  const Eigen::Array4d weights(1, 3, 30, 100);
  double variance = 0;
  for (int trial = 0; trial < 40'000; ++trial) {
    const Eigen::Array4d sums =
        weights.unaryExpr([&](double w) { return std::sqrt(w) * noise(random); });
    Resamples samples(5);
    samples << sums.sum() / weights.sum(), (sums.sum() - sums) / (weights.sum() - weights);
    variance += std::pow(Jackknife(weights).error(samples), 2) / 40'000;
  }
  EXPECT_NEAR(variance * weights.sum(), 1, 0.03);
}

/// Autoregressive replicas; `offset(replica, step)` is added to each value.
Results analyse_process(std::size_t replicas, int steps, double memory,
                        const std::function<double(std::size_t, int)>& offset) {
  const Schema schema{{{"main", {"x"}, "", ""}}, {{"X", "x"}}};
  std::mt19937_64 random(6);
  std::normal_distribution<double> noise;
  Accumulator chain(schema, replicas, 1024);
  std::vector<double> state(replicas);
  for (double& x : state) x = noise(random);
  std::vector<double> table(replicas);
  for (int step = 0; step < steps; ++step) {
    for (std::size_t r = 0; r < replicas; ++r) {
      state[r] = memory * state[r] + std::sqrt(1 - memory * memory) * noise(random);
      table[r] = state[r] + offset(r, step);
    }
    chain.add(0, table);
  }
  Pool pool(schema);
  pool += chain;
  return analyse(pool, {}, schema);
}

double no_offset(std::size_t /*replica*/, int /*step*/) { return 0; }

TEST(Blocking, GivesTheClosedFormErrorAndTauOfCorrelatedData) {
  const Results results = analyse_process(8, 40'000, 0.9, no_offset);
  const double sigma = std::sqrt(0.5 / static_cast<double>(results.blocks));
  EXPECT_GT(results.blocks, 250);
  EXPECT_NEAR(error_of(results.standard[0].second) / std::sqrt(19 / 320e3), 1, 4 * sigma);
  EXPECT_NEAR(results.tau_int[0].second.value_or(0) / 9.5, 1, 8 * sigma);
  EXPECT_THAT(results.warnings, testing::IsEmpty());
}

TEST(Blocking, FallsBackOnWholeReplicasWhenTheyAreShort) {
  const Results results = analyse_process(256, 8, 0.999, no_offset);
  EXPECT_NEAR(error_of(results.standard[0].second) * 16, 1, 0.2);
  EXPECT_THAT(results.warnings, testing::IsEmpty());
}

TEST(Blocking, WarnsOfShortBlocks) {
  EXPECT_THAT(analyse_process(1, 2000, 0.99, no_offset).warnings,
              Contains(HasSubstr("blocks are shorter")));
}

TEST(Blocking, WarnsOfADrift) {
  const auto decay = [](std::size_t, int step) { return 2 * std::exp(-step / 200.0); };
  for (const std::size_t replicas : {1U, 16U}) {
    EXPECT_THAT(analyse_process(replicas, 4000, 0.2, decay).warnings,
                Contains(HasSubstr("early and late")));
  }
}

TEST(Blocking, WarnsOfAStuckReplicaAndShowsItInTheError) {
  const auto stuck = [](std::size_t replica, int) { return replica == 3 ? 0.3 : 0; };
  const Results results = analyse_process(8, 4000, 0.2, stuck);
  EXPECT_THAT(results.warnings, Contains(HasSubstr("replicas disagree")));
  EXPECT_GT(error_of(results.standard[0].second), 0.3 / 8);
}

// Each bit of the replica's number in turn decides on which side of a gap of 40 it is stuck.
TEST(Blocking, ShowsEveryRegularPatternOfStuckReplicas) {
  for (unsigned bit = 0; bit < 10; ++bit) {
    const auto stuck = [=](std::size_t replica, int) {
      return (replica >> bit & 1) != 0 ? 20 : -20;
    };
    const Results results = analyse_process(1024, 64, 0.2, stuck);
    EXPECT_THAT(results.warnings, Contains(HasSubstr("replicas disagree"))) << bit;
    EXPECT_NEAR(error_of(results.standard[0].second), 20, 4) << bit;
  }
}

// With z + 1 exponential, a fit of z^2 to z over 64 blocks lies too low by 1/16.
TEST(Controls, ThatAreSkewedDoNotBiasTheMean) {
  constexpr std::size_t kReplicas = 64;
  constexpr int kRuns = 1500;
  std::mt19937_64 random(1);
  std::normal_distribution<double> noise;
  std::exponential_distribution<double> skewed;
  Request request;
  request.fix = {{"A", 1}};
  request.order = 1;
  double sum = 0;
  for (int run = 0; run < kRuns; ++run) {
    std::vector<double> table;
    for (std::size_t replica = 0; replica < kReplicas; ++replica) {
      const double x = replica % 2 == 0 ? 1 : -1;
      const double z = skewed(random) - 1;
      table.insert(table.end(), {x, z * z, x + 0.01 * noise(random), x, x, z});
    }
    Accumulator chain(gaussian_schema(), kReplicas, kReplicas);
    chain.add(0, table);
    Pool pool(gaussian_schema());
    pool += chain;
    sum += fixed_o(analyse(pool, request)).estimate.value.value_or(NAN);
  }
  EXPECT_NEAR(sum / kRuns, 1, 4 * 0.28 / std::sqrt(kRuns));
}

TEST(Formulas, CentralValuesHaveNoError) {
  Schema schema = gaussian_schema();
  schema.quantities.push_back({"frozen", "central(o)*a"});
  const Results results = analyse(gaussian_pool(1, 10'000, 64), {}, schema);
  const double factor = find_named(results.standard, "O")->value.value_or(NAN);
  const Estimate& a = *find_named(results.standard, "A");
  const Estimate& frozen = *find_named(results.standard, "frozen");
  EXPECT_NEAR(frozen.value.value_or(NAN), factor * a.value.value_or(NAN), 1e-12);
  EXPECT_NEAR(error_of(frozen), factor * error_of(a), 1e-12);
}

TEST(Controls, ThatMissZeroAreNamedAndLeftOut) {
  Schema schema = gaussian_schema();
  schema.quantities.back().formula = "z + 0.06";
  const Pool pool = gaussian_pool(4, 20'000, 256);
  Request without;
  without.controls = false;
  const Results results = analyse(pool, {}, schema);
  EXPECT_THAT(results.warnings, Contains(HasSubstr("miss zero and are left out (Z by")));
  EXPECT_EQ(fixed_o(results).estimate.value, fixed_o(analyse(pool, without)).estimate.value);
  EXPECT_EQ(analyse(pool, without, schema).warnings, results.warnings);
  EXPECT_THAT(analyse(pool, {}).warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace fixscale::test
