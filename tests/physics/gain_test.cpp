#include "support/command.hpp"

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

TEST(Gain, Trap8DependsOnTheCadence) {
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

TEST(Lambda, Trap6ComesFromTheLargestSizeAndServesAll) {
  const Scratch scratch;
  const std::string options = "--dim 2 --measurements 2e5 --chains 2 --seed 1 --sizes ";
  run(scratch / "all", options + "6,8,16");
  run(scratch / "largest", options + "16");
  const Json largest = query(scratch / "largest")[0]["fixed"];
  for (const Json& point : query(scratch / "all", "--sizes 6,8")) {
    EXPECT_EQ(point["lambda_size"], 16);
    for (const char* name : {"chi", "dRxi"}) {
      EXPECT_EQ(point["fixed"][name]["lambda"], largest.at(name).at("lambda"));
    }
  }
}

TEST(Lambda, Trap7ServesSmallSizesWhereTheOptimumIsNearlyFlat) {
  const Scratch scratch;
  run(scratch / "s", "--dim 3 --sizes 6,8,16 --measurements 4e5 --chains 2 --seed 1");
  for (const Json& point : query(scratch / "s")) {
    EXPECT_GT(point["fixed"]["dU4"].at("gain"), 1) << point["L"];
    EXPECT_EQ(point["warnings"], Json::array());
  }
}

TEST(Wolff, Trap4FreezesAndRecordsItsNumberOfClusters) {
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

TEST(Thermalization, Trap5IsChecked) {
  const Scratch scratch;
  const std::string options = "--dim 2 --sizes 64 --update metropolis --measurements 5000 --seed 1";
  run(scratch / "cold", options + " --thermalize 0");
  EXPECT_THAT(query(scratch / "cold")[0]["warnings"].dump(),
              HasSubstr("thermalisation was too short"));
  run(scratch / "warm", options + " --thermalize 5000");
  EXPECT_THAT(query(scratch / "warm")[0]["warnings"].dump(), testing::Not(HasSubstr("thermalis")));
}

}  // namespace
}  // namespace fixscale::test
