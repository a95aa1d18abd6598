#include <random>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

namespace fs = std::filesystem;

/// A study whose chain 0 has two checkpoints, and the numbers that each of them gives.
class Store : public testing::Test {
 protected:
  Store() {
    run(study,
        "--dim 2 --sizes 8 --seed 1 --chains 1 --blocks 32 --thermalize 48 --measurements 1024");
    earlier = numbers(study)[0]["standard"];
    // A single step, so that even a slow machine writes only one checkpoint.
    run(study, "--measurements 1025");
    later = numbers(study);
    EXPECT_NE(later[0]["standard"], earlier);
    chain = files_named(study, "chain-0.h5").at(0);
    previous = files_named(study, "chain-0.prev.h5").at(0);
  }

  void expect_previous_checkpoint() const {
    const Json point = query(study)[0];
    EXPECT_EQ(point["standard"], earlier);
    EXPECT_THAT(point["warnings"][0].get<std::string>(), HasSubstr(chain.string()));
  }

  Scratch scratch;
  Path study = scratch / "study";
  Path chain;
  Path previous;
  Json earlier;
  Json later;
};

TEST_F(Store, NamesAFileWithAFlippedByteAndUsesThePreviousOne) {
  const std::string bytes = read_file(chain);
  std::mt19937_64 random(1);
  for (std::size_t trial = 0; trial < 200; ++trial) {
    std::string damaged = bytes;
    const std::size_t at = trial < 48 ? trial : random() % bytes.size();
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << random() % 8);
    write_file(chain, damaged);
    expect_previous_checkpoint();
  }
}

TEST_F(Store, NamesATruncatedOrMissingFileAndUsesThePreviousOne) {
  for (const std::uintmax_t size : {fs::file_size(chain) - 1, 4096UL, 513UL, 512UL, 20UL, 0UL}) {
    fs::resize_file(chain, size);
    expect_previous_checkpoint();
  }
  fs::remove(chain);
  expect_previous_checkpoint();
}

TEST_F(Store, ResumesFromThePreviousCheckpointWithoutOverwritingIt) {
  const std::string kept = read_file(previous);
  fs::resize_file(chain, 1000);
  EXPECT_EQ(ask("status", study)["state"], "stopped");
  const Reply reply = call("run", study);
  EXPECT_EQ(reply.code, 0);
  EXPECT_THAT(reply.err, HasSubstr(chain.string() + " is damaged"));
  EXPECT_EQ(numbers(study), later);
  EXPECT_EQ(read_file(previous), kept);
}

TEST_F(Store, FailsLoudlyWhenBothCheckpointsAreDamaged) {
  fs::resize_file(chain, 1000);
  fs::resize_file(previous, 1000);
  for (const char* command : {"query", "run"}) {
    const Reply reply = call(command, study);
    EXPECT_EQ(reply.code, 1);
    EXPECT_THAT(reply.err, HasSubstr(previous.string() + " is damaged"));
  }
  EXPECT_EQ(fs::file_size(chain), 1000);
}

TEST_F(Store, SurvivesADamagedManifest) {
  write_file(files_named(study, "manifest.h5").at(0), "nonsense");
  EXPECT_EQ(numbers(study), later);
  EXPECT_THAT(call("query", study).err, HasSubstr("manifest.h5 is damaged"));
  EXPECT_EQ(call("run", study).code, 0);
  EXPECT_EQ(numbers(study), later);
}

TEST_F(Store, DoesNotCountACopiedChainTwice) {
  fs::copy_file(chain, chain.parent_path() / "chain-1.h5");
  const Reply reply = call("query", study, "--format json");
  EXPECT_THAT(reply.err, HasSubstr("is misplaced"));
  EXPECT_EQ(Json::parse(reply.out)["points"][0]["standard"], later[0]["standard"]);
}

TEST_F(Store, RefusesANewerFormat) {
  std::string bytes = read_file(chain);
  bytes.replace(0, 39, "fixscale format 9\nxxh3 0123456789abcdef");
  write_file(chain, bytes);
  for (const char* command : {"query", "status", "run"}) {
    const Reply reply = call(command, study);
    EXPECT_EQ(reply.code, 2);
    EXPECT_THAT(reply.err, HasSubstr("format version 9"));
  }
  EXPECT_EQ(read_file(chain), bytes);
}

// The limit lets the manifest through, but not a chain.
TEST_F(Store, IsUnharmedByAFailedWrite) {
  const std::uintmax_t limit = (fs::file_size(chain) - 1000) / 512;
  const Reply reply = Process(words_of("run", study, "--measurements 3000"),
                              "ulimit -f " + std::to_string(limit) + ";")
                          .wait();
  EXPECT_EQ(reply.code, 1);
  EXPECT_THAT(reply.err, HasSubstr("cannot write " + chain.string()));
  EXPECT_EQ(numbers(study), later);
  EXPECT_TRUE(files_named(study, "chain-0.h5.new").empty());
  run(study, "");
  EXPECT_GE(query(study)[0]["measurements"], 3000);
}

TEST_F(Store, IsUnharmedByClosedOrFullStreams) {
  const Path twin = scratch / "twin";
  fs::copy(study, twin, fs::copy_options::recursive);
  EXPECT_EQ(
      Process(words_of("run", study, "--measurements 2000"), "exec <&- >&- 2>&-;").wait().code, 0);
  EXPECT_EQ(
      Process(words_of("run", study, "--measurements 3000"), "exec >/dev/full 2>&1;").wait().code,
      0);
  run(twin, "--measurements 3000");
  EXPECT_EQ(numbers(study), numbers(twin));
  EXPECT_EQ(Process(words_of("query", study, ""), "exec >/dev/full;").wait().code, 1);
}

// The sums of a slot have two stages once it is longer than 65,536 steps.
TEST(LongChain, ResumesWithTheSameBits) {
  const Scratch scratch;
  const std::string options =
      "--dim 2 --sizes 4 --update wolff --seed 1 --chains 1 --blocks 32 --measurements ";
  run(scratch / "unbroken", options + "2490000");
  for (const char* goal : {"2300000", "2450000", "2490000"}) run(scratch / "study", options + goal);
  EXPECT_EQ(numbers(scratch / "study"), numbers(scratch / "unbroken"));
}

TEST_F(Store, IsOnlyReadByQueries) {
  const auto listing = [&] {
    std::map<Path, fs::file_time_type> times;
    for (const auto& entry : fs::recursive_directory_iterator(study)) {
      times[entry.path()] = entry.last_write_time();
    }
    return times;
  };
  fs::remove(study / "shard-0.lock");
  const auto before = listing();
  EXPECT_EQ(ask("status", study)["state"], "finished");
  EXPECT_EQ(numbers(study), later);
  EXPECT_EQ(listing(), before);
}

}  // namespace
}  // namespace fixscale::test
