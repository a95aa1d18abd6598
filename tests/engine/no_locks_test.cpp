#include <fmt/format.h>

#include <chrono>
#include <csignal>

#include <random>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

class WithoutLocks : public testing::TestWithParam<std::string> {
 protected:
  [[nodiscard]] static std::unique_ptr<Process> on_node(int node,
                                                        const std::vector<std::string>& words) {
    return std::make_unique<Process>(
        words, fmt::format(
                   "export LD_PRELOAD='{}' ASAN_OPTIONS=verify_asan_link_order=0 LOCKS={} NODE={};",
                   FIXSCALE_NO_LOCKS, GetParam(), node));
  }

  [[nodiscard]] static Json state_from(int node, const Path& study) {
    return Json::parse(
        on_node(node, words_of("status", study, "--format json"))->wait().out)["state"];
  }

  Scratch scratch;
  Path study = scratch / "study";
  std::vector<std::unique_ptr<Process>> jobs;
};

INSTANTIATE_TEST_SUITE_P(Lustre, WithoutLocks, testing::Values("fail", "local"));

TEST_P(WithoutLocks, ParallelIngestsLoseNothing) {
  std::mt19937 random(1);
  for (int node = 0; node < 16; ++node) {
    std::string rows = "E M\n";
    for (int row = 0; row < 200; ++row) {
      const auto energy = 60 + random() % 37;
      rows += fmt::format("-{} {}\n", energy, random() % 61);
    }
    write_file(scratch / std::to_string(node), rows);
  }
  for (int node = 0; node < 16; ++node) {
    jobs.push_back(on_node(node, {"ingest", study, scratch / std::to_string(node), "--dim=2",
                                  "--size=8", fmt::format("--beta=0.{}", 401 + node)}));
  }
  for (const auto& job : jobs) EXPECT_EQ(job->wait().code, 0);
  const Json points = query(study);
  ASSERT_EQ(points.size(), 16);
  for (const Json& point : points) EXPECT_EQ(point["measurements"], 200);
}

TEST_P(WithoutLocks, ParallelMergesLoseNothing) {
  for (int size = 4; size < 16; ++size) {
    run(scratch / std::to_string(size),
        fmt::format("--dim 2 --update wolff --seed 1 --chains 2 --measurements 100 --sizes {}",
                    size));
  }
  for (int size = 4; size < 16; ++size)
    jobs.push_back(on_node(size, {"merge", study, scratch / std::to_string(size)}));
  for (const auto& job : jobs) EXPECT_EQ(job->wait().code, 0);
  const Json points = query(study);
  ASSERT_EQ(points.size(), 12);
  for (const Json& point : points) EXPECT_EQ(point["measurements"], 100);
}

TEST_P(WithoutLocks, ALiveRunIsSeenFromOtherNodesUntilItsClaimLapses) {
  const auto words = words_of("run", study, "--dim 2 --sizes 8 --measurements 1e15 --threads 1");
  const auto writer = on_node(1, words);
  wait_for_data(study);
  for (const int node : {1, 2}) {
    EXPECT_EQ(state_from(node, study), "running");
    EXPECT_THAT(on_node(node, words)->wait().err, HasSubstr("another process is running shard 0"));
  }
  writer->send(SIGKILL);
  writer->wait();
  EXPECT_EQ(state_from(1, study), "died");
  for (const auto& claim : std::filesystem::directory_iterator(study / "shard-0.claims")) {
    std::filesystem::last_write_time(claim, claim.last_write_time() - std::chrono::minutes(2));
  }
  EXPECT_EQ(state_from(2, study), "died");
  EXPECT_EQ(on_node(2, words_of("run", study, "--measurements 1"))->wait().code, 0);
}

TEST_P(WithoutLocks, ARunWhoseClockIsOffIsNotTakenForDead) {
  const auto words = words_of("run", study, "--dim 2 --sizes 8 --measurements 1e15 --threads 1");
  const auto writer = on_node(1, words);
  wait_for_data(study);
  const Path claim = *std::filesystem::directory_iterator(study / "shard-0.claims");
  std::filesystem::last_write_time(claim, last_write_time(claim) - std::chrono::minutes(2));
  EXPECT_EQ(on_node(2, words)->wait().code, 2);
  writer->send(SIGTERM);
  EXPECT_EQ(writer->wait().code, 3);
}

TEST_P(WithoutLocks, ARunThatWasTakenForDeadStopsWriting) {
  const auto writer =
      on_node(1, words_of("run", study, "--dim 2 --sizes 8 --time 1h --checkpoint-every 50ms"));
  wait_for_data(study);
  std::filesystem::remove_all(study / "shard-0.claims");
  const Reply reply = writer->wait();
  EXPECT_EQ(reply.code, 1);
  EXPECT_THAT(reply.err, HasSubstr("has taken over shard 0"));
}

}  // namespace
}  // namespace fixscale::test
