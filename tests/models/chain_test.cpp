#include <gmock/gmock.h>
#include <algorithm>

#include "fixscale/errors.hpp"
#include "support/growing.hpp"

namespace fixscale::test {
namespace {

/// Every model and update, on lattices with and without regions.
std::vector<std::pair<std::shared_ptr<const Model>, Point>> built_in_points() {
  std::vector<std::pair<std::shared_ptr<const Model>, Point>> points;
  for (const auto& model : built_in_models()) {
    const ModelInfo info = model->info();
    std::map<std::string, double> parameters;
    for (const Parameter& parameter : info.parameters)
      if (parameter.instead_of.empty()) parameters[parameter.name] = parameter.whole ? 3 : 0.8;
    for (const std::string& update : info.updates) {
      if (update == kTempering && update != info.updates[0])
        continue;  // Those are the chains of auto.
      for (const auto& [dim, size] : {std::pair{2, 5}, {2, 24}, {3, 8}}) {
        if (update == kScalar && size > 5) continue;
        const Series series{info.name, dim, parameters, update};
        points.emplace_back(model, Point{series, size, dim == 2 ? 0.44 : 0.22});
      }
    }
    if (!parameters.empty() && info.parameters[0].whole) parameters.begin()->second = 5;
    points.emplace_back(model, Point{{info.name, 3, parameters, info.updates[0], "fcc"}, 3, 0.2});
  }
  return points;
}

/// Also with the clusters that only large lattices grow.
std::vector<std::pair<std::shared_ptr<const Model>, Point>> all_points() {
  auto points = built_in_points();
  const Models growing = growing_models();
  points.emplace_back(growing[0], Point{{"ising", 2, {}, "auto"}, 36, 0.44});
  points.emplace_back(growing[1], Point{{"blume-capel", 3, {{"D", 0.655}}, "auto"}, 10, 0.39});
  return points;
}

/// Some updates, then the measurements of every channel.
std::vector<double> step(const Plan& plan, Chain& chain) {
  chain.update(30);
  std::vector<double> all;
  for (std::size_t c = 0; c < plan.schema.channels.size(); ++c) {
    std::vector<double> table(plan.replicas * plan.schema.channels[c].primaries.size());
    chain.measure(c, table);
    all.insert(all.end(), table.begin(), table.end());
  }
  return all;
}

TEST(Chains, AreTheSameOnEveryVectorTarget) {
  const std::vector<std::string> targets = vector_targets();
  for (const auto& [model, point] : all_points()) {
    std::vector<std::pair<std::vector<double>, std::vector<std::uint64_t>>> outcomes;
    for (const std::string& target : targets) {
      select_vector_target(target);
      ASSERT_EQ(vector_target(), target);
      const auto chain = model->make_chain(point, {7, 0, 0, 0});
      for (int i = 0; i < 20; ++i) chain->warm_up();
      std::vector<double> measured = step(model->plan(point), *chain);
      outcomes.emplace_back(std::move(measured), chain->save());
      EXPECT_TRUE(outcomes.back() == outcomes.front())
          << target << ' ' << point.series.update << ' ' << point.size;
    }
  }
  select_vector_target(targets.front());
}

TEST(VectorTargets, HaveThePortableOneAndTheMachinesOwn) {
  EXPECT_EQ(vector_targets().back(), "portable");
#if defined(__aarch64__)
  EXPECT_THAT(vector_target(), testing::StartsWith("neon"));
#elif defined(__x86_64__)
  EXPECT_EQ(std::ranges::count(vector_targets(), "avx2") > 0, __builtin_cpu_supports("avx2") != 0);
#endif
}

// The digests are those of x86-64. A retuned kernel changes them on all machines.
TEST(Chains, AreTheSameOnEveryProcessor) {
  std::array<std::uint64_t, 4> digests{};
  for (const auto& [model, point] : all_points()) {
    if (point.series.update == kScalar) continue;  // It uses the system's logarithm.
    const auto chain = model->make_chain(point, {7, 0, 0, 0});
    for (int i = 0; i < 20; ++i) chain->warm_up();
    chain->update(30);
    const bool first =
        point.series.lattice.empty() && !model->plan(point).method.starts_with("single");
    const std::size_t kind = point.series.model == "spin-glass" ? 2 : (first ? 0 : 1);
    std::uint64_t& digest = digests[point.series.update == "multicanonical" ? 3 : kind];
    for (const std::uint64_t word : chain->save()) digest = 31 * std::rotl(digest, 7) + word;
  }
  EXPECT_THAT(digests, testing::ElementsAre(3810725054647289598U, 9680103523599742781U,
                                            16048744626336163483U, 2698018065638369961U));
}

TEST(Chains, GoOnIdenticallyAfterSavingAndInAnyBatches) {
  for (const auto& [model, point] : all_points()) {
    const auto whole = model->make_chain(point, {7, 0, 0, 0});
    whole->warm_up();
    whole->update(41);
    auto pieces = model->make_chain(point, {7, 0, 0, 0});
    pieces->warm_up();
    for (const std::uint64_t count : {1U, 17U, 23U}) {
      pieces->update(count);
      const std::vector<std::uint64_t> state = pieces->save();
      pieces = model->make_chain(point, {8, 0, 0, 0});
      pieces->load(state);
    }
    const Plan plan = model->plan(point);
    EXPECT_EQ(step(plan, *whole), step(plan, *pieces)) << point.series.update;
    EXPECT_EQ(whole->cadence(), pieces->cadence());
    EXPECT_EQ(whole->spin_updates(), pieces->spin_updates());
  }
}

TEST(Chains, AsRungsGiveTheirEnergiesAndSwapOnlyTheFlaggedReplicas) {
  for (const auto& [model, point] : all_points()) {
    const Plan plan = model->plan(point);
    if (plan.exchange_every == 0) continue;
    SCOPED_TRACE(point.series.model + " " + std::to_string(point.size));
    const std::array chains{model->make_chain(point, {1, 0, 0, 0}),
                            model->make_chain(point, {2, 0, 0, 0})};
    auto& one = dynamic_cast<TemperedChain&>(*chains[0]);
    auto& other = dynamic_cast<TemperedChain&>(*chains[1]);
    if (plan.schema.quenched) other.copy_samples(one);
    const auto energies = [&](TemperedChain& chain) {
      std::vector<double> all(plan.replicas);
      chain.energies(all);
      return all;
    };
    other.update(5);
    const std::vector<double> measured = step(plan, one);
    const std::vector<std::uint64_t> state = one.save();
    std::array expected{energies(one), energies(other)};
    EXPECT_EQ(one.save(), state);
    std::vector<std::uint8_t> flags(plan.replicas);
    for (std::size_t r = 0; r < plan.replicas; ++r) {
      EXPECT_NEAR(expected[0][r], measured[r * plan.schema.channels[0].primaries.size()], 1e-9);
      flags[r] = r % 3 == 1 ? 1 : 0;
      if (flags[r] == 1) std::swap(expected[0][r], expected[1][r]);
    }
    one.exchange(other, flags);
    EXPECT_EQ(energies(one), expected[0]);
    EXPECT_EQ(energies(other), expected[1]);
  }
}

TEST(Chains, RefuseAStateOfAnotherLength) {
  for (const auto& [model, point] : all_points()) {
    const auto chain = model->make_chain(point, {});
    std::vector<std::uint64_t> state = chain->save();
    state.pop_back();
    EXPECT_THROW(chain->load(state), StoreError);
  }
}

TEST(Auto, AvoidsLanesWhereALargeLatticeHasNoRegions) {
  const auto method = [](int size) {
    return built_in_models()[0]->plan({{"ising", 3, {}, "auto"}, size, 0.22}).method;
  };
  EXPECT_THAT(method(128), testing::HasSubstr("bit-parallel"));
  EXPECT_EQ(method(127), "Swendsen-Wang");
}

}  // namespace
}  // namespace fixscale::test
