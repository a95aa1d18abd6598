#include <fmt/format.h>

#include "support/enumeration.hpp"
#include "support/growing.hpp"

namespace fixscale::test {
namespace {

constexpr double kSquareBeta = 0.4406867935;

class EveryUpdate : public testing::TestWithParam<std::string> {
 protected:
  void simulate(const std::string& study, const std::string& options) const {
    const auto [model, update] = ising_with(GetParam());
    run(scratch / study, options + " --seed 1 --chains 2 --update " + update, {model});
  }

  Scratch scratch;
};

INSTANTIATE_TEST_SUITE_P(Ising, EveryUpdate,
                         testing::Values("auto", "metropolis", "wolff", "swendsen-wang",
                                         "tempering", "growing"));

// Trap 1: reweighted with the energy instead of the bonds, dRZ and the rows with RZ fixed fail.
// Trap 4: measured after enough flips instead of a fixed number of clusters, Wolff fails.
TEST_P(EveryUpdate, MatchesEveryRowOfTheExactTable) {
  const bool swendsen_wang = GetParam() == "swendsen-wang";
  simulate("2",
           "--dim 2 --sizes 4,5,8 --measurements " + std::string(swendsen_wang ? "1.2e7" : "5e6"));
  simulate("3", "--dim 3 --sizes 4 --beta 0.2216544 --measurements " +
                    std::string(swendsen_wang ? "3.2e7" : "1.4e7"));
  const std::vector<TableRow> rows = exact_table("ising_exact.csv");
  ASSERT_EQ(rows.size(), 20);
  for (const TableRow& row : rows) {
    const std::string& condition = row.at("condition");
    const std::string coupling = condition == "run" ? "" : condition.substr(6);
    SCOPED_TRACE(fmt::format("{}D L={} {}", row.at("dim"), row.at("L"), condition));
    const Json point =
        query(scratch / row.at("dim"),
              "--sizes " + row.at("L") + (coupling.empty() ? "" : " --fix " + coupling))[0];
    const Json& results = point[coupling.empty() ? "standard" : "fixed"];
    for (const std::string name :
         {"energy", "specific_heat", "chi", "U4", "dU4", "U6", "dU6", "Rxi", "dRxi", "RZ", "dRZ"}) {
      if (name == coupling) continue;
      EXPECT_LT(std::abs(pull(results[name], std::stod(row.at(name)))), 4) << name;
      EXPECT_LT(relative_error(results[name]), 0.02) << name;
    }
    if (coupling.empty()) {
      EXPECT_LT(relative_error(results["chi"]), 3e-4);
    } else {
      EXPECT_LT(std::abs(pull(results["chi"]["beta_f"], std::stod(row.at("beta")))), 4);
    }
  }
}

TEST_P(EveryUpdate, IsSoundOnTheSmallestLatticeFromHotToFrozen) {
  simulate("s", "--dim 2 --sizes 3 --beta 0.0001,0.1,0.7,50.0 --measurements 3e5");
  const Enumeration exact(3);
  const Json points = query(scratch / "s");
  for (const Json& point : points) {
    // On nine sites no beta is many spreads of the energy from the critical one, so some
    // combination may meet its target. Near beta = 0 the controls then leave no noise at all.
    if (const Json& fixed = point["fixed"]["chi"]; !fixed.is_null()) {
      Combination combination{{}, fixed["target"]};
      for (const auto& [name, weight] : fixed["lambda"].items())
        combination.lambda.emplace_back(name, weight);
      const double expected = exact("chi", exact.beta_f(combination, fixed["beta_f"]["value"]));
      EXPECT_NEAR(fixed["value"], expected,
                  fixed["error"].is_null() ? 1e-6 : 4 * fixed["error"].get<double>());
    }
    EXPECT_THAT(point["warnings"].dump(), HasSubstr("simulate at beta = "));
    if (point["beta"] == 50) continue;
    for (const std::string name : {"energy", "chi", "U4"}) {
      const Json& estimate = point["standard"][name];
      EXPECT_LT(std::abs(pull(estimate, exact(name, point["beta"]))), 4) << name << point["beta"];
      EXPECT_LT(estimate["error"], 0.03);
    }
  }
  EXPECT_EQ(points[3]["standard"]["chi"], Json({{"value", 9}, {"error", nullptr}}));
  EXPECT_TRUE(points[3]["standard"]["Rxi"].is_null());
  EXPECT_THAT(points[3]["warnings"].dump(), HasSubstr("it has not varied"));
}

TEST_P(EveryUpdate, HasControlsThatVanishAndHelp) {
  simulate("s", "--dim 3 --sizes 8 --measurements 2e5");
  const auto [model, update] = ising_with(GetParam());
  expect_controls_to_vanish(scratch / "s", model->plan({{"ising", 3, {}, update}, 8, 0.22}).schema);
  const Json with = query(scratch / "s")[0];
  const Json paper = query(scratch / "s", "--no-controls")[0];
  EXPECT_EQ(paper["fixed"]["chi"]["lambda"].size(), 4);
  EXPECT_GT(with["fixed"]["chi"]["gain"].get<double>(),
            1.1 * paper["fixed"]["chi"]["gain"].get<double>());
}

TEST(Enumeration, AgreesWithTheTransferMatrix) {
  const Enumeration exact(4);
  const TableRow row = exact_table("ising_exact.csv")[0];
  for (const std::string name : {"specific_heat", "chi", "dU6", "dRxi", "RZ", "dRZ"}) {
    EXPECT_NEAR(exact(name, kSquareBeta) / std::stod(row.at(name)), 1, 1e-6) << name;
  }
}

}  // namespace
}  // namespace fixscale::test
