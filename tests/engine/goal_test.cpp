#include <csignal>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

class Goals : public testing::Test {
 protected:
  Scratch scratch;
  Path study = scratch / "study";
};

TEST_F(Goals, MeasurementsAreRoundedUpToWholeSteps) {
  run(study, "--dim 2 --sizes 4,32 --measurements 1025 --chains 2");
  const Json points = query(study);
  EXPECT_EQ(points[0]["measurements"], 2048);
  EXPECT_EQ(points[1]["measurements"], 1040);
}

TEST_F(Goals, CountSamplesWithDisorder) {
  run(study,
      "--model diluted-ising --param p=0.8 --dim 2 --sizes 4 --beta 0.65 --samples 129 "
      "--sample-length 5 --chains 2 --seed 1");
  EXPECT_EQ(query(study)[0]["samples"], 256);
  EXPECT_EQ(query(study)[0]["measurements"], 256 * 8 * 5);
  EXPECT_EQ(ask("status", study)["points"][0]["samples"], 256);
  EXPECT_THAT(call("run", study, "--sample-length 6").err, HasSubstr("6 differs from 5"));
  run(study, "--precision U4=4e-3");
  EXPECT_THAT(relative_error(query(study)[0]["standard"]["U4"]),
              testing::AllOf(testing::Gt(2.5e-3), testing::Le(4e-3)));
  const Json before = query(study)[0]["samples"];
  Process timed(words_of("run", study, "--time 1h --checkpoint-every 10ms"));
  wait_until([&] { return query(study)[0]["samples"] > before; });
}

TEST_F(Goals, PrecisionIsReachedWithoutMuchToSpare) {
  // Both goals lie beyond what the first round gives.
  run(study, "--dim 2 --sizes 8,16 --beta 0.3 --precision chi=1e-3,dU4=0.05 --seed 1 --chains 2");
  run(study, "--sizes 8,16 --beta 0.4406867935 --precision chi=2e-4,dU4=0.05");
  const Json points = query(study);
  ASSERT_EQ(points.size(), 4);
  for (const Json& point : points) {
    const bool critical = point["beta"] != 0.3;
    const Json& results = point[critical ? "fixed" : "standard"];
    const double wanted = critical ? 2e-4 : 1e-3;
    EXPECT_LE(relative_error(results["chi"]), wanted);
    EXPECT_LE(relative_error(results["dU4"]), 0.05);
    EXPECT_GT(relative_error(results["chi"]), 0.6 * wanted);
  }
  const Json before = numbers(study);
  run(study, "");
  EXPECT_EQ(numbers(study), before);
}

TEST_F(Goals, APrecisionThatHasNoMeaningIsGivenUp) {
  const Reply reply = call("run", study, "--dim 2 --sizes 4 --beta 50 --precision chi=1e-3");
  EXPECT_EQ(reply.code, 0);
  EXPECT_THAT(reply.err, HasSubstr("its precision is ignored"));
}

TEST_F(Goals, TimeIsAGoalAloneAndALimitBesideAnother) {
  EXPECT_EQ(call("run", study, "--dim 2 --sizes 8 --time 0.3s").code, 0);
  EXPECT_EQ(ask("status", study)["state"], "finished");
  EXPECT_EQ(call("run", study, "--measurements 1e15 --time 0.1s").code, 3);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  EXPECT_EQ(call("run", study, "--time 0.1s").code, 3);
  EXPECT_EQ(call("run", study, "--measurements 1 --time 1h").code, 0);
}

TEST_F(Goals, AnInterruptedTimeGoalResumesWithWhatWasLeft) {
  Process process(words_of("run", study, "--dim 2 --sizes 8 --time 4s --checkpoint-every 10ms"));
  wait_for_data(study);
  process.send(SIGTERM);
  EXPECT_EQ(process.wait().code, 3);
  EXPECT_THAT(ask("status", study)["seconds_left"].get<double>(),
              testing::AllOf(testing::Gt(0), testing::Lt(4)));
  const Json before = query(study)[0]["measurements"];
  run(study, "");
  EXPECT_GT(query(study)[0]["measurements"], before);
  EXPECT_EQ(ask("status", study)["state"], "finished");
}

// Shared out in one go, this time would keep the run at its first points for hours.
TEST_F(Goals, EveryPointOfASweepGetsResultsFirstUnderTime) {
  Process process(
      words_of("run", study, "--dim 2 --sizes 4,8 --beta 0.3:0.5:12 --time 100h --blocks 64"));
  wait_for_data(study);
  process.send(SIGTERM);
  EXPECT_EQ(process.wait().code, 3);
  const Json points = query(study);
  ASSERT_EQ(points.size(), 24);
  for (const Json& point : points) EXPECT_GT(point["standard"]["chi"].at("error"), 0);
}

TEST_F(Goals, AddedSizesAndBetasInheritTheStudysSettings) {
  run(study,
      "--dim 3 --sizes 4 --beta 0.22 --update wolff --measure-every 3 --measurements 600 --chains "
      "2");
  const Json first = numbers(study)[0]["standard"];
  run(study, "--sizes 6");
  run(study, "--beta 0.23");
  const Json points = query(study);
  ASSERT_EQ(points.size(), 4);
  EXPECT_EQ(points[0]["standard"], first);
  for (const Json& point : points) {
    EXPECT_EQ(point["update"], "wolff");
    EXPECT_EQ(point["measure_every"], 3);
    EXPECT_EQ(point["measurements"], 600);
  }
}

TEST_F(Goals, ASettingThatWouldMixPhysicsIsRefusedWithBothValues) {
  run(study,
      "--dim 2 --sizes 8 --update metropolis --measure-every 3 --cluster-every 4 --thermalize 500 "
      "--seed 6 --chains 3 --measurements 1000");
  const std::string manifest = read_file(files_named(study, "manifest.h5").at(0));
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--measure-every 5", "--measure-every: 5 differs from 3"},
      {"--sizes 8,16 --cluster-every 1", "--cluster-every: 1 differs from 4"},
      {"--thermalize 0", "--thermalize: 0 differs from 500"},
      {"--seed 7", "--seed: 7 differs from the study's 6"},
      {"--chains 2", "--chains: 2 differs from 3"},
      {"--dim 3", "--dim: 3 differs from the study's 2"},
      {"--update wolff", "--update: wolff differs from the study's metropolis"}};
  for (const auto& [options, message] : cases) {
    const Reply reply = call("run", study, options + " --measurements 1e4");
    EXPECT_EQ(reply.code, 2);
    EXPECT_THAT(reply.err, HasSubstr(message));
  }
  EXPECT_EQ(read_file(files_named(study, "manifest.h5").at(0)), manifest);
}

TEST_F(Goals, AnOptionWithoutEffectIsNamed) {
  const Reply reply = call("run", study,
                           "--model random-bond-ising --param p=1 --dim 2 --sizes 4 --samples 1 "
                           "--cluster-every 2 --memory 1000T");
  EXPECT_THAT(reply.err, testing::AllOf(HasSubstr("--cluster-every has no effect"),
                                        HasSubstr("--memory: only")));
}

TEST_F(Goals, ADrawnSeedIsRecordedAndReproducesTheRun) {
  run(study, "--dim 2 --sizes 8 --measurements 5000");
  const Json shard = ask("status", study)["shards"][0];
  EXPECT_THAT(shard["calls"][0]["command"].get<std::string>(), HasSubstr("--sizes 8"));
  EXPECT_THAT(shard["calls"][0]["hardware"].get<std::string>(), HasSubstr("threads"));
  run(scratch / "again", "--dim 2 --sizes 8 --measurements 5000 --seed " + shard["seed"].dump());
  run(scratch / "other", "--dim 2 --sizes 8 --measurements 5000");
  EXPECT_EQ(numbers(scratch / "again"), numbers(study));
  EXPECT_NE(numbers(scratch / "other"), numbers(study));
}

}  // namespace
}  // namespace fixscale::test
