#include <fmt/format.h>

#include <cmath>

#include "fixscale/stream.hpp"
#include "support/command.hpp"

namespace fixscale::test {
namespace {

class Ladders : public testing::Test {
 protected:
  Scratch scratch;
  Path study = scratch / "study";
  const std::string glass = "--model spin-glass --dim 3 --sizes 4 --seed 1 --chains 2 --blocks 64 ";
};

TEST_F(Ladders, AreFilledInUntilNeighboursExchange) {
  run(study, "--dim 2 --sizes 16 --beta 0.2,0.6 --update tempering --measurements 2e4 --seed 1");
  const Json ladder = ask("status", study)["ladders"].at(0);
  EXPECT_GT(ladder["rungs"].size(), 5);
  EXPECT_EQ(ladder["rungs"].front(), 0.2);
  EXPECT_EQ(ladder["rungs"].back(), 0.6);
  for (const double accepted : ladder["acceptance"]) EXPECT_GT(accepted, 0.15);
  EXPECT_EQ(query(study).size(), 2);
}

TEST_F(Ladders, GoOnAsAWholeAndLeaveLaterBetasToAnother) {
  run(study, glass + "--beta 0.8,0.9 --samples 128");
  run(study, "--beta 0.9,1.0 --samples 256");
  run(scratch / "whole", glass + "--beta 0.8,0.9 --samples 256");
  Json points = numbers(study, "--fix U4");
  EXPECT_EQ(points[2]["samples"], 256);
  points.erase(2);
  EXPECT_EQ(points, numbers(scratch / "whole", "--fix U4"));
  EXPECT_EQ(ask("status", study)["ladders"].size(), 2);
}

TEST_F(Ladders, OfShardsMergeIntoTheNumbersOfOneStudy) {
  for (const char* shard : {"0", "1"}) {
    const std::string options = glass + "--beta 0.8,0.9 --shard " + shard;
    run(study, options + " --samples 256");
    run(scratch / shard, options + " --samples 256");
    run(scratch / "early", options + " --samples 128");
  }
  ASSERT_EQ(call({"merge", scratch / "all", scratch / "early", scratch / "1", scratch / "0"}).code,
            0);
  EXPECT_EQ(numbers(scratch / "all"), numbers(study));
  EXPECT_EQ(ask("status", scratch / "all")["ladders"], ask("status", study)["ladders"]);
  for (const Path& folder : {study, scratch / "all"}) run(folder, "--samples 384");
  EXPECT_EQ(numbers(scratch / "all"), numbers(study));
}

TEST_F(Ladders, ThatShareOnlyTheirRandomNumbersAreNotMerged) {
  run(study, glass + "--beta 0.8,0.9 --samples 128");
  run(scratch / "other", glass + "--beta 0.7,0.9 --samples 256");
  const Json before = numbers(study);
  EXPECT_THAT(call({"merge", study, scratch / "other"}).err, HasSubstr("is on another ladder"));
  EXPECT_EQ(numbers(study), before);
}

TEST_F(Ladders, ThatAreTooLargeAreRefused) {
  for (const auto& [options, cause] :
       {std::pair{"--sizes 4 --beta 0.1:0.5:256", "too many for one ladder"},
        {"--sizes 400 --beta 0.01,3", "needs more than 256 rungs"},
        {"--sizes 128 --beta 0.1,0.3 --blocks 32 --memory 2M", "a ladder needs"}}) {
    const Reply reply = call("run", study, fmt::format("--dim 2 --update tempering {}", options));
    EXPECT_EQ(reply.code, 2);
    EXPECT_THAT(reply.err, HasSubstr(cause));
    EXPECT_TRUE(!std::filesystem::exists(study) || files_named(study, "manifest.h5").empty());
  }
}

/// One particle on the sites -8 to 8, in two wells of different depths with a high wall between.
double well_energy(int x) { return std::abs(std::abs(x) - 8) * 3.0 + (x > 0 ? 1 : 0); }

class WellChain : public TemperedChain {
 public:
  WellChain(double beta, const StreamKey& key) : beta_(beta), random_(key, Purpose::update) {}

  void warm_up() override { update(50); }
  void update(std::uint64_t count) override {
    for (; count > 0; --count) {
      const int next = x_ + (random_.uniform() < 0.5 ? 1 : -1);
      if (std::abs(next) <= 8 &&
          random_.uniform() < std::exp(beta_ * (well_energy(x_) - well_energy(next))))
        x_ = next;
    }
  }
  void measure(std::size_t /*channel*/, std::span<double> table) override {
    table[0] = well_energy(x_);
    table[1] = x_ > 0 ? 1 : 0;
  }
  void energies(std::span<double> of_replicas) override { of_replicas[0] = well_energy(x_); }
  void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) override {
    if (flags[0] == 1) std::swap(x_, static_cast<WellChain&>(other).x_);
  }
  [[nodiscard]] double spin_updates() const override { return 0; }
  [[nodiscard]] std::vector<std::uint64_t> save() const override { return {0}; }
  void load(std::span<const std::uint64_t> /*state*/) override {}

 private:
  double beta_;
  ScalarStream random_;
  int x_ = 8;
};

struct Wells : Model {
  [[nodiscard]] ModelInfo info() const override { return {"wells", "", {2}, {kTempering}}; }
  [[nodiscard]] Plan plan(const Point& /*point*/) const override {
    return {.schema = {{{"main", {"e", "right"}, "e", "-beta"}}, {{"share", "right"}}},
            .method = "Metropolis",
            .warm_up_steps = 20,
            .measure_every = 50,
            .exchange_every = exchange_every,
            .hottest_beta = 0.05};
  }
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return std::make_unique<WellChain>(point.beta, key);
  }

  std::uint64_t exchange_every = 50;
};

TEST_F(Ladders, TakeAUsersModelOverAWallIfItOptsIn) {
  const auto share_with = [&](std::uint64_t exchange_every) {
    auto model = std::make_shared<Wells>();
    model->exchange_every = exchange_every;
    const Path folder = scratch / std::to_string(exchange_every);
    EXPECT_EQ(
        call(words_of("run", folder, "--sizes 4 --beta 1.5 --seed 1 --chains 2 --measurements 1e5"),
             {model})
            .code,
        0);
    return query(folder)[0]["standard"]["share"];
  };
  const Json tempered = share_with(50);
  EXPECT_LT(std::abs(pull(tempered, 1 / (1 + std::exp(1.5)))), 4);
  EXPECT_LT(tempered["error"], 0.01);
  EXPECT_EQ(share_with(0)["value"], 1);
}

}  // namespace
}  // namespace fixscale::test
