#include "fixscale/study.hpp"

#include <cmath>
#include <filesystem>
#include <vector>

#include "fixscale/study/json.hpp"
#include "support/command.hpp"

namespace fixscale::test {
namespace {

RunOptions small_run() {
  RunOptions options;
  options.dim = 2;
  options.sizes = {4, 8};
  options.measurements = 20'000;
  options.seed = 1;
  options.settings.chains = 2;
  return options;
}

TEST(Study, GivesTheNumbersAndTheJsonOfTheCommand) {
  const Scratch scratch;
  run(scratch / "command", "--dim 2 --sizes 4,8 --measurements 2e4 --seed 1 --chains 2");
  const Study study(scratch / "library", built_in_models());
  ASSERT_EQ(study.run(small_run()), Outcome::finished);
  Json points;
  study.query({}, [&](const PointResults& point) {
    points.push_back(Json::parse(to_json(point)));
    points.back().erase("cpu_seconds");
  });
  EXPECT_EQ(points, numbers(scratch / "command"));
  EXPECT_EQ(study.status().state, RunState::finished);
  EXPECT_EQ(study.contents().points.at(1).size, 8);
}

TEST(Study, ChecksItsOwnInputBeforeItCreatesAnything) {
  const Scratch scratch;
  const Study study(scratch / "s", built_in_models());
  const std::vector<void (*)(RunOptions&)> faults{
      [](RunOptions& options) { options.betas = {NAN}; },
      [](RunOptions& options) { options.seconds = NAN; },
      [](RunOptions& options) { options.threads = 0; },
      [](RunOptions& options) { options.settings.blocks = 3; },
      [](RunOptions& options) { options.precision = {{"chi", NAN}}; }};
  for (const auto spoil : faults) {
    RunOptions options = small_run();
    spoil(options);
    EXPECT_THROW(study.run(options), InputError);
  }
  EXPECT_THROW(Study(scratch / "s").run(small_run()), InputError);
  EXPECT_THROW(study.ingest({}), InputError);
  EXPECT_FALSE(std::filesystem::exists(scratch / "s"));
}

TEST(Study, GivesEachWarningACodeAndAPlace) {
  const Scratch scratch;
  const Study study(scratch / "s", built_in_models());
  study.run(small_run());
  Query far;
  far.request.at_beta = 2;
  Warnings warnings;
  study.query(far, [&](const PointResults& point) { warnings = point.results.diagnostics; });
  ASSERT_FALSE(warnings.empty());
  EXPECT_EQ(warnings[0].code, "out-of-reach");
  EXPECT_THAT(format_warning(warnings[0]),
              testing::StartsWith("ising 2D auto: L = 8, beta = 0.44"));
}

}  // namespace
}  // namespace fixscale::test
