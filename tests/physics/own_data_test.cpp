#include <fmt/format.h>

#include <array>
#include <cmath>
#include <random>

#include "support/command.hpp"

namespace fixscale::test {
namespace {

/// E and M of the square lattice, after every fourth of Wolff's clusters.
std::vector<std::array<double, 2>> simulate_wolff(std::size_t size, double temperature,
                                                  std::mt19937_64& random) {
  constexpr int kWarmUp = 400;
  const std::size_t sites = size * size;
  std::vector<int> spins(sites, 1);
  const auto neighbours = [&](std::size_t site) {
    const std::size_t row = site - site % size;
    return std::array{row + (site + 1) % size, (site + size) % sites,
                      row + (site + size - 1) % size, (site + sites - size) % sites};
  };
  std::vector<std::array<std::size_t, 4>> around(sites);
  for (std::size_t site = 0; site < sites; ++site) around[site] = neighbours(site);
  const auto bond = static_cast<std::uint64_t>(-std::expm1(-2 / temperature) * 0x1p64);
  std::vector<std::array<double, 2>> rows;
  for (int cluster = -kWarmUp; cluster < 4 * 8000; ++cluster) {
    std::vector<std::size_t> stack{random() % sites};
    const int flipped = spins[stack[0]] *= -1;
    while (!stack.empty()) {
      const std::size_t site = stack.back();
      stack.pop_back();
      for (const std::size_t other : around[site]) {
        if (spins[other] == flipped || random() >= bond) continue;
        spins[other] = flipped;
        stack.push_back(other);
      }
    }
    if (cluster < 0 || cluster % 4 != 0) continue;
    auto& [energy, magnetization] = rows.emplace_back();
    for (std::size_t site = 0; site < sites; ++site) {
      energy -= spins[site] * (spins[around[site][0]] + spins[around[site][1]]);
      magnetization += spins[site];
    }
  }
  return rows;
}

/// Writes one point as measurements and as bins, and returns its row of the summary.
std::string write_point(const Scratch& scratch, std::size_t size, double temperature,
                        std::mt19937_64& random) {
  constexpr std::size_t kBins = 80;
  const auto rows = simulate_wolff(size, temperature, random);
  const double length = static_cast<double>(rows.size()) / kBins;
  std::string single = "E M\n";
  std::vector<std::array<double, 3>> bins(kBins);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto [e, m] = rows[i];
    single += fmt::format("{} {}\n", e, m);
    for (std::size_t k = 0; const double value : {e, m * m, m * m * m * m})
      bins[i * kBins / rows.size()][k++] += value / length;
  }
  std::string binned = "E,M2,M4\n";
  double m2 = 0;
  double m4 = 0;
  for (const auto& bin : bins) {
    binned += fmt::format("{},{},{}\n", bin[0], bin[1], bin[2]);
    m2 += bin[1] / kBins;
    m4 += bin[2] / kBins;
  }
  std::array<double, 2> variances{};  // Relative, of U4 and of chi.
  for (const auto& bin : bins) {
    variances[0] += std::pow(bin[2] / m4 - 2 * bin[1] / m2 + 1, 2) / (kBins * (kBins - 1));
    variances[1] += std::pow(bin[1] / m2 - 1, 2) / (kBins * (kBins - 1));
  }
  const Path folder = scratch / fmt::format("L{}", size);
  std::filesystem::create_directories(folder);
  write_file(folder / fmt::format("T{}.dat", temperature), single);
  write_file(folder / fmt::format("T{}.csv", temperature), binned);
  const double u4 = m4 / m2 / m2;
  const double chi = m2 / static_cast<double>(size * size);
  return fmt::format("{} {} {} {} {} {}\n", size, temperature, 1 - u4 / 3,
                     u4 / 3 * std::sqrt(variances[0]), chi, chi * std::sqrt(variances[1]));
}

TEST(OwnData, GiveOnsagersValuesAsMeasurementsAsBinsAndAsASummary) {
  const Scratch scratch;
  std::mt19937_64 random(1);
  std::string summary = "L T binder binder_err chi chi_err\n";
  for (const std::size_t size : {8U, 12U, 16U, 24U, 32U}) {
    for (const double temperature : {2.18, 2.21, 2.24, 2.27, 2.3, 2.33, 2.36})
      summary += write_point(scratch, size, temperature, random);
  }
  write_file(scratch / "summary.txt", summary);
  for (int k = 0; const char* const files : {"L{L}/T{T}.dat", "L{L}/T{T}.csv", "summary.txt"}) {
    const Path study = scratch / std::to_string(k++);
    ASSERT_EQ(call({"ingest", study, scratch / files, "--dim", "2"}).code, 0);
    const Json fit = ask("fit", study, "--class ising-2d")["series"][0];
    for (const auto& [name, exact, largest_error] :
         {std::tuple("T_c", 2 / std::asinh(1), 0.01), {"nu", 1, 0.1}, {"eta", 0.25, 0.04}}) {
      EXPECT_LT(std::abs(pull(fit[name], exact)), 3) << files << ' ' << name;
      EXPECT_LT(fit[name]["error"], largest_error) << files << ' ' << name;
    }
    EXPECT_EQ(fit["diagnostics"].size(), k == 3 ? 1 : 0) << fit["warnings"];
  }
  // The same energies in other units break d<E>/dbeta = -var(E).
  ASSERT_EQ(call({"ingest", scratch / "twice", scratch / "L{L}/T{T}.dat", "--dim", "2", "--energy",
                  "2*E"})
                .code,
            0);
  EXPECT_THAT(call("fit", scratch / "twice").err,
              testing::ContainsRegex("changes with beta 0.(4[5-9]|5)"));
  ASSERT_EQ(call({"ingest", scratch / "bare", scratch / "summary.txt", "--dim", "2", "--observable",
                  "chi=chi/V"})
                .code,
            0);
  EXPECT_THAT(call("fit", scratch / "bare").err, HasSubstr("no susceptibility"));
}

}  // namespace
}  // namespace fixscale::test
