#include <fmt/format.h>

#include <set>

#include "support/enumeration.hpp"
#include "support/process.hpp"
#include "support/property.hpp"

namespace fixscale::test {
namespace {

class Merge : public testing::Test {
 protected:
  Path made(const std::string& options) {
    Path study = scratch / std::to_string(++count);
    run(study, "--dim 2 --update wolff --blocks 32 " + options);
    return study;
  }
  Path merged(const std::vector<Path>& inputs) {
    Path out = scratch / std::to_string(++count);
    EXPECT_EQ(merge_into(out, inputs).code, 0);
    return out;
  }
  static Reply merge_into(const Path& out, const std::vector<Path>& inputs) {
    std::vector<std::string> words{"merge", out};
    words.insert(words.end(), inputs.begin(), inputs.end());
    return call(words);
  }
  static std::map<Path, std::string> contents(const Path& folder) {
    std::map<Path, std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      if (entry.is_regular_file()) files[entry.path()] = read_file(entry.path());
    }
    return files;
  }

  Scratch scratch;
  int count = 0;
};

TEST_F(Merge, IsAssociativeCommutativeAndIdempotent) {
  const std::vector<Path> studies{
      made("--sizes 4 --seed 1 --chains 1 --measurements 300"),
      made("--sizes 4 --seed 1 --chains 1 --measurements 900"),
      made("--sizes 4,5 --seed 1 --chains 2 --measurements 1000"),
      made("--sizes 4 --seed 1 --shard 1 --chains 1 --measurements 500"),
      made("--sizes 5 --seed 2 --chains 1 --measurements 700")};
  expect_property([&] {
    const auto pick = [&] { return *rc::gen::resize(100, rc::gen::elementOf(studies)); };
    const std::array<Path, 3> in{pick(), pick(), pick()};
    const Path left = merged({merged({in[0], in[1]}), in[2]});
    const Json expected = numbers(left, "--fix Rxi");
    RC_ASSERT(numbers(merged({merged({in[2], in[1]}), in[0]}), "--fix Rxi").dump() ==
              expected.dump());
    const auto before = contents(left);
    RC_ASSERT(merge_into(left, {in[1], in[0], in[2]}).out.starts_with("0 chains copied"));
    RC_ASSERT((contents(left) == before));
  });
}

TEST_F(Merge, TakesTheLaterCheckpointLeavesItsInputsAndResumes) {
  const Path early = made("--sizes 4 --seed 1 --chains 2 --measurements 2000");
  const Path late = made("--sizes 4 --seed 1 --chains 2 --measurements 5000");
  const auto before = contents(early);
  const Path out = merged({late, early});
  EXPECT_EQ(numbers(out), numbers(late));
  EXPECT_EQ(contents(early), before);
  EXPECT_EQ(ask("status", out)["state"], "finished");
  run(out, "--measurements 9000");
  EXPECT_EQ(numbers(out), numbers(made("--sizes 4 --seed 1 --chains 2 --measurements 9000")));
}

TEST_F(Merge, NamesWhatCannotBeJoinedAndJoinsTheRest) {
  const Path first = made("--sizes 4 --seed 1 --measure-every 2 --measurements 1000");
  const Path second = made("--sizes 4,5 --seed 1 --measure-every 3 --measurements 1000");
  const Reply reply = merge_into(scratch / "out", {first, second});
  EXPECT_EQ(reply.code, 1);
  EXPECT_THAT(reply.err, testing::AllOf(HasSubstr("L=4"), HasSubstr("measure-every 3"),
                                        HasSubstr("instead of measure-every 2")));
  EXPECT_EQ(query(scratch / "out").size(), 2);
  EXPECT_EQ(merge_into(first, {first, second}).code, 2);
  EXPECT_EQ(merge_into(scratch / "none", {first, scratch / "missing"}).code, 2);
  EXPECT_FALSE(std::filesystem::exists(scratch / "none"));
}

TEST_F(Merge, CountsImportedDataOnce) {
  const std::string series = FIXSCALE_SOURCE "/tests/data/ising2d_L8_wolff.dat.gz";
  for (const char* name : {"a", "b"}) {
    ASSERT_EQ(
        call({"ingest", scratch / name, series, "--dim=2", "--size=8", "--beta=0.4406867935"}).code,
        0);
  }
  EXPECT_EQ(numbers(merged({scratch / "a", scratch / "b"})), numbers(scratch / "a"));
}

TEST_F(Merge, FourShardsOfOneSeedHalveTheErrorAndEqualAJobArray) {
  const std::string options = "--dim 2 --sizes 4 --seed 1 --chains 2 --measurements 1e6 --shard ";
  std::vector<Path> parts;
  std::vector<std::unique_ptr<Process>> array;
  for (int shard = 0; shard < 4; ++shard) {
    array.push_back(std::make_unique<Process>(
        words_of("run", scratch / "array", options + std::to_string(shard))));
    run(parts.emplace_back(scratch / fmt::format("part{}", shard)),
        options + std::to_string(shard));
  }
  for (const auto& job : array) EXPECT_EQ(job->wait().code, 0);
  const Json all = numbers(merged(parts));
  EXPECT_EQ(all, numbers(scratch / "array"));
  const Enumeration exact(4);
  std::set<double> values;
  for (const Path& part : parts)
    values.insert(query(part)[0]["standard"]["chi"]["value"].get<double>());
  EXPECT_EQ(values.size(), 4);
  for (const std::string name : {"energy", "chi", "U4", "dU4", "dRxi"}) {
    const Json& estimate = all[0]["standard"][name];
    EXPECT_LT(std::abs(pull(estimate, exact(name, 0.4406867935))), 4) << name;
    EXPECT_NEAR(relative_error(estimate) / relative_error(query(parts[0])[0]["standard"][name]),
                0.5, 0.06)
        << name;
  }
}

}  // namespace
}  // namespace fixscale::test
