#include <fmt/format.h>

#include <Eigen/Core>
#include <cmath>
#include <numbers>

#include "support/command.hpp"

namespace fixscale::test {
namespace {

/// The 4 x 4 torus by its transfer matrix. A site has the energy `site(s)`, and a link `link(s,
/// t)`.
struct Torus {
  [[nodiscard]] double log_z(double beta) const {
    const int rows = states * states * states * states;
    const auto spin = [&](int row, int x) {
      return row / static_cast<int>(std::pow(states, x % 4)) % states;
    };
    const Eigen::MatrixXd matrix =
        Eigen::MatrixXd::NullaryExpr(rows, rows, [&](Eigen::Index i, Eigen::Index j) {
          double energy = 0;
          const int a = static_cast<int>(i);
          const int b = static_cast<int>(j);
          for (int x = 0; x < 4; ++x) {
            energy += link(spin(a, x), spin(b, x));
            for (const int row : {a, b})
              energy += (site(spin(row, x)) + link(spin(row, x), spin(row, x + 1))) / 2;
          }
          return std::exp(-beta * energy);
        });
    return std::log((matrix * matrix).squaredNorm());
  }

  void expect_to_match(const Json& point, double beta) const {
    constexpr double kStep = 1e-3;
    const double below = log_z(beta - kStep);
    const double above = log_z(beta + kStep);
    const double heat = beta * beta * (above - 2 * log_z(beta) + below) / (16 * kStep * kStep);
    for (const auto& [name, exact] :
         {std::pair{"energy", (below - above) / (32 * kStep)}, {"specific_heat", heat}}) {
      EXPECT_LT(std::abs(pull(point["standard"][name], exact)), 4) << name;
      EXPECT_LT(relative_error(point["standard"][name]), 0.02) << name;
    }
  }

  int states;
  std::function<double(int)> site;
  std::function<double(int, int)> link;
};

Torus blume_capel(double delta) {
  return {3, [=](int s) { return delta * (s - 1) * (s - 1); },
          [](int s, int t) { return -(s - 1) * (t - 1); }};
}

/// Baxter (1973).
double latent_heat_of_potts(double q) {
  const double theta = std::acosh(std::sqrt(q) / 2);
  double heat = 2 * (1 + 1 / std::sqrt(q)) * std::tanh(theta / 2);
  for (int n = 1; n < 100; ++n) heat *= std::pow(std::tanh(n * theta), 2);
  return heat;
}

void expect_result(const Json& estimate, double truth, double largest_error) {
  ASSERT_FALSE(estimate.is_null());
  EXPECT_LT(std::abs(pull(estimate, truth)), 3.5) << estimate["value"];
  EXPECT_LT(estimate["error"], largest_error);
}

class Transitions : public testing::Test {
 protected:
  void simulate(const std::string& options) const { run(study, options + " --seed 1 --chains 2"); }
  [[nodiscard]] Json fit(const std::string& options = "") const {
    return ask("fit", study, options)["series"][0];
  }

  Scratch scratch;
  Path study = scratch / "s";
};

TEST_F(Transitions, ACrystalFieldCountsInTheEnergyOfEveryUpdate) {
  write_file(scratch / "square.cell",
             "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0\nlink = A A 0 1\n");
  for (const std::string& options :
       {std::string("--dim 2"), std::string("--dim 2 --update tempering"),
        std::string("--dim 2 --update scalar"), std::string("--dim 2 --update multicanonical"),
        "--update tempering --lattice " + (scratch / "square.cell").string()}) {
    SCOPED_TRACE(options);
    study += "+";
    simulate("--model blume-capel --param Delta=1.5 --sizes 4 --beta 0.9 --measurements 1.5e6 " +
             options);
    blume_capel(1.5).expect_to_match(query(study)[0], 0.9);
    blume_capel(1.5).expect_to_match(query(study, "--at-beta 0.97")[0], 0.97);
  }
}

TEST_F(Transitions, MulticanonicalChainsMatchTheTransferMatrix) {
  simulate(
      "--model blume-capel --param Delta=1.9968 --dim 2 --sizes 4 --beta 2.5 --update "
      "multicanonical --measurements 4e6");
  blume_capel(1.9968).expect_to_match(query(study)[0], 2.5);
  study += "+";
  simulate(
      "--model potts --param q=5 --dim 2 --sizes 4 --beta 1.15 --update multicanonical "
      "--measurements 2e6");
  Torus{5, [](int) { return 0; }, [](int s, int t) { return s == t ? -1 : 0; }}.expect_to_match(
      query(study)[0], 1.15);
}

// Two of the three phases are ordered, so U4 is 3/2. bench/blume_capel_corners.py gives the point.
TEST_F(Transitions, MulticanonicalChainsCrossWherePlainOnesAreStuck) {
  const std::string point =
      "--model blume-capel --param Delta=1.98789 --temperature 0.5 --dim 2 --sizes 16 "
      "--measurements 3e5";
  simulate(point + " --update multicanonical");
  expect_result(query(study)[0]["standard"]["U4"], 1.51, 0.03);
  EXPECT_THAT(query(study)[0]["diagnostics"].dump(), testing::Not(HasSubstr("unmixed")));
  EXPECT_EQ(
      call("run", scratch / "diluted", point + " --update multicanonical --occupancy 0.9").code, 2);
}

TEST_F(Transitions, OfFirstOrderHaveTheExactLatentHeat) {
  simulate(
      "--model potts --param q=14 --dim 2 --sizes 6,8,12,16 --update multicanonical --measurements "
      "3e6");
  const double heat = latent_heat_of_potts(14);
  const Json mixing = fit();
  EXPECT_EQ(mixing["transition"], "first-order");
  EXPECT_TRUE(mixing["nu"].is_null());
  expect_result(mixing["beta_c"], std::log(1 + std::sqrt(14)), 3e-3);
  expect_result(mixing["latent_heat"], heat, 0.15);

  simulate("--sizes 64 --update auto --measurements 1e5");
  const Json pure = fit();
  expect_result(pure["latent_heat"], heat, 0.015);
  EXPECT_THAT(pure["diagnostics"].dump(), testing::Not(HasSubstr("unmixed")));
}

// Janke and Villanova (1997), second-hand.
TEST_F(Transitions, OfFirstOrderAreFoundWhereTheLargestSizeIsOrdered) {
  simulate(
      "--model potts --param q=3 --dim 3 --sizes 6,8,10,12,24 --beta 0.5532 --measurements 2e5");
  expect_result(fit()["beta_c"], 0.550565, 3e-3);
  EXPECT_THAT(fit()["warnings"].dump(), HasSubstr("L = 24 left out"));
}

// The tricritical point lies at Delta = 1.966. The class of all three is Ising's.
TEST_F(Transitions, TheDataDecideTheKindOnEitherSideOfATricriticalPoint) {
  for (const auto& [delta, temperature] : {std::pair{1.95, 0.66}, {1.966, 0.608}, {1.98789, 0.5}}) {
    simulate(fmt::format(
        "--model blume-capel --param Delta={} --temperature {} --dim 2 --sizes 6,8,12,16 "
        "--update multicanonical --measurements 1e6",
        delta, temperature));
  }
  simulate("--param Delta=1.98789 --temperature 0.5 --sizes 6,8,12,16,24 --measurements 3e6");
  const Json series = ask("fit", study)["series"];
  EXPECT_EQ(series[0]["transition"], "continuous");
  EXPECT_EQ(series[1]["transition"], "undecided");
  EXPECT_EQ(series[2]["transition"], "first-order");
  EXPECT_TRUE(series[0]["nu"].is_null() && series[2]["nu"].is_null());
  expect_result(series[1]["T_c"], 0.608, 3e-3);
  expect_result(series[2]["T_c"], 0.5, 5e-3);
  // Two ordered phases meet one empty one.
  expect_result(series[2]["shift"], -std::log(2) / series[2]["latent_heat"]["value"].get<double>(),
                5);
}

// Hasenbusch, cond-mat/0502556.
TEST_F(Transitions, OfTheXyModelFollowsKosterlitzAndThouless) {
  simulate("--model xy --dim 2 --sizes 8,12,16,24,32 --beta 1.13 --measurements 6e4");
  const Json series = fit();
  EXPECT_EQ(series["transition"], "kosterlitz-thouless");
  expect_result(series["beta_c"], 1.1199, 6e-3);
  EXPECT_TRUE(series["nu"].is_null() && series["second_T_c"].is_null());
  const Json unknown = fit("--class mine --omega 1");
  EXPECT_EQ(unknown["transition"], "undecided");
  EXPECT_THAT(unknown["warnings"].dump(), HasSubstr("--class kosterlitz-thouless"));
}

// Its eta is 1/4 too.
TEST_F(Transitions, OfTheIsingModelDoesNotFollowThem) {
  simulate("--dim 2 --sizes 8,12,16,24,32 --measurements 2e5");
  const Json series = fit("--class kosterlitz-thouless");
  EXPECT_EQ(series["transition"], "undecided");
  EXPECT_TRUE(series["beta_c"].is_null());
}

// Tomita and Okabe (2002), second-hand.
TEST_F(Transitions, OfAClockAreTwo) {
  simulate(
      "--model clock --param q=8 --dim 2 --sizes 8,12,16,24,32 --beta 1.13,2.33 --measurements "
      "4e4");
  const Json series = fit();
  expect_result(series["T_c"], 0.8936, 0.012);
  expect_result(series["second_T_c"], 0.4259, 0.008);
  EXPECT_THAT(fit("--beta 1.13")["warnings"].dump(), HasSubstr("the second transition"));
}

TEST_F(Transitions, WithLogarithmsHaveACriticalPointButNoExponents) {
  simulate("--model potts --param q=4 --dim 2 --sizes 8,12,16,24,32 --beta 1.1 --measurements 4e5");
  const Json potts = fit();
  EXPECT_EQ(potts["transition"], "continuous");
  expect_result(potts["beta_c"], std::log(3), 2e-3);
  study += "+";
  simulate(
      "--model diluted-ising --param p=0.9 --dim 2 --sizes 6,8,12,16 --beta 0.525 --samples 2000");
  for (const Json& series : {potts, fit()}) {
    EXPECT_TRUE(series["nu"].is_null() && series["eta"].is_null());
    EXPECT_THAT(series["warnings"].dump(), HasSubstr("logarithms"));
  }
}

TEST_F(Transitions, KnownExponentsSharpenTheCriticalPointUnlessTheyAreWrong) {
  simulate("--dim 2 --sizes 8,12,16,24 --beta 0.44 --measurements 4e5");
  const Json free = fit();
  const Json held = fit("--exponents known");
  EXPECT_EQ(held["nu"]["value"], 1);
  EXPECT_EQ(held["exponents_held"], true);
  expect_result(held["beta_c"], std::log(1 + std::numbers::sqrt2) / 2,
                free["beta_c"]["error"].get<double>());
  const Json wrong = fit("--exponents known --class potts3-2d");
  EXPECT_EQ(wrong["exponents_held"], false);
  EXPECT_THAT(wrong["diagnostics"].dump(), HasSubstr("wrong-class"));
}

}  // namespace
}  // namespace fixscale::test
