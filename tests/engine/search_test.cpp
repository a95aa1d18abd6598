#include <csignal>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

namespace fs = std::filesystem;

class BetaAuto : public testing::Test {
 protected:
  /// Stops it once its first crossing is known.
  void begin_search() const {
    Process writer(words_of("run", study, "--dim 2 --sizes 8,256 --beta auto --seed 1 --time 1h"));
    wait_until([&] { return writer.error_so_far().find("cross at") != std::string::npos; });
    const Json status = ask("status", study);
    EXPECT_EQ(status["state"], "running");
    EXPECT_THAT(status["warnings"].dump(), HasSubstr("not yet found beta_c"));
    EXPECT_GT(status["points"].size(), 10);
    writer.send(SIGTERM);
    EXPECT_EQ(writer.wait().code, 3);
  }

  Scratch scratch;
  Path study = scratch / "study";
  const std::string options =
      "--dim 2 --sizes 8,12,16,24,32 --beta auto --seed 1 --chains 2 --measurements 1e5 ";
};

TEST_F(BetaAuto, ResumesWithoutItsOptionsAndEndsLikeAnUnbrokenOne) {
  run(scratch / "unbroken", options);
  Process writer(words_of("run", study, options));
  wait_until([&] { return fs::exists(study / "shard-0-seed-1/search"); });
  writer.send(SIGKILL);
  writer.wait();
  run(study, "");
  EXPECT_EQ(numbers(study), numbers(scratch / "unbroken"));
}

TEST_F(BetaAuto, StaysAPlanWhenItsCommandIsRepeated) {
  const std::string plan = "--dim 2 --beta auto --seed 1 --time ";
  EXPECT_EQ(call("run", study, plan + "1ms").code, 3);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  run(study, plan + "3s");
  const Json status = ask("status", study);
  EXPECT_EQ(status["state"], "finished");
  EXPECT_NEAR(status["points"][0]["beta"], std::asinh(1) / 2, 0.01);
  EXPECT_TRUE(status["points"][0].at("share").is_number());
}

TEST_F(BetaAuto, LeavesNothingBehindWhereNothingCrosses) {
  const Reply reply =
      call("run", study, "--dim 2 --field 3 --sizes 8 --beta auto --measurements 1e4 --seed 1");
  EXPECT_THAT(reply.err, HasSubstr("do not cross"));
  EXPECT_FALSE(fs::exists(study / "shard-0-seed-1"));
  run(study, "--dim 3 --sizes 4 --measurements 100 --seed 2");
}

TEST_F(BetaAuto, IsSeenByStatusAndGivesWayToAGivenBeta) {
  begin_search();
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  EXPECT_THAT(call("query", study).err, HasSubstr("no results so far"));
  run(study, "--sizes 8 --beta 0.44 --measurements 1000");
  EXPECT_EQ(ask("status", study)["state"], "finished");
  EXPECT_EQ(query(study).size(), 1);
}

TEST_F(BetaAuto, GivesItsRunsToTheFitAloneAndOnlyOnce) {
  run(study, options);
  EXPECT_EQ(query(study).size(), 5);
  run(study, options + "--shard 1");
  ASSERT_EQ(call({"merge", scratch / "copy", study}).code, 0);
  const auto beta_c = [](const Path& folder) { return ask("fit", folder)["series"][0]["beta_c"]; };
  const Json with_search = beta_c(study);
  EXPECT_LT(std::abs(pull(with_search, std::asinh(1) / 2)), 3.5);
  EXPECT_LT(with_search["error"], 5e-4);
  EXPECT_EQ(beta_c(scratch / "copy"), with_search);
  EXPECT_GT(fs::remove_all(study / "shard-1-seed-1/search"), 1);
  EXPECT_EQ(beta_c(study), with_search);
  fs::remove_all(study / "shard-0-seed-1/search");
  EXPECT_NE(beta_c(study), with_search);
}

TEST(TwoUpdates, AreOneSeriesToTheFit) {
  const Scratch scratch;
  const Path study = scratch / "study";
  const std::string options = "--dim 2 --seed 1 --chains 2 --measurements 3e5 ";
  run(study, options + "--sizes 12,16,24");
  run(study, options + "--sizes 6,8,12 --update wolff");
  const Json fit = ask("fit", study);
  ASSERT_EQ(fit["series"].size(), 1);
  EXPECT_EQ(fit["series"][0]["updates"], Json({"auto", "wolff"}));
  EXPECT_LT(std::abs(pull(fit["series"][0]["nu"], 1)), 3.5);
  EXPECT_LT(fit["series"][0]["nu"]["error"], 0.03);
  EXPECT_EQ(ask("fit", study, "--update wolff")["series"][0]["updates"], Json({"wolff"}));
}

}  // namespace
}  // namespace fixscale::test
