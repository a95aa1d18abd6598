#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "catalogue/catalogue.hpp"
#include "fixscale/models.hpp"
#include "spins/plain.hpp"
#include "support/descriptions.hpp"
#include "support/magnets.hpp"

namespace fixscale::test {
namespace {

DescribedModel model_named(const std::string& name) {
  const std::vector<DescribedModel> all = described_models();
  return *std::ranges::find(all, name,
                            [](const DescribedModel& model) { return model.info().name; });
}

/// Some updates, then the tables of all channels.
std::vector<std::vector<double>> tables_after(const Plan& plan, Chain& chain,
                                              std::uint64_t updates) {
  chain.update(updates);
  std::vector<std::vector<double>> tables;
  for (const Channel& channel : plan.schema.channels) {
    tables.emplace_back(plan.replicas * channel.primaries.size());
    chain.measure(tables.size() - 1, tables.back());
  }
  return tables;
}

TEST(Descriptions, ChangeTheirEnergyByWhatAMoveSays) {
  std::mt19937 random(1);
  for (int n = 0; n < 100; ++n) {
    Drawn drawn(random);
    drawn.parameters.insert({{kField, 0.37}, {kOccupancy, 0.8}});
    SCOPED_TRACE(drawn.options());
    PlainSpins spins(model_named(drawn.model).description(drawn.point()), {1, 0, 0, 0});
    spins.draw_samples();
    spins.start(Start::halves);
    PlainSpins::Configuration& own = spins.replicas.back();
    double moved = 0;
    for (std::size_t i = 0; i < 8 * own.size(); ++i) {
      const std::size_t site = i % own.size();
      const SpinVector to = spins.propose(own[site]);
      const double before = spins.energy(own);
      const double change = spins.energy_change(own, site, to);
      own[site] = to;
      ASSERT_NEAR(spins.energy(own) - before, change, 1e-10 * (1 + std::abs(before)));
      moved += std::abs(change);
    }
    EXPECT_GT(moved, 0);
  }
}

void expect_one_chain(const DescribedModel& model, const Point& point) {
  const Plan plan = model.plan(point);
  std::vector<std::pair<std::vector<std::vector<double>>, std::vector<std::uint64_t>>> outcomes;
  for (const std::string& target : vector_targets()) {
    select_vector_target(target);
    auto chain = model.make_chain(point, {7, 0, 0, 0});
    chain->warm_up();
    chain->update(5);
    if (outcomes.empty()) {
      const std::vector<std::uint64_t> state = chain->save();
      chain = model.make_chain(point, {8, 0, 0, 0});
      chain->load(state);
    }
    const auto tables = tables_after(plan, *chain, 19);
    outcomes.emplace_back(tables, chain->save());
    EXPECT_TRUE(outcomes.back() == outcomes.front()) << target;
  }
  select_vector_target(vector_targets().front());
}

TEST(Descriptions, GiveTheSameChainOnEveryVectorTargetAndAfterSaving) {
  std::mt19937 random(2);
  for (int n = 0; n < 60; ++n) {
    Drawn drawn(random);
    if (n % 6 == 0 && drawn.size == 4 && drawn.extents.size() == 2)
      drawn.size = 64;  // With regions.
    SCOPED_TRACE(drawn.options());
    expect_one_chain(model_named(drawn.model), drawn.point());
  }
}

TEST(Descriptions, WithTensorsGiveTheSameChainOnEveryVectorTargetAndAfterSaving) {
  for (const auto& [symmetry, size] : {std::pair{"none", 11}, {"mirrors", 48}, {"axial", 5}}) {
    const Lattice lattice = parse_lattice(anisotropic_cell(symmetry));
    Series series{"heisenberg", 2, {{kField, 0.02}}, "auto", lattice.name, lattice.cell};
    series.boundary = "antiperiodic,open";
    if (size == 5) series.parameters = {{kOccupancy, 0.9}};
    expect_one_chain(model_named("heisenberg"), {series, size, 0.9});
  }
}

/// Of each control: the mean over the replicas, in errors from their scatter.
std::map<std::string, double> pulls_of_controls(const DescribedModel& model, const Point& point,
                                                int steps) {
  const Plan plan = model.plan(point);
  const std::vector<std::string>& names = plan.schema.channels.at(1).primaries;
  std::vector<std::array<double, 2>> sums(names.size());
  const std::size_t chains = (128 + plan.replicas - 1) / plan.replicas;
  for (std::uint64_t n = 0; n < chains; ++n) {
    const auto chain = model.make_chain(point, {3, 0, 0, n});
    for (std::uint64_t step = 0; step < plan.warm_up_steps; ++step) chain->warm_up();
    std::vector<double> totals(plan.replicas * names.size());
    for (int step = 0; step < steps; ++step)
      std::ranges::transform(totals, tables_after(plan, *chain, plan.measure_every)[1],
                             totals.begin(), std::plus<>());
    for (std::size_t i = 0; i < totals.size(); ++i) {
      sums[i % names.size()][0] += totals[i];
      sums[i % names.size()][1] += totals[i] * totals[i];
    }
  }
  std::map<std::string, double> pulls;
  for (std::size_t i = 0; i < names.size(); ++i) {
    // The replicas of a sample share that one.
    if (names[i] != "excess") pulls[names[i]] = sums[i][0] / std::sqrt(sums[i][1]);
  }
  return pulls;
}

// A control is the rate of a move, so this also checks the vector kernels' changes of the energy.
TEST(Descriptions, HaveControlsWhoseMeansAreZero) {
  std::mt19937 random(3);
  double squares = 0;
  double count = 0;
  for (int n = 0; n < 80; ++n) {
    Drawn drawn(random);
    if (drawn.model == "spin-glass") continue;
    drawn.beta = 0.3;
    for (const auto& [name, pull] :
         pulls_of_controls(model_named(drawn.model), drawn.point(), 200)) {
      EXPECT_LT(std::abs(pull), 4) << name << " of " << drawn.options();
      squares += pull * pull;
      ++count;
    }
  }
  EXPECT_NEAR(squares / count, 1, 0.4);
}

TEST(Descriptions, MayHaveHundredsOfNeighboursWithDifferentCouplings) {
  std::string text = "vector = 1 0\nvector = 0 1\nsite = A 0 0\n";
  for (int i = 1; i <= 7 * 15 + 7; ++i) {
    const int x = (i + 7) % 15 - 7;
    const int y = (i + 7) / 15;
    text += "link = A A " + std::to_string(x) + " " + std::to_string(y) +
            " J=" + std::to_string((i % 5 == 0 ? -0.3 : 1) / (x * x + 1.1 * y * y)) + "\n";
  }
  const Lattice lattice = parse_lattice(text);
  for (const char* name : {"ising", "heisenberg"}) {
    const Point point{{name, 2, {}, "auto", lattice.name, lattice.cell}, 8, 0.12};
    const auto pulls = pulls_of_controls(model_named(name), point, 20);
    EXPECT_GE(pulls.size(), 4);
    for (const auto& [control, pull] : pulls)
      EXPECT_LT(std::abs(pull), 4) << name << ' ' << control;
  }
}

}  // namespace
}  // namespace fixscale::test
