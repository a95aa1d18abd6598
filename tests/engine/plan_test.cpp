#include <cmath>
#include <csignal>
#include <set>
#include <string>

#include "support/process.hpp"

namespace fixscale::test {
namespace {

std::set<std::string> series_of(const Path& study) {
  std::set<std::string> names;
  const Json status = ask("status", study);
  for (const Json& point : status["points"])
    names.insert(point["model"].get<std::string>() + point["parameters"].dump());
  return names;
}

void expect_onsager_nu(const Path& study, double largest_error) {
  const Json nu = ask("fit", study)["series"][0]["nu"];
  EXPECT_LT(std::abs(pull(nu, 1)), 5);
  EXPECT_LE(nu["error"], largest_error);
}

TEST(Plan, RunsUntilThePrecisionAndForecastsItsTime) {
  const Scratch scratch;
  const Reply reply =
      call("run", scratch / "s", "--dim 2 --precision nu=4e-3 --seed 1 --progress json");
  ASSERT_EQ(reply.code, 0) << reply.err;
  EXPECT_THAT(reply.err,
              testing::AllOf(HasSubstr("forecast"), HasSubstr(R"("exponents":[{"elapsed")"),
                             HasSubstr(R"("share":)")));
  expect_onsager_nu(scratch / "s", 4e-3);
  const Json status = ask("status", scratch / "s");
  EXPECT_EQ(status["state"], "finished");
  EXPECT_GT(status["points"].back()["L"], 16);
  const Json before = numbers(scratch / "s");
  run(scratch / "s", "");
  EXPECT_EQ(numbers(scratch / "s"), before);
  EXPECT_EQ(call("run", scratch / "s", "--precision nu=1e-5 --time 2s").code, 3);
  EXPECT_EQ(ask("status", scratch / "s")["state"], "stopped");
}

TEST(Plan, AddsCalibratingSeriesUnlessTheParameterIsGiven) {
  const Scratch scratch;
  run(scratch / "free", "--model blume-capel --dim 3 --time 0.3s");
  run(scratch / "free", "--model blume-capel --dim 3 --time 0.3s");
  EXPECT_THAT(
      series_of(scratch / "free"),
      testing::ElementsAre(R"(blume-capel{"D":0.655})", R"(blume-capel{"D":1.15})", "ising{}"));
  run(scratch / "given", "--model blume-capel --param D=0.655 --dim 3 --time 0.3s");
  EXPECT_EQ(series_of(scratch / "given").size(), 1);
  // A plan that is done does not keep other points from being resumed.
  EXPECT_EQ(call("run", scratch / "given", "--sizes 5 --measurements 3e5 --time 1ms").code, 3);
  run(scratch / "given", "");
  EXPECT_GE(query(scratch / "given", "--sizes 5")[0]["measurements"], 3e5);
}

TEST(Plan, OnlySharesTheTimeBetweenSizesThatAreGiven) {
  const Scratch scratch;
  run(scratch / "s", "--dim 2 --sizes 6,9,13,18,30 --precision eta=2e-3 --seed 1");
  EXPECT_EQ(query(scratch / "s").size(), 5);
  EXPECT_LE(ask("fit", scratch / "s")["series"][0]["eta"]["error"], 2e-3);
}

TEST(Plan, SurvivesAKillAndIsSharedByShards) {
  const Scratch scratch;
  const Path study = scratch / "s";
  {
    Process first(
        words_of("run", study,
                 "--dim 2 --precision nu=5e-3 --seed 1 --checkpoint-every 0.1s --progress json"));
    wait_until([&] { return first.error_so_far().find("forecast") != std::string::npos; });
    first.send(SIGKILL);
    first.wait();
  }
  EXPECT_EQ(ask("status", study)["state"], "died");
  Process other(words_of("run", study, "--shard 1 --threads 1"));
  run(study, "--threads 1");
  EXPECT_EQ(other.wait().code, 0);
  EXPECT_EQ(ask("status", study)["state"], "finished");
  expect_onsager_nu(study, 5.5e-3);
}

TEST(Plan, FollowsTheCriticalPointFromARoughBeta) {
  const Scratch scratch;
  run(scratch / "s", "--dim 2 --beta 0.43 --precision nu=5e-3 --seed 1");
  const Json points = ask("status", scratch / "s")["points"];
  EXPECT_NEAR(points.back()["beta"].get<double>(), 0.44069, 2e-3);
  expect_onsager_nu(scratch / "s", 5e-3);
  run(scratch / "s", "--dim 2 --beta 0.43 --precision nu=5e-3 --seed 1");
  EXPECT_EQ(ask("status", scratch / "s")["points"], points);
}

}  // namespace
}  // namespace fixscale::test
