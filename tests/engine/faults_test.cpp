#include <fmt/format.h>

#include <csignal>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

struct Faults {
  const char* kinds;
  int every;
  int seed = 0;
  const char* files = ".h5";
};

/// A call that hangs or spins is killed after two minutes, and exits with 124.
Reply under(const Faults& faults, const std::vector<std::string>& words) {
  return Process(words, fmt::format(
                            "exec timeout -k 5 120 env LD_PRELOAD='{}' "
                            "ASAN_OPTIONS=verify_asan_link_order=0 FAULTS={} FAULT_EVERY={} "
                            "FAULT_SEED={} FAULT_FILES={} \"$0\" \"$@\";",
                            FIXSCALE_FAULTS, faults.kinds, faults.every, faults.seed, faults.files))
      .wait();
}

bool is_finished(const Path& study) {
  const Reply reply = call("status", study, "--format json");
  return reply.code == 0 && Json::parse(reply.out)["state"] == "finished";
}

/// Repeats the command under ever rarer faults until it succeeds. Before that, the study may be
/// finished only if `is_right`. Returns the number of failures.
int repeat_under_faults(const std::vector<std::string>& words, const Path& study,
                        const std::function<bool()>& is_right) {
  for (int attempt = 0; attempt < 60; ++attempt) {
    const Reply reply = under({"eeeesktt", 2 + attempt * attempt / 2, attempt}, words);
    EXPECT_THAT(reply.code, testing::AnyOf(0, 1, 3, 128 + SIGKILL, 128 + SIGTERM)) << reply.err;
    if (reply.code == 0 || is_finished(study)) {
      EXPECT_TRUE(is_finished(study) && is_right()) << attempt << reply.err;
    }
    if (reply.code == 0) return attempt;
  }
  ADD_FAILURE() << "it never ended";
  return 0;
}

class CountedGoal : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(
    Kinds, CountedGoal,
    testing::Values("--sizes 6,12 --measurements 2e5",
                    "--sizes 4,6 --beta 0.4:0.5:33 --measurements 500",
                    "--sizes 6,8 --precision chi=3e-4",
                    "--sizes 6 --beta 0.4,0.44 --update tempering --measurements 1e5",
                    "--sizes 6 --model diluted-ising --param p=0.8 --beta 0.6 --samples 500"));

TEST_P(CountedGoal, EndsWithTheSameNumbersUnderRandomFaults) {
  const Scratch scratch;
  const std::string options = "--dim 2 --seed 1 --chains 2 --checkpoint-every 20ms " + GetParam();
  run(scratch / "sound", options);
  const Json expected = numbers(scratch / "sound");
  const Path study = scratch / "study";
  EXPECT_GT(repeat_under_faults(words_of("run", study, options), study,
                                [&] { return numbers(study) == expected; }),
            0);
}

class OpenGoal : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Kinds, OpenGoal,
                         testing::Values("--sizes 6,8 --time 0.5s", "--precision nu=0.03",
                                         "--sizes 4,8 --beta auto --measurements 1e4 --time 9s"));

TEST_P(OpenGoal, IsFinishedOnlyWithDataAtEveryPointUnderRandomFaults) {
  const Scratch scratch;
  const Path study = scratch / "study";
  const auto has_data = [&] {
    const Json points = query(study);
    return std::ranges::all_of(points, [](const Json& point) { return point["measurements"] > 0; });
  };
  EXPECT_GT(repeat_under_faults(words_of("run", study, "--dim 2 --seed 1 --chains 2 " + GetParam()),
                                study, has_data),
            0);
}

TEST(Faults, AMergeThatIsCutOffIsNotFinished) {
  const Scratch scratch;
  for (const std::string seed : {"1", "2"})
    run(scratch / seed, "--dim 2 --sizes 4,6,8 --chains 2 --time 0.3s --seed " + seed);
  ASSERT_EQ(call({"merge", scratch / "whole", scratch / "1", scratch / "2"}).code, 0);
  const Json expected = numbers(scratch / "whole");
  const Path study = scratch / "study";
  const std::vector<std::string> words{"merge", study, scratch / "1", scratch / "2"};
  EXPECT_NE(under({"e", 1, 0, "study/shard-0-seed-2"}, words).code, 0);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  const Reply reply = call("query", study);
  EXPECT_EQ(reply.code, 1);
  EXPECT_THAT(reply.err, HasSubstr("has not ended"));
  repeat_under_faults(words, study, [&] { return numbers(study) == expected; });
}

// With a round of 40 times the stall, this would take over 12 CPU seconds.
TEST(Faults, AStallInAReviewDoesNotLengthenTheRound) {
  const Scratch scratch;
  const Path study = scratch / "study";
  run(study, "--dim 2 --sizes 6,8,12,16 --chains 2 --blocks 256 --seed 1 --measurements 1e5");
  const auto words = words_of("run", study, "--precision nu=0.012 --threads 2");
  ASSERT_EQ(under({"s", 1, 0, "manifest.h5"}, words).code, 0);
  const Json status = ask("status", study);
  double cpu_seconds = 0;
  for (const Json& point : status["points"]) cpu_seconds += point["cpu_seconds"].get<double>();
  EXPECT_LT(cpu_seconds, 12);
}

}  // namespace
}  // namespace fixscale::test
