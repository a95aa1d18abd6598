#include <fmt/format.h>

#include <csignal>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

#ifdef FIXSCALE_OPEN_MPI

class Mpi : public testing::Test {
 protected:
  /// Each rank notes its process id.
  [[nodiscard]] std::unique_ptr<Process> launch(int ranks, const std::string& options,
                                                const std::string& prefix = "") const {
    const std::string launcher = fmt::format(
        "exec '{}' --mca orte_tmpdir_base '{}' -n {} sh -c 'echo $$ > {}$OMPI_COMM_WORLD_RANK; "
        "{} exec \"$0\" \"$@\"' \"$0\" \"$@\";",
        FIXSCALE_SOURCE "/tests/support/loopback-mpirun", (scratch / "").string(), ranks,
        (scratch / "rank").string(), prefix);
    return std::make_unique<Process>(words_of("run", study, options), launcher);
  }
  void signal_rank(int rank, int signal) const {
    ::kill(std::stoi(read_file(scratch / fmt::format("rank{}", rank))), signal);
  }
  [[nodiscard]] long stored() const {
    const Json status = ask("status", study);
    long total = 0;
    for (const Json& point : status["points"]) total += point["measurements"].get<long>();
    return total;
  }

  Scratch scratch;
  Path study = scratch / "study";
  Path alone = scratch / "alone";
  const std::string endless =
      "--dim 2 --sizes 8 --seed 3 --chains 4 --measurements 1e12 --checkpoint-every 50ms ";
};

TEST_F(Mpi, AnyNumberOfRanksGivesTheNumbersOfOneProcess) {
  for (const std::string options : {"--dim 2 --sizes 6,16 --seed 3 --chains 3 --measurements 1e5",
                                    "--model diluted-ising --param p=0.8 --dim 3 --sizes 4,6 "
                                    "--seed 3 --chains 3 --precision chi=2e-3"}) {
    alone += "+";
    run(alone, options);
    for (const int ranks : {1, 2, 4}) {
      study += "+";
      const Reply reply = launch(ranks, options + " --progress json")->wait();
      ASSERT_EQ(reply.code, 0) << reply.err;
      EXPECT_EQ(numbers(study), numbers(alone)) << ranks;
      EXPECT_EQ(measurements_seen(reply.err), stored());
      EXPECT_EQ(std::ranges::count(reply.out, '\n'), 3);
      const std::string hardware = ask("status", study)["shards"][0]["calls"][0]["hardware"];
      EXPECT_EQ(hardware.ends_with(fmt::format("in {} ranks", ranks)), ranks > 1);
    }
  }
}

TEST_F(Mpi, RunsAScan) {
  const Reply reply =
      launch(2, "--model blume-capel --dim 2 --param Delta=-20,0.0 --precision T_c=0.05%")->wait();
  ASSERT_EQ(reply.code, 0) << reply.err;
  const Json series = ask("fit", study)["series"];
  EXPECT_LT(std::abs(pull(series[1]["T_c"], 1.69378)), 4.5);
  for (const Json& one : series) EXPECT_LE(relative_error(one["T_c"]), 5e-4);
}

TEST_F(Mpi, RunsLaddersLikeOneProcess) {
  const std::string options =
      "--model spin-glass --dim 3 --sizes 4,5 --beta 0.8,0.9 --seed 3 --chains 3 --samples 400";
  run(alone, options);
  const Reply reply = launch(2, options + " --progress json")->wait();
  ASSERT_EQ(reply.code, 0) << reply.err;
  EXPECT_EQ(numbers(study), numbers(alone));
  EXPECT_EQ(ask("status", study)["ladders"], ask("status", alone)["ladders"]);
  EXPECT_EQ(measurements_seen(reply.err), stored());
}

TEST_F(Mpi, JoinsRanksWhoseLauncherGivesNoSize) {
  const Reply reply =
      launch(2, "--dim 2 --sizes 8 --measurements 1e4", "unset OMPI_COMM_WORLD_SIZE;")->wait();
  EXPECT_EQ(reply.code, 0) << reply.err;
  EXPECT_THAT(ask("status", study).dump(), HasSubstr("in 2 ranks"));
}

TEST_F(Mpi, FollowsAPlan) {
  const Reply reply = launch(2, "--dim 2 --precision nu=5e-3 --seed 1")->wait();
  ASSERT_EQ(reply.code, 0) << reply.err;
  const Json nu = ask("fit", study)["series"][0]["nu"];
  EXPECT_LE(nu["error"], 5e-3);
  EXPECT_LT(std::abs(pull(nu, 1)), 5);
}

TEST_F(Mpi, AKilledRankCostsOnlyTheWorkSinceItsCheckpoints) {
  long before = 0;
  for (const auto& [ranks, victim] : {std::pair{4, 2}, {2, 0}}) {
    const auto job = launch(ranks, endless);
    wait_for_data(study);
    wait_until([&] { return stored() > before && files_named(study, "chain-2.h5").size() == 1; });
    before = stored();
    signal_rank(victim, SIGKILL);
    EXPECT_NE(job->wait().code, 0);
    EXPECT_GE(stored(), before);
    before = stored();
  }
  const std::string goal = fmt::format("--measurements {}", 4 * before);
  EXPECT_EQ(launch(3, goal)->wait().code, 0);
  run(alone, "--dim 2 --sizes 8 --seed 3 --chains 4 " + goal);
  EXPECT_EQ(numbers(study), numbers(alone));
}

TEST_F(Mpi, AllRanksStopOnASignalToOneAndAtTheTimeLimit) {
  const auto job = launch(3, endless + "--progress json");
  wait_until([&] { return measurements_seen(job->error_so_far()) > 0; });
  signal_rank(1, SIGUSR1);
  const Reply reply = job->wait();
  EXPECT_EQ(reply.code, 3);
  EXPECT_EQ(measurements_seen(reply.err), stored());
  EXPECT_EQ(launch(2, "--time 0.5s")->wait().code, 3);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
}

TEST_F(Mpi, CheckpointsBeforeTheLauncherKillsItsRanks) {
  const auto job = launch(2, "--dim 2 --sizes 8,16 --measurements 1e12 --progress json");
  wait_for_data(study);
  wait_until([&] { return measurements_seen(job->error_so_far()) > stored(); });
  const long seen = measurements_seen(job->error_so_far());
  job->send(SIGTERM);
  job->wait();
  EXPECT_GE(stored(), seen);
}

TEST_F(Mpi, ErrorsAreReportedOnceAndEndAllRanks) {
  const Reply bad = launch(3, "--dim 2 --sizes 2")->wait();
  EXPECT_EQ(bad.code, 2);
  EXPECT_THAT(bad.err, HasSubstr("too small"));
  EXPECT_EQ(bad.err.find("too small"), bad.err.rfind("too small"));
  std::filesystem::create_directories(
      study / "shard-0-seed-3/ising_2d_auto_L=8_beta=0.4406867935/chain-1.h5.new/blocked");
  const Reply failed = launch(2, endless)->wait();
  EXPECT_EQ(failed.code, 1);
  EXPECT_THAT(failed.err, HasSubstr("rank 1: cannot create"));
}

#endif

// In a build with MPI, this is a launcher that its library does not know.
TEST(Launcher, ThatCannotBeJoinedIsRefused) {
  const Scratch scratch;
  const auto words = words_of("run", scratch / "s", "--dim 2 --sizes 4 --measurements 100");
  const std::string launched =
      "export MV2_COMM_WORLD_SIZE=4 OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 "
      "OMPI_MCA_btl=self ASAN_OPTIONS=detect_leaks=0";
  const Reply reply = Process(words, launched + ";").wait();
  EXPECT_EQ(reply.code, 2);
  EXPECT_THAT(reply.err, HasSubstr("launched as 4 ranks"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "s"));
  EXPECT_EQ(Process(words, launched + " FIXSCALE_MPI=off;").wait().code, 0);
}

TEST(Slurm, GrantsTheNumberOfThreads) {
  const Scratch scratch;
  Process(words_of("run", scratch / "s", "--dim 2 --sizes 4 --measurements 100"),
          "export SLURM_CPUS_PER_TASK=1;")
      .wait();
  EXPECT_THAT(ask("status", scratch / "s")["shards"][0]["calls"][0]["hardware"].dump(),
              HasSubstr(", 1 threads"));
}

}  // namespace
}  // namespace fixscale::test
