#include <fmt/format.h>

#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>

#include "support/enumeration.hpp"

// The spin glass, against an enumeration over spins and bonds that shares nothing with the product.

namespace fixscale::test {
namespace {

constexpr unsigned kSites = 9;
constexpr unsigned kStates = 1U << kSites;
using OfStates = std::array<double, kStates>;
using Exact = std::map<std::string, double>;

/// Of the 3 x 3 lattice. The first 8 form a tree, on which flips of spins can make every J = 1.
constexpr std::array<std::array<unsigned, 2>, 18> kLinks{{{0, 1},
                                                          {1, 2},
                                                          {3, 4},
                                                          {4, 5},
                                                          {6, 7},
                                                          {7, 8},
                                                          {0, 3},
                                                          {3, 6},
                                                          {2, 0},
                                                          {5, 3},
                                                          {8, 6},
                                                          {6, 0},
                                                          {1, 4},
                                                          {4, 7},
                                                          {7, 1},
                                                          {2, 5},
                                                          {5, 8},
                                                          {8, 2}}};

double energy_of(unsigned state, unsigned negative) {
  double energy = 0;
  for (std::size_t l = 0; l < kLinks.size(); ++l)
    energy -= ((state >> kLinks[l][0] ^ state >> kLinks[l][1] ^ negative >> l) & 1) != 0 ? -1 : 1;
  return energy;
}

void walsh_hadamard(OfStates& values) {
  for (unsigned bit = 1; bit < kStates; bit *= 2) {
    for (unsigned i = 0; i < kStates; ++i) {
      if ((i & bit) == 0) values[i] += std::exchange(values[i | bit], values[i] - values[i | bit]);
    }
  }
}

/// The overlap of two replicas is the convolution of their distributions.
Exact enumerate_values(double beta) {
  OfStates overlaps{};
  double energy = 0;
  double squared = 0;
  constexpr unsigned kSamples = 1024;
  const auto square_of = [](unsigned state) { return std::pow(9 - 2 * std::popcount(state), 2); };
  for (unsigned sample = 0; sample < kSamples; ++sample) {
    OfStates weights;
    double weighted = 0;
    for (unsigned state = 0; state < kStates; ++state) {
      const double own = energy_of(state, sample << 8);
      weighted += own * (weights[state] = std::exp(-beta * own));
    }
    walsh_hadamard(weights);
    const double norm = weights[0];
    energy += weighted / norm / kSamples;
    for (double& weight : weights) weight *= weight / (norm * norm * kStates);
    walsh_hadamard(weights);
    double q2 = 0;
    for (unsigned state = 0; state < kStates; ++state) {
      overlaps[state] += weights[state] / kSamples;
      q2 += weights[state] * square_of(state);
    }
    squared += q2 * q2 / kSamples;
  }
  std::array<double, 5> means{};
  for (unsigned state = 0; state < kStates; ++state) {
    std::complex<double> wave;
    for (unsigned site = 0; site < kSites; ++site)
      wave += (1.0 - 2 * (state >> site & 1)) * std::polar(1.0, 2 * std::numbers::pi * site / 3);
    const double q2 = square_of(state);
    const std::array values{q2, q2 * q2, q2 * q2 * q2, std::norm(wave), -energy_of(state, 0)};
    for (std::size_t i = 0; i < means.size(); ++i) means[i] += overlaps[state] * values[i];
  }
  const auto [q2, q4, q6, f, links] = means;
  return {{"energy", energy / 9},
          {"link_overlap", links / 18},
          {"chi", q2 / 9},
          {"U4", q4 / q2 / q2},
          {"U6", q6 / q2 / q2 / q2},
          {"U22", squared / q2 / q2 - 1},
          {"Rxi", std::sqrt(q2 / f - 1) / (3 * std::numbers::sqrt3)}};
}

Exact enumerate_glass(double beta) {
  constexpr double kStep = 1e-4;
  Exact exact = enumerate_values(beta);
  const Exact above = enumerate_values(beta + kStep);
  const Exact below = enumerate_values(beta - kStep);
  const auto slope = [&](const char* name) {
    return (above.at(name) - below.at(name)) / (2 * kStep);
  };
  for (const char* name : {"U4", "U6", "U22", "Rxi"}) exact[std::string("d") + name] = slope(name);
  exact["specific_heat"] = -beta * beta * slope("energy");
  return exact;
}

void expect_glass(const Json& point, double beta, double largest_error_of_slopes) {
  for (const auto& [name, value] : enumerate_glass(beta)) {
    const Json& estimate = point["standard"][name];
    EXPECT_LT(std::abs(pull(estimate, value)), 4) << name << " at " << beta;
    EXPECT_LT(relative_error(estimate), name[0] == 'd' ? largest_error_of_slopes : 0.02) << name;
  }
}

constexpr const char* kSmallGlass = "--model spin-glass --dim 2 --sizes 3 --chains 2 ";

TEST(SpinGlass, MatchesTheEnumerationAlsoWhenReweighted) {
  const Scratch scratch;
  run(scratch / "s", kSmallGlass + std::string("--beta 0.7,1.2 --samples 6e4 --seed 1"));
  for (const Json& point :
       query(scratch / "s", "--define a=plaquettes,b=plaquette_pairs,c=lines")) {
    expect_glass(point, point["beta"], 0.1);
    for (const char* control : {"a", "b", "c"}) {
      EXPECT_LT(std::abs(pull(point["standard"][control], 0)), 4);
      EXPECT_LT(point["standard"][control]["error"], 0.03);
    }
    EXPECT_THAT(point["warnings"].dump(),
                testing::Not(testing::AnyOf(HasSubstr("disagree"), HasSubstr("round trip"))));
  }
  expect_glass(query(scratch / "s", "--beta 0.7 --at-beta 0.75")[0], 0.75, 0.1);
}

// Products of means from the same pair of replicas would put U22 and every slope far off.
TEST(SpinGlass, MatchesItWithOneMeasurementPerSample) {
  for (const std::string update : {"tempering", "metropolis"}) {
    const Scratch scratch;
    run(scratch / "s", fmt::format("{}--beta 0.7 --samples 2e5 --sample-length 1 --thermalize 200 "
                                   "--seed 1 --update {}",
                                   kSmallGlass, update));
    expect_glass(query(scratch / "s")[0], 0.7, 0.25);
  }
}

// The rows of peapods' validation data (PeaBrane/peapods, MIT) for 3,840 samples at T = 1.1.
TEST(SpinGlass, MatchesAPublicCodeInThreeDimensionsAndShowsItsLadders) {
  const Scratch scratch;
  run(scratch / "s",
      "--model spin-glass --dim 3 --sizes 4 --temperature 1.1 --samples 8000 --seed 1 --chains 2");
  const Json point = query(scratch / "s")[0];
  for (const auto& [name, value, error] :
       {std::tuple{"Rxi", 0.6205, 0.0038}, {"U4", 1.4924, 0.0055}}) {
    const Json& estimate = point["standard"][name];
    EXPECT_LT(estimate["error"], error);
    EXPECT_NEAR(estimate["value"], value, 4 * std::hypot(error, estimate["error"].get<double>()));
  }
  const Json status = ask("status", scratch / "s");
  EXPECT_EQ(status["warnings"], Json::array());
  const Json& ladder = status["ladders"].at(0);
  EXPECT_EQ(ladder["walks"], point["samples"]);
  EXPECT_GT(ladder["fewest_round_trips"], 0.5);
  EXPECT_LT(std::abs(pull(ladder["drift"]["m2"], 0)), 4);
  EXPECT_LT(ladder["drift"]["m2"]["error"], 0.003);
  EXPECT_THAT(call("status", scratch / "s").out, HasSubstr("largest drift"));
  ASSERT_EQ(call({"report", scratch / "s", "-o", scratch / "r.html"}).code, 0);
  EXPECT_THAT(read_file(scratch / "r.html"), HasSubstr("Exchanges between neighbouring rungs"));
}

TEST(SpinGlass, WarnsOfAWarmUpThatIsThirtyTimesTooShort) {
  const Scratch scratch;
  const std::string options =
      "--model spin-glass --dim 3 --sizes 6 --samples 600 --seed 1 --chains 2";
  run(scratch / "good", options);
  EXPECT_THAT(query(scratch / "good")[0]["warnings"].dump(), testing::Not(HasSubstr("too short")));
  const Json point = query(scratch / "good")[0];
  // The automatic warm-up is as long as the measurements.
  const double sweeps = ask("status", scratch / "good")["ladders"][0]["stretch"].get<double>() *
                        point["measure_every"].get<double>() * point["sample_length"].get<double>();
  run(scratch / "short", fmt::format("{} --thermalize {:.0f}", options, sweeps / 30));
  EXPECT_THAT(query(scratch / "short")[0]["warnings"].dump(),
              HasSubstr("thermalisation was too short"));
}

// So few samples leave beta_c more uncertain than a series of second order reaches.
TEST(SpinGlass, KeepsItsSizesInTheFitWhileBetaCIsUncertain) {
  for (const int seed : {3, 5}) {
    const Scratch scratch;
    run(scratch / "s",
        fmt::format("--model spin-glass --dim 3 --sizes 3,4,5,6 --samples 256 --chains 2 --seed {}",
                    seed));
    const std::string warnings = call("fit", scratch / "s", "--order 2").err;
    EXPECT_THAT(warnings, HasSubstr("do not determine a scaling law"));
    EXPECT_THAT(warnings, testing::Not(HasSubstr("left out")));
  }
}

TEST(SpinGlass, KeepsAndNamesSamplesThatMakeNoRoundTrip) {
  const Scratch scratch;
  run(scratch / "s",
      "--model spin-glass --dim 3 --sizes 8 --samples 64 --thermalize 24 --measure-every 1 "
      "--sample-length 12 --seed 1 --chains 2");
  const Json point = query(scratch / "s")[0];
  EXPECT_EQ(point["samples"], 64);
  EXPECT_THAT(point["warnings"].dump(),
              HasSubstr("64 of 64 samples made less than half a round trip"));
}

}  // namespace
}  // namespace fixscale::test
