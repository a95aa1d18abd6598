#include <fmt/format.h>

#include <cmath>
#include <random>

#include "support/command.hpp"

namespace fixscale::test {
namespace {

/// A made-up table with T_c = 2, on a grid of x = (T - T_c) L^(1/nu) that all sizes share.
struct MadeUpTable {
  std::vector<int> sizes;
  double nu = 5.0 / 6;
  double eta = 4.0 / 15;
  double step = 0.25;  ///< Of x.
  double hump = 0;     ///< By which U4 overshoots its plateau above T_c.
  double surface = 0;  ///< What open boundaries add to L.
  double error = 5e-4;

  [[nodiscard]] Json fit(std::uint64_t seed, const std::string& options) const {
    std::mt19937_64 random(seed);
    std::normal_distribution<double> normal(0, error);
    std::string text = "L T U4 U4_err chi chi_err\n";
    for (const int size : sizes) {
      for (int k = -10; k <= 20; ++k) {
        const double t = k * step * std::pow(size, -1 / nu);
        const double x = t * std::pow(size + surface, 1 / nu);
        const double u4 = 2 + std::tanh(x - 0.7) + hump * std::exp(-std::pow(x - 3, 2));
        const double chi = std::pow(size + surface, 2 - eta) * std::exp(-std::asinh(x + 0.3));
        text += fmt::format("{} {} {} {} {} {}\n", size, 2 + t, u4 + normal(random), error,
                            chi * (1 + normal(random)), chi * error);
      }
    }
    const Scratch scratch;
    write_file(scratch / "table.dat", text);
    call("ingest", scratch / "s", (scratch / "table.dat").string() + " --dim 2");
    return ask("fit", scratch / "s", options)["series"][0];
  }

  void expect_truth(const std::string& options, double largest_error) const {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const Json series = fit(seed, options);
      for (const auto& [name, truth] : {std::pair{"nu", nu}, {"eta", eta}, {"T_c", 2.0}}) {
        ASSERT_FALSE(series[name].is_null()) << seed << series["warnings"];
        EXPECT_LT(std::abs(pull(series[name], truth)), 3) << seed << name;
        EXPECT_LT(series[name]["error"], largest_error) << seed << name;
      }
    }
  }
};

TEST(Summary, WithAHumpInItsCouplingFindsTheTrueCrossing) {
  MadeUpTable{.sizes = {24, 48, 96, 192, 288}, .hump = 0.8}.expect_truth("--class potts3-2d", 0.02);
}

TEST(Summary, WithCloseSizesOnACoarseGridGivesItsExponents) {
  MadeUpTable{.sizes = {40, 80, 160, 320, 480, 560, 600}, .step = 0.6}.expect_truth(
      "--class potts3-2d", 0.02);
}

TEST(Summary, OfThirtySizesGivesItsExponents) {
  MadeUpTable table{.sizes = {}, .step = 0.4};
  for (int size = 12; size < 72; size += 2) table.sizes.push_back(size);
  table.expect_truth("--class potts3-2d", 0.02);
}

TEST(Summary, WithOpenBoundariesGetsTheirCorrectionsUnasked) {
  const MadeUpTable table{
      .sizes = {10, 14, 20, 28, 40, 56}, .nu = 1, .eta = 0.25, .surface = 0.7, .error = 1e-3};
  table.expect_truth("--class ising-2d", 0.03);
  EXPECT_TRUE(table.fit(0, "--class ising-2d")["budget"]["eta"].contains("boundary"));
  EXPECT_FALSE(
      table.fit(0, "--class ising-2d --boundary periodic")["budget"]["eta"].contains("boundary"));
}

}  // namespace
}  // namespace fixscale::test
