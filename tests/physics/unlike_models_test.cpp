#include <fmt/format.h>

#include <cmath>
#include <set>

#include "output/text.hpp"
#include "support/command.hpp"

// Models that are unlike the square and cubic Ising models, and fits that assume something wrong.

namespace fixscale::test {
namespace {

class UnlikeModel : public testing::Test {
 protected:
  std::string lattice(const std::string& sites_and_links) {
    write_file(scratch / "my.cell", "vector = 1 0\nvector = 0 1\nsite = A 0 0\n" + sites_and_links);
    return "--lattice " + (scratch / "my.cell").string();
  }
  Json fit(const std::string& options = "") { return ask("fit", study, options)["series"][0]; }
  static void expect_exponents(const Json& series, double nu, double eta, double largest_error) {
    EXPECT_LT(std::abs(pull(series["nu"], nu)), 3);
    EXPECT_LT(std::abs(pull(series["eta"], eta)), 3);
    EXPECT_LT(series["eta"]["error"], largest_error);
  }

  Scratch scratch;
  const Path study = scratch / "s";
};

TEST_F(UnlikeModel, WithALengthOfItsOwnGivesItsExponentsFromSmallSizes) {
  run(study, lattice("site = B 0 0\nlink = A A 1 0\nlink = A A 0 1\nlink = B B 1 0\n"
                     "link = B B 0 1\nlink = A B 0 0 J=0.7") +
                 " --beta auto --sizes 6,8,10,12,16,20 --measurements 4e5 --seed 1 --chains 2");
  expect_exponents(fit(), 1, 0.25, 0.03);
}

// Up to L = 32 the layers are far from locked, and U4 crosses far below beta_c. At the beta
// below, Rxi of L = 128 has the square lattice's critical value.
TEST_F(UnlikeModel, InACrossoverKeepsItsCriticalPoint) {
  constexpr double kCritical = 0.4256;
  const std::string layers = lattice(
      "site = B 0 0\nlink = A A 1 0\nlink = A A 0 1\nlink = B B 1 0\nlink = B B 0 1\n"
      "link = A B 0 0 J=0.015");
  run(study, layers + fmt::format(" --beta {} --time 4s --threads 2", kCritical));
  for (const Json& point : query(study)) EXPECT_NEAR(point["beta"].get<double>(), kCritical, 0.004);
  run(scratch / "fixed", layers + fmt::format(" --beta {} --sizes 6,8,12,16,24,32,48 --seed 1 "
                                              "--measurements 1e5 --chains 2",
                                              kCritical));
  const Json series = ask("fit", scratch / "fixed")["series"][0];
  EXPECT_LT(std::abs(pull(series["beta_c"], kCritical)), 3);
  expect_exponents(series, 1, 0.25, 0.3);
  EXPECT_THAT(series["warnings"].dump(), HasSubstr("cross far apart"));
}

// Onsager's condition is sinh(2 beta) sinh(2 J beta) = 1.
TEST_F(UnlikeModel, OfWeaklyLinkedChainsIsPlannedAtItsCriticalPointAndLargeSizes) {
  constexpr double kCritical = 1.2;
  const double weak = std::asinh(1 / std::sinh(2 * kCritical)) / (2 * kCritical);
  run(study, lattice(fmt::format("link = A A 1 0\nlink = A A 0 1 J={}", weak)) +
                 " --beta auto --time 10s --threads 2");
  const Json largest = query(study).back();
  EXPECT_GE(largest["L"], 24);
  EXPECT_NEAR(largest["beta"].get<double>(), kCritical, 0.03);
  if (const Json beta_c = fit()["beta_c"]; !beta_c.is_null()) {
    EXPECT_LT(std::abs(pull(beta_c, kCritical)), 5);
  }
}

TEST_F(UnlikeModel, WithTheCubesSymmetryBorrowsCalibratingSeries) {
  run(study, "--lattice bcc --beta 0.15737 --time 1s");
  std::set<std::string> models;
  for (const Json& point : query(study)) models.insert(point["model"].get<std::string>());
  EXPECT_THAT(models, testing::ElementsAre("blume-capel", "ising"));
  run(scratch / "square", lattice("link = A A 1 0\nlink = A A 0 1") + " --beta 0.44 --time 1s");
  EXPECT_EQ(ask("fit", scratch / "square")["series"].size(), 1);
}

TEST_F(UnlikeModel, WithAWeakNegativeLinkKeepsItsKindOfTransition) {
  const std::string options =
      lattice("link = A A 1 0\nlink = A A 0 1\nlink = A A 2 0 J=-0.02") +
      " --beta 1.1 --sizes 6,8,10,12 --measurements 2e4 --seed 1 --chains 2";
  run(study, options + " --model xy");
  run(study, options + " --model heisenberg");
  const Json series = ask("fit", study)["series"];
  EXPECT_THAT((std::vector{series[0]["transition"], series[1]["transition"]}),
              testing::UnorderedElementsAre("kosterlitz-thouless", "none"));
  EXPECT_TRUE(series[0]["nu"].is_null() && series[1]["nu"].is_null());
  EXPECT_THAT(series.dump(), testing::Not(HasSubstr("frustrated")));
}

TEST_F(UnlikeModel, ContradictsAClassThatIsNotItsOwn) {
  run(study,
      "--model potts --param q=3 --dim 2 --sizes 8,12,16,24,32,48 --measurements 4e5 --seed 1 "
      "--chains 2");
  const Json series = fit("--class ising-2d");
  EXPECT_THAT(series["warnings"].dump(), HasSubstr("contradict the class ising-2d"));
  EXPECT_TRUE(series["omega"].is_null());
  expect_exponents(series, 5.0 / 6, 4.0 / 15, 0.1);
}

TEST_F(UnlikeModel, OfFirstOrderGetsNoExponentsUnderAnyClass) {
  run(study,
      "--model potts --param q=12 --dim 2 --update tempering --sizes 4,5,6,8 --measurements 2e5 "
      "--thermalize 3000 --seed 1 --chains 2");
  const Json series = fit("--class ising-2d");
  EXPECT_TRUE(series["nu"].is_null() && series["eta"].is_null());
  EXPECT_NE(series["transition"], "continuous");
  EXPECT_LT(std::abs(pull(series["beta_c"], std::log(1 + std::sqrt(12)))), 3);
}

TEST_F(UnlikeModel, SpoilsAJointFitButNotTheOtherSeries) {
  const std::string options =
      " --dim 2 --sizes 8,12,16,24,32 --measurements 2e5 --seed 1 --chains 2";
  run(study, "--model ising" + options);
  run(study, "--model potts --param q=3" + options);
  const Json both = ask("fit", study, "--class mine --omega 2");
  EXPECT_THAT(both["joint"].at(0)["diagnostics"].dump(), HasSubstr("joint-fit"));
  const Path file = scratch / "r.html";
  ASSERT_EQ(call("report", study, "--class mine --omega 2 -o " + file.string()).code, 0);
  const std::string html = read_file(file);
  const Json& t_c = both["series"][0]["T_c"];
  EXPECT_LT(html.find(format_estimate({t_c["value"], t_c["error"], {}, {}})), html.size());
  EXPECT_LT(html.find("joint fit"), html.find("<svg"));
}

}  // namespace
}  // namespace fixscale::test
