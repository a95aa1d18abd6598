#include <fmt/format.h>
#include <algorithm>

#include "fixscale/stream.hpp"
#include "support/command.hpp"

namespace fixscale::test {
namespace {

/// Independent random numbers. The primaries a, b and c have the means 1, 2 and 3, and move with x.
class ToyChain : public Chain {
 public:
  ToyChain(std::vector<std::string> measured, const StreamKey& key)
      : measured_(std::move(measured)), random_(key, Purpose::update) {}

  void warm_up() override {}
  void update(std::uint64_t /*count*/) override {}
  void measure(std::size_t /*channel*/, std::span<double> table) override {
    const auto noise = [&] { return random_.uniform() - random_.uniform(); };
    const double x = noise();
    const std::map<std::string, double> values{
        {"x", x}, {"a", 1 + x + noise()}, {"b", 2 + x + noise()}, {"c", 3 + x + noise()}};
    std::ranges::transform(measured_, table.data(),
                           [&](const auto& name) { return values.at(name); });
  }
  [[nodiscard]] double spin_updates() const override { return 0; }
  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    return {random_.state.begin(), random_.state.end()};
  }
  void load(std::span<const std::uint64_t> state) override {
    std::ranges::copy(state, random_.state.begin());
  }

 private:
  std::vector<std::string> measured_;
  ScalarStream random_;
};

/// A user's model as it stands after some edit.
struct Toy : Model {
  explicit Toy(const std::vector<std::string>& primaries) : measured(primaries) {
    edited.measure_every = 1;
    edited.schema = {{{"main", primaries, "x", "-beta"}}, {{"A", "a", Role::observable}}};
    if (std::ranges::count(primaries, "b") > 0)
      edited.schema.quantities.push_back({"B", "b", Role::coupling, 2});
    if (std::ranges::count(primaries, "c") > 0)
      edited.schema.quantities.push_back({"C", "c", Role::coupling, 3});
  }

  [[nodiscard]] ModelInfo info() const override { return {"toy", "", {2}, {"exact"}}; }
  [[nodiscard]] Plan plan(const Point& /*point*/) const override { return edited; }
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& /*point*/,
                                                  const StreamKey& key) const override {
    return std::make_unique<ToyChain>(measured, key);
  }

  Plan edited;
  std::vector<std::string> measured;
};

class EditedModel : public testing::Test {
 protected:
  EditedModel() { EXPECT_EQ(run_toy(original, study, "--sizes 4 --measurements 2000").code, 0); }

  static Reply run_toy(const Toy& toy, const Path& folder, const std::string& options) {
    return call(words_of("run", folder, "--beta 1 --seed 1 --chains 2 " + options),
                {std::make_shared<Toy>(toy)});
  }

  Scratch scratch;
  Path study = scratch / "study";
  Toy original{{"x", "a", "b"}};
  Toy extended{{"c", "b", "x", "a"}};
};

TEST_F(EditedModel, GoesOnWithReorderedAndAddedPrimariesAsIfUnedited) {
  ASSERT_EQ(run_toy(extended, study, "--measurements 8000").code, 0);
  ASSERT_EQ(run_toy(original, scratch / "unedited", "--sizes 4 --measurements 8000").code, 0);
  EXPECT_EQ(numbers(study), numbers(scratch / "unedited"));
}

TEST_F(EditedModel, GivesNewPointsItsNewPrimariesButFixesOnlyWhatAllSizesHave) {
  extended.edited.schema.quantities[1].target = 2.01;
  ASSERT_EQ(run_toy(extended, study, "--sizes 8").code, 0);
  const Json points = query(study);
  EXPECT_LT(std::abs(pull(points[1]["standard"]["C"], 3)), 4);
  EXPECT_FALSE(points[0]["standard"].contains("C"));
  for (const Json& point : points) {
    EXPECT_EQ(point["fixed"]["A"]["lambda"], Json({{"B", 1}}));
    EXPECT_EQ(point["fixed"]["A"]["target"], 2);
  }
}

TEST_F(EditedModel, PoolsOldAndNewChainsByName) {
  ASSERT_EQ(run_toy(extended, scratch / "later", "--sizes 4 --measurements 6000 --shard 1").code,
            0);
  ASSERT_EQ(call({"merge", scratch / "all", scratch / "later", study}).code, 0);
  ASSERT_EQ(run_toy(original, study, "--sizes 4 --measurements 6000 --shard 1").code, 0);
  const Json point = query(scratch / "all")[0];
  const Json expected = query(study)[0];
  for (const char* key : {"measurements", "standard", "fixed", "tau_int"})
    EXPECT_EQ(point[key], expected[key]);
  EXPECT_THAT(point["warnings"].dump(), HasSubstr("the primary c is left out"));
}

TEST_F(EditedModel, KeepsItsDataUnderAnotherLayoutAndDrawsNewNumbers) {
  const Json before = query(study)[0];
  Toy rebuilt({"x", "a"});
  rebuilt.edited.layout = "second";
  EXPECT_THAT(run_toy(rebuilt, study, "--measurements 4000").err, HasSubstr("new chains"));
  const Json after = query(study)[0];
  EXPECT_EQ(after["measurements"], 4000);
  EXPECT_EQ(after["chains"], 4);
  EXPECT_GT(std::abs(pull(after["standard"]["A"], before["standard"]["A"]["value"])), 1e-6);
  EXPECT_LT(std::abs(pull(after["standard"]["A"], 1)), 4);
  // The variance of a is 1/3.
  EXPECT_NEAR(after["standard"]["A"]["error"].get<double>() * std::sqrt(3 * 4000), 1, 0.15);
}

TEST_F(EditedModel, IsRefusedWithTheDifferenceIfItCannotGoOn) {
  std::vector<std::pair<Toy, std::string>> cases{
      {Toy({"x", "a"}), "the primary b is not measured"}};
  cases.emplace_back(original, "the weight of x is exp((beta)*x) instead of exp((-beta)*x)")
      .first.edited.schema.channels[0]
      .exponent = "beta";
  cases.emplace_back(original, "A is 'a/V' instead of 'a'")
      .first.edited.schema.quantities[0]
      .formula = "a/V";
  cases.emplace_back(original, "2 replicas instead of 1").first.edited.replicas = 2;
  const Json before = numbers(study);
  for (const auto& [toy, difference] : cases) {
    for (const char* options : {"--measurements 8000", "--sizes 8"}) {
      const Reply reply = run_toy(toy, study, options);
      EXPECT_EQ(reply.code, 2);
      EXPECT_THAT(reply.err, HasSubstr(difference));
    }
  }
  EXPECT_EQ(numbers(study), before);
}

TEST_F(EditedModel, IsStoppedIfItMeasuresMoreOrLessThanItsSchemaSays) {
  original.measured = {"x", "a", "b", "c"};
  EXPECT_THAT(run_toy(original, study, "--measurements 8000").err,
              HasSubstr("more than the 3 primaries"));
  original.measured = {"x", "a"};
  EXPECT_THAT(run_toy(original, study, "--measurements 8000").err,
              HasSubstr("no number for its primary b"));
  EXPECT_EQ(query(study)[0]["measurements"], 2000);
}

}  // namespace
}  // namespace fixscale::test
