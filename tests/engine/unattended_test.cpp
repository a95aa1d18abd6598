#include <fcntl.h>
#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>
#include <sys/stat.h>

#include <csignal>

#include "plan/tasks.hpp"
#include "store/shard.hpp"
#include "support/process.hpp"
#include "system/descriptor.hpp"

namespace fixscale::test {
namespace {

namespace fs = std::filesystem;

class Unattended : public testing::Test {
 protected:
  void lose_manifest(const std::string& shard, bool leave_empty_files = false) const {
    for (const char* name : {"manifest.h5", "manifest.prev.h5"}) {
      fs::remove(study / shard / name);
      if (leave_empty_files) write_file(study / shard / name, "");
    }
  }
  /// As a run leaves it that died on another node.
  void leave_claim(std::chrono::hours ahead) const {
    const Path claim = study / "shard-0.claims" / "run-1-2-3-4-5";
    write_file(claim, "");
    fs::last_write_time(claim, fs::file_time_type::clock::now() + ahead);
  }

  Scratch scratch;
  Path study = scratch / "study";
  const std::string small = "--dim 2 --sizes 6,8 --seed 1 --chains 2 --measurements 1e4";
};

TEST_F(Unattended, AChainWithoutFilesIsNamedUntilItIsRunAgain) {
  run(study, small);
  const Json before = numbers(study);
  for (const char* name : {"chain-1.h5", "chain-1.prev.h5"})
    fs::remove(files_named(study, "chain-0.h5").at(0).parent_path() / name);
  const Json status = ask("status", study);
  EXPECT_EQ(status["state"], "stopped");
  EXPECT_THAT(status["warnings"].dump(), HasSubstr("1 of the 2 chains"));
  for (const char* command : {"query", "fit"}) EXPECT_EQ(call(command, study).code, 1) << command;
  run(study, "");
  EXPECT_EQ(numbers(study), before);
}

TEST_F(Unattended, ALostManifestCostsNoDataAndBlocksNoOtherShard) {
  run(study, small);
  run(study, "--shard 1 --seed 1");
  const Json before = numbers(study);
  for (const bool damaged : {true, false}) {
    lose_manifest("shard-1-seed-1", damaged);
    EXPECT_EQ(numbers(study), before);
    EXPECT_THAT(call("query", study).err, HasSubstr("its goals are lost"));
    EXPECT_EQ(ask("status", study)["state"], "stopped");
    const Path rescue = scratch / (damaged ? "a" : "b");
    EXPECT_EQ(call({"merge", rescue, study}).code, 0);
    EXPECT_EQ(numbers(rescue), before);
    run(study, "");
    run(study, "--shard 1 --seed 1");
    EXPECT_EQ(ask("status", study)["state"], "finished");
    EXPECT_EQ(numbers(study), before);
  }
}

TEST_F(Unattended, AShardWithoutItsManifestKeepsThePointsThatACallDoesNotName) {
  run(study, small);
  const Json before = numbers(study);
  lose_manifest("shard-0-seed-1");
  EXPECT_THAT(call("run", study).err, HasSubstr("repeat the command"));
  run(study, "--dim 2 --sizes 8 --chains 2 --measurements 1e4");
  EXPECT_EQ(numbers(study), before);
}

TEST_F(Unattended, ALadderWithoutItsManifestIsNotTakenForAnother) {
  const std::string ladder = "--dim 2 --sizes 6 --update tempering --seed 1 --chains 2 --beta ";
  run(study, ladder + "0.4,0.44 --measurements 1e4");
  lose_manifest("shard-0-seed-1");
  const Reply reply = call("run", study, ladder + "0.41,0.45 --measurements 2e4");
  EXPECT_EQ(reply.code, 2);
  EXPECT_THAT(reply.err, HasSubstr("another ladder"));
  run(study, ladder + "0.4,0.44 --measurements 2e4");
  run(scratch / "twin", ladder + "0.4,0.44 --measurements 2e4");
  EXPECT_EQ(numbers(study), numbers(scratch / "twin"));
}

TEST_F(Unattended, ExtensionsLeaveNoGoalsBehind) {
  run(study, "--dim 2 --sizes 4 --seed 1 --chains 1 --measurements 1");
  for (int goal = 2; goal < 10; ++goal) run(study, fmt::format("--measurements {}", goal));
  std::vector<std::string> notes;
  EXPECT_LE(read_manifest(study / "shard-0-seed-1" / "manifest.h5", notes).value().goals.size(), 2);
}

TEST_F(Unattended, AWaitForAClaimIsAnnouncedAndEndsAtTheLimitOrASignal) {
  run(study, small);
  leave_claim(std::chrono::hours(0));
  const Reply reply = call("run", study, "--measurements 2e4 --time 0.1s");
  EXPECT_EQ(reply.code, 3);
  EXPECT_THAT(reply.err, HasSubstr("waiting for another process's claim"));
  Process waiting(words_of("run", study, "--measurements 2e4"));
  wait_until([&] { return !waiting.error_so_far().empty(); });
  waiting.send(SIGTERM);
  EXPECT_EQ(waiting.wait().code, 3);
}

TEST_F(Unattended, ASilentClaimFromTheFutureLapses) {
  run(study, small);
  leave_claim(std::chrono::hours(24));
  EXPECT_EQ(call("run", study, "--measurements 2e4 --time 60s").code, 0);
}

TEST_F(Unattended, AStudyThatIsMovedAwaySaysSo) {
  Process writer(words_of("run", study, "--dim 2 --sizes 8 --time 1h --checkpoint-every 0.3s"));
  wait_for_data(study);
  fs::rename(study, scratch / "elsewhere");
  const Reply reply = writer.wait();
  EXPECT_EQ(reply.code, 1);
  EXPECT_THAT(reply.err, HasSubstr("was moved or deleted"));
}

TEST_F(Unattended, AReaderThatHasStoppedReadingHoldsNothingUp) {
  const Path pipe = scratch / "pipe";
  ASSERT_EQ(::mkfifo(pipe.c_str(), 0600), 0);
  const Descriptor full(pipe, O_RDWR | O_NONBLOCK);
  while (::write(full.id(), "x", 1) == 1) continue;
  Process writer(words_of("run", study, "--dim 2 --sizes 8 --time 1s --threads 1"),
                 fmt::format("exec >'{}' 2>&1;", pipe.string()));
  EXPECT_EQ(writer.wait().code, 0);
  EXPECT_GT(query(study)[0]["measurements"], 0);
}

TEST_F(Unattended, CtrlCShowsTheResultsSoFar) {
  Process writer(words_of("run", study, "--dim 2 --sizes 8 --time 1h"));
  wait_for_data(study);
  writer.send(SIGINT);
  const Reply reply = writer.wait();
  EXPECT_EQ(reply.code, 3);
  EXPECT_THAT(reply.out, HasSubstr("fixed coupling"));
}

TEST_F(Unattended, NoChainStarvesWhereThreadsAreWithheld) {
  const tbb::global_control withheld(tbb::global_control::max_allowed_parallelism, 1);
  run(study, "--dim 2 --sizes 6,8,12,16 --chains 1 --threads 4 --time 1s");
  for (const Json& point : query(study)) EXPECT_GT(point["measurements"], 0) << point["L"];
}

#ifndef FIXSCALE_SANITIZE
TEST_F(Unattended, TooManyThreadsGetAMessage) {
  const Reply reply =
      Process(words_of("run", study, small + " --threads 512"), "ulimit -v 900000;").wait();
  EXPECT_EQ(reply.code, 2);
  EXPECT_THAT(reply.err, HasSubstr("lower --threads"));
}
#endif

TEST(TimedTasks, GiveTheTimeToThePointsThatLag) {
  Agenda agenda{{}, {0, 1, 2}, {{1, 13}, {1, 6}, {1, 50}}};
  agenda.manifest.series.push_back({{"ising", 2, {}, "auto"}, {}, {}});
  agenda.manifest.goals.emplace_back();
  for (const auto& [size, before] : {std::pair{8, 5.0F}, {16, 2.0F}, {32, 50.0F}}) {
    agenda.manifest.points.push_back(
        {.size = size, .chains = 1, .replicas = 1, .seconds_before = before, .beta = 0.44});
  }
  // They have had 8, 4 and 0 s of this goal, and 20 more bring the last two to L / 2.
  const std::vector<Task> tasks = remaining_tasks(agenda, built_in_models(), 20);
  ASSERT_EQ(tasks.size(), 3);
  EXPECT_EQ(tasks[0].point, 2);
  EXPECT_NEAR(tasks[0].weight / tasks[1].weight, 16.0 / 4, 1e-5);
  EXPECT_LT(tasks[2].weight / tasks[1].weight, 1e-2);
}

}  // namespace
}  // namespace fixscale::test
