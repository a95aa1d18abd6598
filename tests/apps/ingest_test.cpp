#include <fmt/format.h>
#include <sys/stat.h>

#include <csignal>
#include <fstream>
#include <random>

#include "support/enumeration.hpp"
#include "support/process.hpp"

namespace fixscale::test {
namespace {

constexpr const char* kWolffSeries = FIXSCALE_SOURCE "/tests/data/ising2d_L8_wolff.dat.gz";

std::string random_rows(unsigned seed, int count, double scale = 1) {
  std::mt19937 random(seed);
  std::string text = "E M\n";
  for (int row = 0; row < count; ++row) {
    const double energy = -60.0 - static_cast<double>(random() % 60);
    text += fmt::format("{} {}\n", scale * energy, scale * static_cast<double>(random() % 64));
  }
  return text;
}

class Ingest : public testing::Test {
 protected:
  [[nodiscard]] std::vector<std::string> words(const std::vector<std::string>& files,
                                               const std::string& options = "") const {
    std::vector<std::string> all =
        words_of("ingest", study,
                 "--dim 2 --size 8 " + options +
                     (options.starts_with("--beta") ? "" : " --beta 0.4406867935"));
    all.insert(all.end(), files.begin(), files.end());
    return all;
  }
  [[nodiscard]] std::string file(const std::string& name, const std::string& text) const {
    write_file(scratch / name, text);
    return scratch / name;
  }
  [[nodiscard]] long stored() const {
    return call("status", study).code == 0
               ? ask("status", study)["points"][0]["measurements"].get<long>()
               : 0;
  }

  Scratch scratch;
  Path study = scratch / "study";
};

TEST_F(Ingest, GivesTheExactValuesFromAnotherProgramsSeries) {
  EXPECT_THAT(
      call(words({kWolffSeries})).err,
      HasSubstr(
          "energy from column 1 (E), magnetization from column 2 (M), mode from column 3 (F)"));
  const Json point = query(study)[0];
  const std::vector<TableRow> rows = exact_table("ising_exact.csv");
  const TableRow& exact = *std::ranges::find_if(
      rows, [](const TableRow& row) { return row.at("L") == "8" && row.at("condition") == "run"; });
  for (const std::string name :
       {"energy", "specific_heat", "chi", "U4", "U6", "Rxi", "dU4", "dU6", "dRxi"}) {
    EXPECT_LT(std::abs(pull(point["standard"][name], std::stod(exact.at(name)))), 4) << name;
    EXPECT_LT(relative_error(point["standard"][name]), 0.04);
  }
  EXPECT_EQ(point["warnings"], Json::array());
  EXPECT_EQ(ask("status", study)["state"], "finished");
  EXPECT_EQ(call({"report", study, "-o", scratch / "r.html"}).code, 0);
  EXPECT_THAT(call("fit", study).err, HasSubstr("add sizes"));
}

TEST_F(Ingest, TakesDeclaredFormulasLikeItsOwn) {
  ASSERT_EQ(call(words({kWolffSeries})).code, 0);
  ASSERT_EQ(
      call(words(
               {kWolffSeries},
               "--model mine --primary a=M^2/V,b=(c2^2/V)^2 --coupling B=b/a^2 --observable chi=a"))
          .code,
      0);
  const Json own = query(study, "--model mine --couplings B")[0];
  const Json usual = query(study)[0];
  EXPECT_NEAR(pull(own["standard"]["dB"], usual["standard"]["dU4"]["value"]), 0, 1e-8);
  EXPECT_NEAR(pull(own["standard"]["chi"], usual["standard"]["chi"]["value"]), 0, 1e-8);
  EXPECT_GT(own["fixed"]["chi"]["gain"], 1);
}

TEST_F(Ingest, RefusesTheSameDataAgainAndChangesNothing) {
  const std::string first = file("a", random_rows(1, 500));
  const std::string second = file("b", random_rows(2, 500));
  ASSERT_EQ(call(words({first})).code, 0);
  const Json before = numbers(study);
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {words({second, file("copy", "# a title\n" + random_rows(1, 500))}), "in the study already"},
      {words({file("grown", random_rows(1, 900))}, "--skip 10"), "in the study already"},
      {words({first}, "--beta 0.45"), "in the study already"},
      {words({second, second}), "are the same as"},
      {words({second, file("bad", random_rows(3, 500) + "1 x\n")}), "line 502"},
      {words({second, scratch / "missing"}), "cannot read"},
      {words({second}, "--energy none"), "name another --model"}};
  for (const auto& [command, message] : cases) {
    const Reply reply = call(command);
    EXPECT_EQ(reply.code, 2);
    EXPECT_THAT(reply.err, HasSubstr(message));
  }
  EXPECT_EQ(numbers(study), before);
  ASSERT_EQ(call(words({second, file("c", random_rows(3, 500))})).code, 0);
  EXPECT_EQ(query(study)[0]["replicas"], 3);
  run(study, "--dim 2 --sizes 4 --measurements 1000");
  EXPECT_EQ(query(study).size(), 2);
}

TEST_F(Ingest, SaysWhatIsMissingWithoutEnergies) {
  ASSERT_EQ(call(words({kWolffSeries}, "--energy none")).code, 0);
  const Json point = query(study)[0];
  EXPECT_LT(std::abs(pull(point["standard"]["chi"], 41.40234)), 4);
  EXPECT_TRUE(point["standard"]["dU4"].is_null());
  EXPECT_TRUE(point["fixed"]["chi"].is_null());
  EXPECT_THAT(point["warnings"].dump(), HasSubstr("there is no energy column"));
}

TEST_F(Ingest, RefusesValuesPerSiteThatAreReadAsTotalsAndTheReverse) {
  const std::string per_site = file("a", random_rows(1, 500, 1.0 / 64));
  EXPECT_THAT(call(words({per_site})).err, HasSubstr("looks like values per site"));
  EXPECT_THAT(call(words({file("b", random_rows(2, 500))}, "--per-site")).err,
              HasSubstr("looks like totals"));
  EXPECT_FALSE(std::filesystem::exists(study));
  ASSERT_EQ(call(words({per_site}, "--trust")).code, 0);
  EXPECT_THAT(query(study)[0]["warnings"].dump(), HasSubstr("looks like values per site"));
}

TEST_F(Ingest, CheckpointsAPipeAndKeepsItsRowsWhenStoppedOrBroken) {
  ASSERT_EQ(::mkfifo((scratch / "pipe").c_str(), 0600), 0);
  for (const bool broken : {false, true}) {
    study = scratch / (broken ? "broken" : "stopped");
    Process process(words({"-"}, "--progress json --checkpoint-every 10ms"),
                    fmt::format("exec < '{}';", (scratch / "pipe").string()));
    std::ofstream pipe(scratch / "pipe");
    pipe << random_rows(1, 1000) << std::flush;
    wait_until(
        [&] { return stored() == 1000 && measurements_seen(process.error_so_far()) == 1000; });
    if (broken) {
      pipe << "-80 4\nnan 4\n" << std::flush;
    } else {
      process.send(SIGTERM);
    }
    EXPECT_EQ(process.wait().code, broken ? 1 : 3);
    EXPECT_EQ(stored(), broken ? 1001 : 1000);
  }
}

}  // namespace
}  // namespace fixscale::test
