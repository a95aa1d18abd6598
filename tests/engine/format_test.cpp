#include "support/command.hpp"

namespace fixscale::test {
namespace {

namespace fs = std::filesystem;

/// A built-in model as a later release may have it. It takes no stored state.
class Rebuilt : public Model {
 public:
  explicit Rebuilt(std::shared_ptr<const Model> model) : model_(std::move(model)) {}

  [[nodiscard]] ModelInfo info() const override { return model_->info(); }
  [[nodiscard]] Plan plan(const Point& point) const override {
    Plan plan = model_->plan(point);
    plan.layout = "later";
    return plan;
  }
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return model_->make_chain(point, key);
  }

 private:
  std::shared_ptr<const Model> model_;
};

/// The parameter says whether the stored states are unknown.
class Format : public testing::TestWithParam<bool> {
 protected:
  /// Copies a stored study, which must give the numbers that it gave when it was written.
  [[nodiscard]] Json open(const std::string& name) const {
    const Path fixture = Path(FIXSCALE_SOURCE "/tests/data") / name;
    fs::copy(fixture, study, fs::copy_options::recursive);
    Json expected = Json::parse(read_file(fixture.string() + ".json"))["points"];
    const Json points = query(study);
    EXPECT_EQ(points.size(), expected.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      EXPECT_EQ(points[i]["measurements"], expected.at(i)["measurements"]);
      for (const auto& [quantity, estimate] : expected[i]["standard"].items()) {
        EXPECT_NEAR(pull(points[i]["standard"][quantity], estimate["value"]), 0, 1e-6) << quantity;
      }
    }
    return expected;
  }

  /// `renewed` says that some points have a layout which is gone in any case.
  void resume(const std::string& options, bool renewed = false) const {
    Models models = built_in_models();
    for (auto& model : models) {
      if (GetParam()) model = std::make_shared<Rebuilt>(model);
    }
    const Reply reply = call(words_of("run", study, options), models);
    EXPECT_EQ(reply.code, 0) << reply.err;
    EXPECT_EQ(reply.err.find("go on with new chains") != std::string::npos, GetParam() || renewed);
    const Json once = numbers(study);
    EXPECT_EQ(call(words_of("run", study, options), models).code, 0);
    EXPECT_EQ(numbers(study), once);
  }

  /// The old data are still there, and the new ones agree with them.
  static void expect_more(const Json& before, const Json& after, double most_error,
                          bool renewed = false) {
    EXPECT_EQ(after["chains"], before["chains"].get<int>() * (GetParam() || renewed ? 2 : 1));
    EXPECT_LT(std::abs(pull(before["standard"]["chi"], after["standard"]["chi"]["value"])), 4);
    EXPECT_LT(relative_error(after["standard"]["chi"]), most_error);
  }

  Scratch scratch;
  Path study = scratch / "study";
};

INSTANTIATE_TEST_SUITE_P(States, Format, testing::Bool());

TEST_P(Format, Version1OpensWholeAndResumes) {
  static_cast<void>(open("format-1"));
  resume("--measurements 3e5", true);  // Those of Wolff and Swendsen-Wang.
  for (const Json& point : query(study)) {
    EXPECT_GE(point["measurements"], point["model"] == "imported" ? 2000 : 300'000);
    if (point["model"] != "ising") continue;
    EXPECT_LT(std::abs(pull(point["standard"]["chi"], 41.40234)), 4);
    EXPECT_LT(relative_error(point["standard"]["chi"]), 3e-3);
  }
  EXPECT_EQ(ask("status", study)["state"], "finished");
}

TEST_P(Format, Version1WithOtherLatticesOpensWholeAndResumes) {
  const Json before = open("format-1-lattices");
  resume("--measurements 3e5");
  const Json after = query(study);
  ASSERT_EQ(after.size(), 2);
  for (std::size_t i = 0; i < after.size(); ++i) {
    EXPECT_GE(after[i]["measurements"], 300'000);
    EXPECT_LT(after[i]["measurements"], 301'500);
    EXPECT_EQ(after[i]["lattice"], before[i]["lattice"]);
    expect_more(before[i], after[i], 3e-3);
  }
}

TEST_P(Format, Version2OpensWholeAndResumes) {
  const Json before = open("format-2");
  resume("--model ising --measurements 3e5");
  resume("--model spin-glass --samples 3000");
  const Json after = query(study);
  ASSERT_EQ(after.size(), 4);
  for (std::size_t i = 0; i < after.size(); ++i) {
    EXPECT_GT(after[i]["measurements"], 10 * before[i]["measurements"].get<long>());
    expect_more(before[i], after[i], 0.01);
  }
}

TEST_P(Format, Version3WithBoxesOpensWholeAndResumes) {
  const Json before = open("format-3-boxes");
  resume("--measurements 2e5");
  const Json after = query(study);
  ASSERT_EQ(after.size(), 3);
  for (std::size_t i = 0; i < after.size(); ++i) {
    for (const char* key : {"shape", "boundary", "wave_vector", "parameters"})
      EXPECT_EQ(after[i].value(key, Json()), before[i].value(key, Json()));
    EXPECT_GE(after[i]["measurements"], 200'000);
    EXPECT_LT(std::abs(pull(before[i]["standard"]["chi"], after[i]["standard"]["chi"]["value"])),
              4);
  }
}

TEST_P(Format, Version3WithAMagnetOpensWholeAndResumes) {
  const Json before = open("format-3-magnet")[0];
  resume("--measurements 1e5");
  const Json after = query(study)[0];
  for (const char* key : {"lattice", "units", "parameters"}) EXPECT_EQ(after[key], before.at(key));
  EXPECT_GE(after["measurements"], 100'000);
  for (const char* name : {"energy", "m_B"})
    EXPECT_LT(std::abs(pull(before["standard"][name], after["standard"][name]["value"])), 4);
}

TEST_P(Format, Version3OpensWholeAndResumes) {
  const Json before = open("format-3");
  resume("--model blume-capel --measurements 1e5", true);
  const Json after = query(study);
  ASSERT_EQ(after.size(), before.size());
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (after[i]["model"] == "blume-capel") expect_more(before[i], after[i], 0.01, true);
  }
}

}  // namespace
}  // namespace fixscale::test
