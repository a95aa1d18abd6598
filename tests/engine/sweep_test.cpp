#include <fmt/format.h>

#include "support/command.hpp"

namespace fixscale::test {
namespace {

namespace fs = std::filesystem;

class Sweep : public testing::Test {
 protected:
  Sweep() { run(study, options + "--beta 0.40:0.72:33 --measurements 2000"); }

  /// The same two points in a study that is no sweep, and so keeps a file for each chain.
  [[nodiscard]] Json unpacked(const std::string& goal) const {
    run(scratch / "small", options + "--beta 0.4 " + goal);
    return numbers(scratch / "small", "--fix U4");
  }
  [[nodiscard]] static Json first_points(const Path& folder) {
    return numbers(folder, "--beta 0.4 --fix U4");
  }
  static std::size_t entries_in(const Path& folder) {
    return static_cast<std::size_t>(std::ranges::count_if(
        fs::recursive_directory_iterator(folder), [](const fs::directory_entry& entry) {
          return entry.path().string().find("_L=") != std::string::npos;
        }));
  }

  Scratch scratch;
  Path study = scratch / "study";
  const std::string options = "--dim 2 --sizes 4,6 --seed 1 --chains 2 --blocks 128 ";
  const std::string point = "shard-0-seed-1/ising_2d_auto_L=6_beta=0.4";
  Path pack = study / (point + ".h5");
};

TEST_F(Sweep, KeepsAPointInOneSmallFileAndGoesOnFromIt) {
  EXPECT_EQ(entries_in(study), 66);
  EXPECT_EQ(first_points(study), unpacked("--measurements 2000"));
  EXPECT_LT(5 * fs::file_size(pack), 4 * fs::file_size(scratch / "small" / point / "chain-0.h5"));
  run(study, "--measurements 5000 --chains 3");
  EXPECT_EQ(entries_in(study), 66);
  run(scratch / "small", "--measurements 5000 --chains 3");
  EXPECT_EQ(first_points(study), numbers(scratch / "small", "--fix U4"));
}

TEST_F(Sweep, TakesTheLaterOfAPackedChainAndItsOwnFile) {
  for (const char* goal : {"--measurements 1000", "--measurements 4000"}) {
    const Json own = unpacked(goal);
    const Json before = first_points(study);
    fs::copy(scratch / "small" / point, study / point, fs::copy_options::recursive);
    const Json later = own[1]["measurements"] > before[1]["measurements"] ? own[1] : before[1];
    EXPECT_EQ(first_points(study)[1], later);
    run(study, "");
    EXPECT_EQ(entries_in(study), 66);
    EXPECT_EQ(first_points(study)[1], later);
  }
}

TEST_F(Sweep, NamesAPackThatIsDamagedOrMissing) {
  const Json before = numbers(study);
  fs::resize_file(pack, 2000);
  for (const char* command : {"query", "run"}) {
    const Reply reply = call(command, study);
    EXPECT_EQ(reply.code, 1);
    EXPECT_THAT(reply.err, HasSubstr(pack.string() + " is damaged"));
  }
  EXPECT_EQ(call({"merge", scratch / "rescue", study}).code, 1);
  fs::remove(pack);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  EXPECT_THAT(call("query", study).err, HasSubstr("2 of the 2 chains"));
  run(study, "");
  EXPECT_EQ(numbers(study), before);
}

TEST_F(Sweep, StaysPackedInAMergeAndIsFoundWithoutItsManifest) {
  const Json before = numbers(study);
  for (const char* name : {"manifest.h5", "manifest.prev.h5"})
    fs::remove(study / "shard-0-seed-1" / name);
  EXPECT_EQ(numbers(study), before);
  ASSERT_EQ(call({"merge", scratch / "copy", study}).code, 0);
  EXPECT_EQ(entries_in(scratch / "copy"), 66);
  EXPECT_EQ(numbers(scratch / "copy"), before);
}

TEST(ManySeries, ShareOneSchemaInTheManifest) {
  const Scratch scratch;
  const Path study = scratch / "study";
  std::uintmax_t with_one = 0;
  for (int k = 10; k < 40; ++k) {
    run(study, fmt::format("--model blume-capel --param D=0.{} --dim 2 --sizes 4 --beta 1 --seed 1 "
                           "--measurements 100 --chains 1 --blocks 32",
                           k));
    if (with_one == 0) with_one = fs::file_size(study / "shard-0-seed-1/manifest.h5");
  }
  EXPECT_LT(fs::file_size(study / "shard-0-seed-1/manifest.h5"), with_one);
  const Json points = query(study);
  ASSERT_EQ(points.size(), 30);
  EXPECT_EQ(points[29]["parameters"]["D"], 0.39);
  EXPECT_EQ(ask("status", study)["state"], "finished");
}

}  // namespace
}  // namespace fixscale::test
