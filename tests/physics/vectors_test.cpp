#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "support/command.hpp"

namespace fixscale::test {
namespace {

/// The mean of exp(x cos theta) over the sphere in N dimensions, as a power series.
double sphere_mean(int components, double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k)
    sum += term *= x * x / (2 * k * (components + 2 * k - 2));
  return sum;
}

/// The logarithm of the largest eigenvalue of a chain's transfer matrix, by the midpoint rule in
/// the length of the spin. With lambda = 0 that length is 1.
double chain_free_energy(int components, double lambda, double beta) {
  if (lambda == 0) return std::log(sphere_mean(components, beta));
  constexpr std::size_t kNodes = 100;
  const auto length = [](std::size_t i) { return (static_cast<double>(i) + 0.5) * 2.5 / kNodes; };
  std::vector<double> matrix;
  for (std::size_t i = 0; i < kNodes * kNodes; ++i) {
    const double r = length(i % kNodes);
    matrix.push_back(std::pow(r, components - 1) *
                     std::exp(-r * r - lambda * std::pow(r * r - 1, 2)) *
                     sphere_mean(components, beta * r * length(i / kNodes)));
  }
  std::vector<double> vector(kNodes, 1);
  double growth = 0;
  for (int step = 0; step < 40; ++step) {
    const std::vector<double> old = vector;
    for (std::size_t i = 0; i < kNodes; ++i)
      vector[i] = std::inner_product(old.begin(), old.end(), &matrix[i * kNodes], 0.0);
    growth = vector[0] / old[0];
  }
  return std::log(growth);
}

// The second coupling is so weak that the lattice is 16 independent rings, and the correlation
// length so short that they are endless.
TEST(Vectors, OnAChainMatchClosedFormsAndQuadrature) {
  const Scratch scratch;
  write_file(scratch / "chains",
             "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0\nlink = A A 0 1 J=1e-9\n");
  for (int k = 0; const auto& [model, components, lambda, beta] :
                  {std::tuple("xy", 2, 0.0, 0.9),
                   {"heisenberg", 3, 0, 1.3},
                   {"heisenberg --update metropolis", 3, 0, 1.3},
                   {"on --param N=8", 8, 0, 3},
                   {"phi4 --param N=1,lambda=1.1", 1, 1.1, 0.6},
                   {"phi4 --param N=2,lambda=2.15", 2, 2.15, 0.9},
                   {"phi4 --param N=3,lambda=5.2", 3, 5.2, 1.3},
                   {"phi4 --param N=5,lambda=1", 5, 1, 1.3}}) {
    SCOPED_TRACE(model);
    const Path study = scratch / std::to_string(k++);
    run(study,
        fmt::format(
            "--model {} --lattice {} --sizes 16 --beta {} --measurements 1e5 --seed 1 --chains 2",
            model, (scratch / "chains").string(), beta));
    const Json point = query(study)[0];
    const Json& standard = point["standard"];
    constexpr double kStep = 1e-3;
    const double above = chain_free_energy(components, lambda, beta + kStep);
    const double below = chain_free_energy(components, lambda, beta - kStep);
    const double aligned = (above - below) / (2 * kStep);
    EXPECT_LT(std::abs(pull(standard["energy"], -aligned)), 4);
    EXPECT_LT(relative_error(standard["energy"]), 1e-3);
    EXPECT_LT(std::abs(pull(standard["specific_heat"],
                            std::pow(beta / kStep, 2) *
                                (above + below - 2 * chain_free_energy(components, lambda, beta)))),
              4);
    if (lambda == 0) {
      EXPECT_LT(std::abs(pull(standard["chi"], (1 + aligned) / (1 - aligned))), 4);
    }
    EXPECT_THAT(point["warnings"].dump(), testing::Not(HasSubstr("control")));
  }
}

// Hasenbusch, cond-mat/0502556, second-hand.
TEST(Vectors, OfTheSquareXyModelMatchPublishedValues) {
  const Scratch scratch;
  run(scratch / "s",
      "--model xy --dim 2 --sizes 16 --beta 1.1199 --measurements 1e6 --seed 1 --chains 2");
  const Json standard = query(scratch / "s", "--define Y=beta*helicity")[0]["standard"];
  for (const auto& [name, value, error] :
       {std::tuple("chi", 133.011, 0.009), {"Rxi", 0.79953, 0.00017}, {"Y", 0.72536, 0.00007}}) {
    EXPECT_NEAR(standard[name]["value"].get<double>(), value,
                4 * std::hypot(error, standard[name]["error"].get<double>()))
        << name;
    EXPECT_LT(relative_error(standard[name]), 1e-3) << name;
  }
  const Json fit = ask("fit", scratch / "s")["series"][0];
  EXPECT_TRUE(fit["nu"].is_null());
  EXPECT_EQ(fit["warnings"].size(), 1);
  EXPECT_THAT(fit["warnings"].dump(), HasSubstr("at 4 sizes, and there are 1"));
}

}  // namespace
}  // namespace fixscale::test
