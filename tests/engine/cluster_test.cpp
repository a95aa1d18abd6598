#include <fmt/format.h>

#include <csignal>

#include "support/process.hpp"
#include "system/control_groups.hpp"

namespace fixscale::test {
namespace {

GroupLimits limits_with(const std::map<std::string, std::string>& files) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    write_file(root / name, text);
  }
  return read_group_limits(root / "");
}

TEST(ControlGroups, OfVersion1GiveTheTightestLimitsOfAllParents) {
  const GroupLimits limits = limits_with(
      {{"proc/self/cgroup", "5:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/docker/abc\n0::/\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "2000000000\n"},
       {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "150000\n"},
       {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 2e9);
  EXPECT_EQ(limits.cpus, 1.5);
}

TEST(ControlGroups, OfVersion2DoSoToo) {
  const GroupLimits limits = limits_with({{"proc/self/cgroup", "0::/a/b\n"},
                                          {"sys/fs/cgroup/a/b/memory.max", "1000\n"},
                                          {"sys/fs/cgroup/a/b/cpu.max", "max 100000\n"},
                                          {"sys/fs/cgroup/a/memory.max", "max\n"},
                                          {"sys/fs/cgroup/a/cpu.max", "200000 50000\n"}});
  EXPECT_EQ(limits.memory_bytes, 1000);
  EXPECT_EQ(limits.cpus, 4);
  EXPECT_EQ(limits_with({}).cpus, HUGE_VAL);
}

TEST(Slurm, AnInteractiveStepIsNoLaunchOfRanks) {
  const Scratch scratch;
  const Reply reply =
      Process(words_of("run", scratch / "s", "--dim 2 --sizes 4 --measurements 100"),
              "export SLURM_STEP_NUM_TASKS=4 PMI_SIZE=4 SLURM_PTY_PORT=1;")
          .wait();
  EXPECT_EQ(reply.code, 0) << reply.err;
}

// The manual's script, with stand-ins for Slurm's commands and with options of our own.
TEST(Slurm, TheRequeueScriptRequeuesAtItsTimeLimitButNotWhenCancelled) {
  for (const bool cancelled : {false, true}) {
    const Scratch scratch;
    const std::map<std::string, std::string> commands{
        {"fixscale",
         fmt::format("exec '{}' run long --dim 2 --sizes 8 --measurements 1e15 --time {}",
                     FIXSCALE_COMMAND, cancelled ? "1h" : "0.2s")},
        {"squeue", "echo RUNNING"},
        {"scontrol", "touch requeued"}};
    for (const auto& [name, text] : commands) {
      write_file(scratch / name, "#!/bin/sh\n" + text);
      std::filesystem::permissions(scratch / name, std::filesystem::perms::owner_all);
    }
    Process job(
        {}, fmt::format("cd '{}'; PATH=$PWD:$PATH; exec bash '{}/docs/examples/slurm/requeue.sh';",
                        (scratch / "").string(), FIXSCALE_SOURCE));
    wait_for_data(scratch / "long");
    if (cancelled) job.send(SIGTERM);
    EXPECT_EQ(job.wait().code, 3);
    EXPECT_EQ(ask("status", scratch / "long")["state"], "stopped");
    EXPECT_EQ(std::filesystem::exists(scratch / "requeued"), !cancelled);
  }
}

}  // namespace
}  // namespace fixscale::test
