#include <fmt/format.h>

#include <cmath>

#include "evaluate/exponents/series_reader.hpp"
#include "support/enumeration.hpp"

namespace fixscale::test {
namespace {

// A wrong energy or a swap of the wrong lanes would mix the distributions of the rungs. The sizes
// have several regions per replica.
TEST(Tempering, LeavesEveryModelItsDistribution) {
  for (const std::string options :
       {"--model blume-capel --param D=0.655 --dim 3 --sizes 8 --beta 0.36,0.39 --measurements 5e4",
        "--model diluted-ising --param p=0.8 --dim 2 --sizes 8 --beta 0.5,0.7 --samples 3000",
        "--model random-bond-ising --param p=0.9 --dim 2 --sizes 8 --beta 0.5,0.7 --samples 2000",
        "--model potts --param q=3 --dim 2 --sizes 48 --beta 0.95,0.97 --measurements 2e4",
        "--model clock --param q=5 --dim 2 --sizes 48 --beta 0.6,0.62 --measurements 1e4",
        "--lattice kagome --sizes 4 --beta 0.4,0.5 --measurements 1e5"}) {
    const Scratch scratch;
    run(scratch / "plain", options + " --seed 1 --chains 2");
    run(scratch / "ladder", options + " --seed 1 --chains 2 --update tempering");
    const Json plain = query(scratch / "plain");
    const Json ladder = query(scratch / "ladder");
    for (std::size_t i = 0; i < 2; ++i) {
      for (const char* name : {"energy", "chi", "specific_heat"}) {
        const Json& one = plain[i]["standard"][name];
        const Json& other = ladder[i]["standard"][name];
        EXPECT_NEAR(one["value"], other["value"],
                    4 * std::hypot(one["error"].get<double>(), other["error"].get<double>()))
            << options << ' ' << name;
        EXPECT_LT(relative_error(other), 0.04) << options << ' ' << name;
      }
    }
    const Json status = ask("status", scratch / "ladder");
    for (const double accepted : status["ladders"][0]["acceptance"])
      EXPECT_GT(accepted, 0.15) << options;
  }
}

/// The pulls of what the global fit makes of all points of the one size.
template <class Exact>
void add_pulls_of_the_mean(const Path& study, const Exact& exact,
                           std::map<std::string, Pulls>& pulls) {
  const StudyIndex index(study);
  const SeriesPoints& series = index.series()[0];
  const ScalingSeries read =
      read_critical(series, [&](std::size_t i) { return load_point(index, series, i); }, {}, {})
          .data;
  const SizeData& mean = read.sizes.at(0);
  for (const std::string name : {"U4", "Rxi", "chi", "dRxi"}) {
    const auto quantity = std::ranges::find(read.quantities, name, &ScalingQuantity::name);
    const Eigen::Index i = quantity - read.quantities.begin();
    const double value = exact(name, read.beta);
    const double expected =
        quantity->kind == ScalingQuantity::Kind::coupling ? value : std::log(value);
    pulls[name].add((mean.value(i) - expected) / std::sqrt(mean.covariance(i, i)));
  }
  for (const std::string name : {"U4", "Rxi"}) {
    const Eigen::Index i =
        std::ranges::find(read.quantities, name, &ScalingQuantity::name) - read.quantities.begin();
    pulls["derivative of " + name].add((mean.first(i) - exact("d" + name, read.beta)) /
                                       std::sqrt(mean.first_noise.own(i, i)));
  }
}

/// The pull of a difference between two points, with the jackknife that a user would make.
double pull_of_difference(const Json& one, const Json& other, double exact) {
  const std::vector<double> first = one["jackknife"]["samples"]["standard.chi"];
  const std::vector<double> second = other["jackknife"]["samples"]["standard.chi"];
  EXPECT_EQ(one["jackknife"]["shares"], other["jackknife"]["shares"]);
  const double difference = one["standard"]["chi"]["value"].get<double>() -
                            other["standard"]["chi"]["value"].get<double>();
  double variance = 0;
  for (std::size_t b = 0; b < first.size(); ++b)
    variance += (1 - one["jackknife"]["shares"][b].get<double>()) *
                std::pow(first[b] - second.at(b) - difference, 2);
  return (difference - exact) / std::sqrt(variance);
}

void expect_honest(const std::map<std::string, Pulls>& pulls) {
  for (const auto& [name, one] : pulls) {
    EXPECT_NEAR(one.mean(), 0, 0.4) << name;
    EXPECT_NEAR(one.rms(), 1, 0.28) << name;
  }
}

TEST(Tempering, GivesHonestErrorsToWhatCombinesItsTemperatures) {
  const Enumeration exact(4);
  std::map<std::string, Pulls> pulls;
  for (int seed = 0; seed < 100; ++seed) {
    const Scratch scratch;
    run(scratch / "s",
        fmt::format("--dim 2 --sizes 4 --beta 0.42:0.46:3 --update tempering --measure-every 1 "
                    "--measurements 3e4 --chains 2 --blocks 256 --seed {}",
                    seed));
    add_pulls_of_the_mean(scratch / "s", exact, pulls);
    const Json points = query(scratch / "s", "--jackknife --fix U4");
    pulls["difference"].add(
        pull_of_difference(points[2], points[0], exact("chi", 0.46) - exact("chi", 0.42)));
  }
  expect_honest(pulls);
}

// The five points have the same samples. As independent points, their mean would have less than
// half of its true error.
TEST(Tempering, GivesThemAlsoWithDisorder) {
  const TableRow row = exact_table("models_exact.csv")[1];
  const auto exact = [&](const std::string& name, double beta) {
    EXPECT_NEAR(beta, std::stod(row.at("beta")), 1e-12);
    return std::stod(row.at(name));
  };
  std::map<std::string, Pulls> pulls;
  for (int seed = 0; seed < 100; ++seed) {
    const Scratch scratch;
    run(scratch / "s",
        fmt::format(
            "--model diluted-ising --param p=0.8 --dim 2 --sizes 4 --beta 0.63:0.67:3 "
            "--update tempering "
            "--samples 500 --sample-length 8 --thermalize 100 --chains 2 --blocks 128 --seed {}",
            seed));
    add_pulls_of_the_mean(scratch / "s", exact, pulls);
  }
  expect_honest(pulls);
}

}  // namespace
}  // namespace fixscale::test
