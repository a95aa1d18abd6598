#include "support/command.hpp"

#include <algorithm>

namespace fixscale::test {
namespace {

// The expected gains are those of an independent implementation.
TEST(Gain, MatchesAnIndependentImplementation) {
  const Scratch scratch;
  run(scratch / "s",
      "--dim 2 --sizes 32 --update metropolis --measure-every 10 --cluster-every 1 "
      "--measurements 4e6 --blocks 2048 --chains 2 --seed 1");
  const Json fixed = query(scratch / "s", "--no-controls")[0]["fixed"];
  for (const auto& [name, gain] :
       {std::pair{"chi", 28.0}, {"dU4", 40}, {"dU6", 47}, {"dRxi", 4.3}}) {
    EXPECT_NEAR(fixed[name]["gain"].get<double>() / gain, 1, 0.2) << name;
  }
}

TEST(Gain, DependsOnTheCadence) {
  const Scratch scratch;
  for (const auto& [every, gain] : {std::pair{"1", 42.0}, {"20", 7.0}}) {
    run(scratch / every,
        "--dim 2 --sizes 16 --update metropolis --cluster-every 1 --measurements 2e6 --blocks 2048 "
        "--chains 2 --seed 1 --measure-every " +
            std::string(every));
    const Json chi = query(scratch / every, "--no-controls")[0]["fixed"]["chi"];
    EXPECT_NEAR(chi["gain"].get<double>() / gain, 1, 0.25) << every;
  }
}

TEST(Lambda, ComesFromTheLargestSizeAndServesAll) {
  const Scratch scratch;
  const std::string options = "--dim 2 --measurements 2e5 --chains 2 --seed 1 --sizes ";
  run(scratch / "all", options + "6,8,16");
  run(scratch / "largest", options + "16");
  const Json largest = query(scratch / "largest", "--no-damping")[0]["fixed"];
  for (const Json& point : query(scratch / "all", "--sizes 6,8 --no-damping")) {
    EXPECT_EQ(point["lambda_size"], 16);
    for (const char* name : {"chi", "dRxi"}) {
      EXPECT_EQ(point["fixed"][name]["lambda"], largest.at(name).at("lambda"));
    }
  }
}

TEST(Lambda, ServesSmallSizesWhereTheOptimumIsNearlyFlat) {
  const Scratch scratch;
  run(scratch / "s", "--dim 3 --sizes 6,8,16 --measurements 4e5 --chains 2 --seed 1");
  for (const Json& point : query(scratch / "s")) {
    EXPECT_GT(point["fixed"]["dU4"].at("gain"), 1) << point["L"];
    EXPECT_EQ(point["warnings"], Json::array());
  }
}

TEST(Lambda, IsNotLostToDampingWithRescaling) {
  const Scratch scratch;
  run(scratch / "s", "--dim 3 --sizes 6,8,16 --measurements 4e5 --chains 2 --seed 1");
  const Json damped = query(scratch / "s");
  const Json rescaled = query(scratch / "s", "--rescale");
  for (std::size_t i = 0; i < 3; ++i) {
    const Json& fixed = rescaled[i]["fixed"]["dU4"];
    EXPECT_GT(fixed.at("gain"), 1.5 * damped[i]["fixed"]["dU4"]["gain"].get<double>());
    EXPECT_EQ(fixed.at("mu"), rescaled[2]["fixed"]["dU4"]["mu"]);
    EXPECT_EQ(rescaled[i]["warnings"], Json::array());
  }
  // Where there is no damping, both cancel the same noise.
  EXPECT_NEAR(rescaled[2]["fixed"]["chi"]["gain"].get<double>() /
                  damped[2]["fixed"]["chi"]["gain"].get<double>(),
              1, 0.1);
}

// For two couplings, the paper's formula is a ratio that follows from the exported covariances.
TEST(Lambda, IsThePapersOwnWithoutDamping) {
  const Scratch scratch;
  run(scratch / "s", "--dim 3 --sizes 4,16 --measurements 4e5 --chains 2 --seed 1");
  const std::string options =
      "--sizes 16 --no-controls --order 1 --couplings U4,Rxi --define ddU4=d(dU4) --covariance";
  const Json point = query(scratch / "s", options + " --no-damping")[0];
  const Json& names = point["covariance"]["names"];
  const auto cov = [&](const std::string& a, const std::string& b) {
    const auto at = [&](const std::string& name) {
      return static_cast<std::size_t>(std::find(names.begin(), names.end(), "standard." + name) -
                                      names.begin());
    };
    return double{point["covariance"]["matrix"][at(a)][at(b)]};
  };
  const auto slope = [&](const std::string& name) {
    return point["standard"]["d" + name]["value"].get<double>();
  };
  // With lambda = (a - k t, t), the constraint holds for every t, and the variance is a parabola.
  const double a = slope("dU4") / slope("U4");
  const double k = slope("Rxi") / slope("U4");
  const double t =
      (cov("dU4", "Rxi") - k * cov("dU4", "U4") - a * (cov("U4", "Rxi") - k * cov("U4", "U4"))) /
      (cov("Rxi", "Rxi") - 2 * k * cov("U4", "Rxi") + k * k * cov("U4", "U4"));
  const Json& fixed = point["fixed"]["dU4"];
  EXPECT_NEAR(fixed["lambda"]["Rxi"].get<double>() / fixed["lambda"]["U4"].get<double>(),
              t / (a - k * t), 1e-6);
  EXPECT_EQ(fixed["damping"], 0);
  EXPECT_GT(query(scratch / "s", options)[0]["fixed"]["dU4"]["damping"], 0);
}

TEST(Wolff, FreezesAndRecordsItsNumberOfClusters) {
  const Scratch scratch;
  run(scratch / "s", "--dim 3 --sizes 8 --update wolff --measurements 2000 --chains 1 --seed 1");
  const Json first = query(scratch / "s")[0];
  // About a lattice of spins per measurement: V/chi is 5.8.
  EXPECT_NEAR(first["measure_every"].get<double>(), 6.5, 2.5);
  run(scratch / "s", "--measurements 2e5");
  const Json later = query(scratch / "s")[0];
  EXPECT_EQ(later["measure_every"], first["measure_every"]);
  // The mean size of a cluster is chi only if their number does not depend on their sizes.
  const double flips = later["spin_updates"].get<double>() - first["spin_updates"].get<double>();
  EXPECT_NEAR(flips / 198'000 / first["measure_every"].get<double>() /
                  later["standard"]["chi"]["value"].get<double>(),
              1, 0.01);
}

TEST(Thermalization, IsChecked) {
  const Scratch scratch;
  const std::string options = "--dim 2 --sizes 64 --update metropolis --measurements 5000 --seed 1";
  run(scratch / "cold", options + " --thermalize 0");
  EXPECT_THAT(query(scratch / "cold")[0]["warnings"].dump(),
              HasSubstr("thermalisation was too short"));
  run(scratch / "warm", options + " --thermalize 5000");
  EXPECT_THAT(query(scratch / "warm")[0]["warnings"].dump(), testing::Not(HasSubstr("thermalis")));
}

TEST(Thermalization, IsCheckedInEveryShard) {
  const Scratch scratch;
  const std::string options = "--dim 2 --sizes 32 --update metropolis --seed 1 ";
  run(scratch / "s", options + "--chains 1 --measurements 200");
  run(scratch / "s", options + "--chains 8 --measurements 5000 --shard 1 --thermalize 0");
  EXPECT_THAT(query(scratch / "s")[0]["warnings"].dump(),
              HasSubstr("too short: 64 replicas had 0 updates"));
}

}  // namespace
}  // namespace fixscale::test
