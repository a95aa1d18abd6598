#include <cmath>

#include "support/enumeration.hpp"

namespace fixscale::test {
namespace {

class Curves : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    run(study, std::string("--dim 2 --sizes 4 --temperature 2.1:2.9:9 --measurements 2e5 --seed 1 "
                           "--chains 2 --update ") +
                   GetParam());
  }

  Scratch scratch;
  Path study = scratch / "s";
  const Enumeration exact{4};
};

TEST_P(Curves, HaveOneEntryForEachTemperatureFromAllPoints) {
  const Json entries = query(study, "--at-temperature 2.15:2.85:8");
  const Json single = query(study, "--temperature 2.5 --at-temperature 2.55")[0];
  ASSERT_EQ(entries.size(), 8);
  for (const Json& entry : entries) {
    EXPECT_EQ(entry["at_beta"], entry["beta"]);
    for (const char* name : {"energy", "specific_heat", "chi", "U4"})
      EXPECT_LT(std::abs(pull(entry["standard"][name], exact(name, entry["beta"]))), 4) << name;
  }
  EXPECT_EQ(entries[4]["T"], 2.55);
  EXPECT_LT(entries[4]["standard"]["chi"]["error"],
            0.8 * single["standard"]["chi"]["error"].get<double>());
}

TEST_P(Curves, HaveTheExactPeakOfTheSpecificHeat) {
  double place = 0.3;
  while (exact("specific_heat", place + 1e-5) > exact("specific_heat", place)) place += 1e-5;
  const Json peak = ask("query", study, "--peaks")["peaks"][0];
  ASSERT_EQ(peak["quantity"], "specific_heat");
  EXPECT_LT(std::abs(pull(peak["beta"], place)), 4);
  EXPECT_LT(std::abs(pull(peak["height"], exact("specific_heat", place))), 4);
  EXPECT_LT(relative_error(peak["beta"]), 2e-3);
  EXPECT_EQ(ask("query", study, "--at-beta 0.4,0.41")["peaks"][0], peak);
}

TEST_P(Curves, SayWhatIsOutOfReach) {
  const Reply reply = call("query", study, "--at-temperature 0.5,0.6,2.5 --format csv");
  EXPECT_THAT(reply.out, HasSubstr(",energy,,,"));
  EXPECT_EQ(reply.err.find("out of reach"), reply.err.rfind("out of reach"));
  EXPECT_THAT(reply.err, HasSubstr("out of reach"));
  EXPECT_THAT(call("query", study, "--at-temperature 2.4,2.5").out, HasSubstr("peak of"));
  EXPECT_EQ(call("query", study, "--at-temperature 2.4,2.5 --covariance").code, 2);
}

INSTANTIATE_TEST_SUITE_P(Updates, Curves, testing::Values("auto", "tempering"));

// Neighbouring rungs of a ladder are strongly correlated, which a sum of variances would miss.
TEST(CurvesOfALadder, ScatterAsTheirErrorsSay) {
  const Enumeration exact(4);
  Pulls pulls;
  for (int seed = 1; seed <= 40; ++seed) {
    const Scratch scratch;
    run(scratch / "s",
        "--dim 2 --sizes 4 --beta 0.40:0.42:5 --measurements 2e4 --chains 2 --update tempering "
        "--seed " +
            std::to_string(seed));
    pulls.add(pull(query(scratch / "s", "--at-beta 0.41,0.42")[0]["standard"]["energy"],
                   exact("energy", 0.41)));
  }
  EXPECT_NEAR(pulls.rms(), 1, 0.35);
}

}  // namespace
}  // namespace fixscale::test
