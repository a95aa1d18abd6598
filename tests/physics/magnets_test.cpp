#include <fmt/format.h>

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "catalogue/catalogue.hpp"
#include "support/command.hpp"
#include "support/magnets.hpp"

namespace fixscale::test {
namespace {

constexpr double kBoltzmann = 0.08617333262;
constexpr const char* kInMev = "unit = meV\nsign = minus\npairs = once\n";

class Magnets : public testing::Test {
 protected:
  std::string option_for(const Files& files) {
    const Path folder = scratch / fmt::format("files{}", ++count_);
    std::filesystem::create_directory(folder);
    for (const auto& [name, text] : files) write_file(folder / name, text);
    return "--hamiltonian " + (folder / main_file(files)).string();
  }
  Path simulate(const Files& files, const std::string& options) {
    const std::string hamiltonian = option_for(files);
    Path study = scratch / fmt::format("study{}", count_);
    run(study, fmt::format("{} {} --seed {} --chains 2", hamiltonian, options, count_));
    return study;
  }

  Scratch scratch;

 private:
  int count_ = 0;
};

using Unit = std::array<double, 3>;

/// ln Z of four spins on the corners of a square, from the kernels of its sides.
template <class AlongX, class AlongY, class OnSite>
double log_z_of_a_square(double beta, const AlongX& along_x, const AlongY& along_y,
                         const OnSite& on_site) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  constexpr int kAngles = 20;
  std::vector<Unit> spins;
  std::vector<double> weights;
  for (std::size_t i = 0; i < 2 * Rule::abscissa().size(); ++i) {
    const double z = (i % 2 == 0 ? 1 : -1) * Rule::abscissa()[i / 2];
    for (int k = 0; k < kAngles; ++k) {
      const double angle = 2 * std::numbers::pi * k / kAngles;
      spins.push_back(
          {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z});
      weights.push_back(Rule::weights()[i / 2] * std::exp(-beta * on_site(spins.back())));
    }
  }
  const std::size_t n = spins.size();
  std::vector<double> x(n * n);
  std::vector<double> y(n * n);
  for (std::size_t i = 0; i < n * n; ++i) {
    x[i] = std::exp(-beta * along_x(spins[i / n], spins[i % n]));
    y[i] = std::exp(-beta * along_y(spins[i / n], spins[i % n]));
  }
  // From the lower left to the upper right corner, along either pair of sides.
  double z = 0;
  for (std::size_t i = 0; i < n * n; ++i) {
    double right = 0;
    double up = 0;
    for (std::size_t k = 0; k < n; ++k) {
      right += x[i / n * n + k] * weights[k] * y[k * n + i % n];
      up += y[i / n * n + k] * weights[k] * x[k * n + i % n];
    }
    z += weights[i / n] * weights[i % n] * right * up;
  }
  return std::log(z);
}

TEST_F(Magnets, MatchQuadratureWithEveryTermOn) {
  const std::string cell = std::string(kInMev) +
                           "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0 J=1.2 Jzz=0.5 "
                           "Jxy=0.3 Jyx=0.3 D=0.4,0,0\n"
                           "link = A A 0 1 J=-0.7 Jxx=0.6 D=0,0.2,-0.5\nanisotropy = A 3 0 4 "
                           "K=0.8\nanisotropy = A 0 1 0 K=-0.9 power=4\n";
  const auto dot = [](const Unit& s, const Unit& t) {
    return s[0] * t[0] + s[1] * t[1] + s[2] * t[2];
  };
  const auto along_x = [&](const Unit& s, const Unit& t) {
    return -1.2 * dot(s, t) - 0.5 * s[2] * t[2] - 0.3 * (s[0] * t[1] + s[1] * t[0]) -
           0.4 * (s[1] * t[2] - s[2] * t[1]);
  };
  const auto along_y = [&](const Unit& s, const Unit& t) {
    return 0.7 * dot(s, t) - 0.6 * s[0] * t[0] - 0.2 * (s[2] * t[0] - s[0] * t[2]) +
           0.5 * (s[0] * t[1] - s[1] * t[0]);
  };
  const auto on_site = [&](const Unit& s) {
    return -0.8 * std::pow(dot(s, {0.6, 0, 0.8}), 2) + 0.9 * std::pow(s[1], 4) -
           dot(s, {0.3, -0.2, 0.4});
  };
  const double beta = 1 / (kBoltzmann * 10);
  const auto log_z = [&](double step) {
    return log_z_of_a_square(beta + step, along_x, along_y, on_site);
  };
  const double energy = (log_z(-1e-3) - log_z(1e-3)) / 2e-3 / 4;
  const double heat = beta * beta * (log_z(-1e-3) + log_z(1e-3) - 2 * log_z(0)) / 1e-6 / 4;
  for (const auto& [update, largest_error] :
       {std::pair{"auto --measurements 1e6", 1e-3}, {"scalar --measurements 1e5", 4e-3}}) {
    const Json results = query(simulate(
        {{"a.cell", cell}}, fmt::format("--sizes 2 --boundary open --wave-vector 0,0 --field "
                                        "0.3,-0.2,0.4 --temperature 10 --update {}",
                                        update)))[0]["standard"];
    EXPECT_LT(std::abs(pull(results["energy"], energy)), 4) << update;
    EXPECT_LT(std::abs(pull(results["specific_heat"], heat)), 4) << update;
    EXPECT_LT(relative_error(results["energy"]), largest_error);
  }
}

// In a box of 3 cells, a link that spans 2 reaches a partner that another link has too.
TEST_F(Magnets, MatchTheScalarKernel) {
  for (const auto& [symmetry, options] : std::vector<std::pair<std::string, std::string>>{
           {"none", "--sizes 3 --temperature 1.2"},
           {"none", "--sizes 4 --temperature 1 --boundary antiperiodic,open --field 0.03,0,0.02"},
           {"mirrors", "--sizes 4 --temperature 1.3 --boundary open,antiperiodic"},
           {"mirrors", "--sizes 3 --temperature 1 --field 0.02,0,0.05"},
           {"axial", "--sizes 4 --temperature 0.9"}}) {
    SCOPED_TRACE(fmt::format("{} {}", symmetry, options));
    const Files files{{"a.cell", anisotropic_cell(symmetry)}};
    const Json ours = query(simulate(files, options + " --measurements 2e5"))[0];
    const Json plain = query(simulate(files, options + " --measurements 4e4 --update scalar"))[0];
    EXPECT_EQ(ours["method"].get<std::string>().find("flood") == std::string::npos,
              symmetry == "none");
    for (const char* name : {"energy", "specific_heat", "chi", "m_A", "m_B", "moment"}) {
      const Json& own = ours["standard"][name];
      const Json& other = plain["standard"][name];
      EXPECT_NEAR(own["value"], other["value"],
                  4 * std::hypot(own["error"].get<double>(), other["error"].get<double>()))
          << name;
      EXPECT_LT(relative_error(other), 0.03) << name;
    }
  }
}

TEST_F(Magnets, HaveControlsThatVanishWithAnisotropy) {
  const Lattice lattice = parse_lattice(anisotropic_cell("none"));
  const Series series{"heisenberg", 2, {}, "auto", lattice.name, lattice.cell};
  expect_controls_to_vanish(
      simulate({{"a.cell", lattice.cell}}, "--sizes 4 --temperature 1.2 --measurements 1e6"),
      heisenberg_model().plan({series, 4, 1}).schema);
}

TEST_F(Magnets, AreSaturatedInTheCold) {
  const Json results =
      query(simulate({{"a.cell", anisotropic_cell("mirrors")}},
                     "--sizes 16 --temperature 0.01 --measurements 2e4"))[0]["standard"];
  for (const auto& [name, value] : {std::pair{"m_A", 1}, {"m_B", 1}, {"moment", (3 - 1) / 2}})
    EXPECT_NEAR(results[name]["value"], value, 0.01) << name;
  EXPECT_NEAR(results["specific_heat"]["value"], 1, 0.05);
}

// beta_c J = 0.693003 (Deng, Bloete and Nightingale 2005, second-hand).
TEST_F(Magnets, GiveTheCubicHeisenbergModelItsTemperatureInEachFormat) {
  for (const Files& files : MadeUpMagnet::simple_cubic(10).in_each_format()) {
    const Json fit = ask("fit", simulate(files, "--precision T_c=0.3%"))["series"][0];
    EXPECT_EQ(fit["units"]["temperature"], "K");
    EXPECT_EQ(fit["class"], "o3-3d");
    EXPECT_LT(std::abs(pull(fit["T_c"], 10 / kBoltzmann / 0.693003)), 4) << main_file(files);
    EXPECT_LT(relative_error(fit["T_c"]), 0.003);
  }
}

// With the nearest neighbours alone it is the cubic model again.
TEST_F(Magnets, ScanTheRangeOfTheirLinks) {
  const std::string cell = std::string(kInMev) +
                           "vector = 3 0 0\nvector = 0 3 0\nvector = 0 0 3\nsite = A 0 0 0\nshell "
                           "= 1 J=10\nshell = 2 J=2\n";
  const Json line =
      ask("fit", simulate({{"a.cell", cell}}, "--range 0.0,3.5 --precision T_c=0.5%"))["series"];
  ASSERT_EQ(line.size(), 2);
  const std::size_t cut = line[0]["parameters"].contains("range") ? 0 : 1;
  EXPECT_LT(std::abs(pull(line[cut]["T_c"], 10 / kBoltzmann / 0.693003)), 4);
  EXPECT_GT(line[1 - cut]["T_c"]["value"], 1.4 * line[cut]["T_c"]["value"].get<double>());
}

// Sizes up to 16 cross where they would without the anisotropy, at 1.443 J. That moves T_c by
// more than their crossing's own error.
TEST_F(Magnets, AllowForAnAnisotropyThatTheirSizesDoNotFeel) {
  const std::string cell =
      "unit = K\nsign = minus\npairs = once\nvector = 1 0 0\nvector = 0 1 0\nvector = 0 0 1\nsite "
      "= A 0 0 0\n"
      "shell = 1 J=1\nanisotropy = A 0 0 1 K=-0.01\n";
  const Json fit =
      ask("fit", simulate({{"a.cell", cell}},
                          "--sizes 6,8,12,16 --temperature 1.444 --measurements 4e4"))["series"][0];
  EXPECT_TRUE(fit["nu"].is_null());
  EXPECT_EQ(fit["diagnostics"][0]["code"], "crossover");
  EXPECT_GT(fit["budget"]["beta_c"]["crossover"], 0.004 * 0.693);
  EXPECT_GT(relative_error(fit["T_c"]), 0.004);
  EXPECT_LT(relative_error(fit["T_c"]), 0.02);
  EXPECT_LT(std::abs(pull(fit["T_c"], 1.443)), 2);
}

TEST_F(Magnets, HaveNoTemperatureAsAnIsotropicMonolayer) {
  MadeUpMagnet layer = MadeUpMagnet::simple_cubic(10);
  layer.pairs.pop_back();
  const Reply reply =
      call("run", scratch / "layer", option_for(layer.tb2j()) + " --precision T_c=1%");
  EXPECT_EQ(reply.code, 2);
  EXPECT_THAT(reply.err, HasSubstr("orders only at T = 0"));
}

}  // namespace
}  // namespace fixscale::test
