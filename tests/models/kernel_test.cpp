#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "models/lattices.hpp"
#include "observables/signs/mean_spins.hpp"
#include "updates/clusters/clusters.hpp"
#include "updates/clusters/flood.hpp"
#include "updates/sign_kernels.hpp"

namespace fixscale::test {
namespace {

constexpr double kBeta = 0.37;
constexpr double kCost = 0.4;

struct NaiveSums {
  SpinSums spins;
  ExchangeSums moves;
  double links = 0;
  Waves means{};  ///< Of the spins, each given its neighbours.
};

/// `spin` of a site is -1, 0 or 1. `bond` of a site and an axis leads to the lower neighbour.
NaiveSums measure_naively(const Geometry& geometry, const auto& spin, const auto& bond,
                          bool empties = true) {
  NaiveSums all;
  auto& [sums, moves, links, means] = all;
  for (std::size_t i = 0; i < geometry.volume; ++i) {
    double field = 0;
    for (std::size_t a = 0; a < geometry.dim; ++a) {
      const std::size_t upper = neighbour(geometry, i, a, 1);
      field += bond(upper, a) * spin(upper) +
               bond(i, a) * spin(neighbour(geometry, i, a, geometry.size - 1));
      links += std::abs(spin(i) * spin(upper));
    }
    add_to_waves(geometry, i, spin(i), sums.waves);
    sums.energy -= spin(i) * field / 2;
    moves.occupied += spin(i) * spin(i);
    const auto weight = [&](double s) { return std::exp(kBeta * s * field - kCost * s * s); };
    const double all_states = weight(1) + weight(-1) + (empties ? weight(0) : 0);
    add_to_waves(geometry, i, (weight(1) - weight(-1)) / all_states, means);
    for (const double next : {-1.0, 0.0, 1.0}) {
      const double rate = weight(next) / (weight(next) + weight(spin(i)));
      const double change = next - spin(i);
      const double gain = -change * field;
      moves.bath_jumps += weight(next) / all_states * change * change;
      moves.bath_energy += weight(next) / all_states * gain;
      const double rising = change > 0 ? rate : 0;
      if (std::abs(change) == 2) {
        sums.rate += rate;
        sums.rate_down += rising;
        sums.energy_rate += rate * gain;
        sums.energy_rate_down += rising * gain;
        sums.energy_spread += rate * gain * gain;
      } else if (change != 0) {
        moves.rise += rising;
        moves.fall += rate - rising;
        moves.energy_rate += rate * gain;
        moves.energy_rise += rising * gain;
        moves.energy_spread += rate * gain * gain;
        moves.filling += next == 0 ? -rate : rate;
      }
    }
  }
  sums.magnetization = sums.waves[0];
  for (const double wave : std::span(sums.waves).subspan(1))
    sums.mode += wave * wave / static_cast<double>(geometry.dim);
  return all;
}

void expect_close(double got, double expected) {
  EXPECT_NEAR(got, expected, 1e-8 * (1 + std::abs(expected)));
}

void expect_same(const SpinSums& got, const SpinSums& expected) {
  EXPECT_EQ(got.energy, expected.energy);
  EXPECT_EQ(got.magnetization, expected.magnetization);
  expect_close(got.mode, expected.mode);
  for (const auto member : kSharedSums) expect_close(got.*member, expected.*member);
}

void expect_same(const Waves& got, const Waves& expected) {
  for (std::size_t k = 0; k < got.size(); ++k) expect_close(got[k], expected[k]);
}

// Whole lattices, regions along some axes or all, and layouts that leave lanes empty.
INSTANTIATE_TEST_SUITE_P(Sizes, Lattices,
                         testing::ValuesIn(std::vector<std::pair<int, int>>{{2, 3},
                                                                            {2, 7},
                                                                            {2, 8},
                                                                            {2, 12},
                                                                            {2, 25},
                                                                            {2, 32},
                                                                            {2, 49},
                                                                            {2, 100},
                                                                            {3, 3},
                                                                            {3, 5},
                                                                            {3, 8},
                                                                            {3, 15},
                                                                            {3, 16},
                                                                            {3, 24},
                                                                            {3, 14},
                                                                            {3, 32},
                                                                            {3, 40}}));

TEST_P(Lattices, BothMeasurementsMatchANaiveOne) {
  const SiteShares shares(GetParam().first, GetParam().second, kBeta);
  std::vector<SpinSums> sums(layout.replicas());
  measure_lanes(layout, shares, {spins}, sums);
  std::vector<Waves> means(layout.replicas());
  MeanSpins(kBeta, std::nullopt).measure(layout, shares, {spins}, sums, means);
  SpinBits bits(geometry);
  for (std::size_t replica = 0; replica < layout.replicas(); ++replica) {
    const Sites sites = replica_of(spins, replica);
    const auto spin = [&](std::size_t i) { return 1 - 2.0 * sites[i]; };
    const NaiveSums naive = measure_naively(geometry, spin, [](auto...) { return 1; }, false);
    expect_same(sums[replica], naive.spins);
    expect_same(sums[replica].waves, naive.spins.waves);
    expect_same(means[replica], naive.means);
    expect_same(measure_sites(shares, sites, bits), naive.spins);
  }
}

TEST_P(Lattices, HolesAndSignsAreMeasuredLikeInANaiveCode) {
  for (const bool holes : {true, false}) {
    LaneSpins lattice;
    Words& drawn = holes ? lattice.occupied : lattice.negative;
    drawn.resize(spins.size() * (holes ? 1 : geometry.dim));
    draw_bernoulli(streams, Probability(0.7), drawn);
    for (std::size_t i = 0; holes && i < spins.size(); ++i) spins[i] &= drawn[i];
    lattice.down = spins;
    std::vector<SpinSums> sums(layout.replicas());
    std::vector<ExchangeSums> exchanges(holes ? layout.replicas() : 0);
    const SiteShares shares(GetParam().first, GetParam().second, kBeta, kCost);
    measure_lanes(layout, shares, lattice, sums, exchanges);

    const std::size_t replica = layout.replicas() - 1;
    const Sites down = replica_of(spins, replica);
    std::vector<Sites> kind;
    for (auto plane = drawn.begin(); plane != drawn.end(); plane += std::ssize(spins)) {
      kind.push_back(replica_of(Words(plane, plane + std::ssize(spins)), replica));
    }
    const auto spin = [&](std::size_t i) {
      return holes && kind[0][i] == 0 ? 0.0 : 1 - 2.0 * down[i];
    };
    const auto bond = [&](std::size_t upper, std::size_t a) {
      return holes ? 1 : 1 - 2.0 * kind[a][upper];
    };
    const NaiveSums naive = measure_naively(geometry, spin, bond);
    expect_same(sums[replica], naive.spins);
    expect_same(sums[replica].waves, naive.spins.waves);
    std::vector<double> links(layout.replicas());
    count_links(layout, lattice, links);
    EXPECT_EQ(links[replica], naive.links);
    if (!holes) continue;
    for (const auto member : kExchangeSums)
      expect_close(exchanges[replica].*member, naive.moves.*member);
    std::vector<Waves> means(layout.replicas());
    MeanSpins(kBeta, kCost).measure(layout, shares, lattice, sums, means);
    expect_same(means[replica], naive.means);
  }
}

TEST_P(Lattices, AFloodMarksExactlyTheClustersOfItsSeeds) {
  Words bonds(spins.size() * geometry.dim);
  draw_bonds(layout, Probability(geometry.dim == 2 ? 0.98 : 0.5), {spins}, streams, bonds);
  Words seeds(spins.size());
  draw_bernoulli(streams, Probability(0.02), seeds);
  Words marks = seeds;
  flood(layout, bonds, marks);

  for (const std::size_t replica :
       {std::size_t{0}, layout.replicas() / 2 + 1, layout.replicas() - 1}) {
    const Sites sites = replica_of(spins, replica);
    const auto links = links_of(bonds, replica);
    Sites expected = replica_of(seeds, replica);
    for (Sites before; before != expected;) {
      before = expected;
      for (const auto& [i, j] : links) expected[i] = expected[j] = expected[i] | expected[j];
    }
    for (const auto& [i, j] : links) ASSERT_EQ(sites[i], sites[j]);
    EXPECT_GT(links.size(), sites.size() / 4);
    EXPECT_EQ(replica_of(marks, replica), expected);
  }
}

TEST_P(Lattices, ReplicasNeverCoalesce) {
  LaneSpins lattice{Words(spins.size())};
  flip_sweeps(layout, Acceptance(layout.dim(), geometry.dim == 2 ? 0.3 : 0.2), 200, streams,
              lattice);
  std::set<Sites> distinct;
  for (std::size_t r = 0; r < layout.replicas(); ++r) distinct.insert(replica_of(lattice.down, r));
  // Replicas of the smallest lattices also meet by chance.
  EXPECT_GE(distinct.size(), geometry.volume < 64 ? layout.replicas() / 8 : layout.replicas());
}

// From some states no flip of a strict sweep raises the energy, so it flips every spin, for ever.
TEST(Metropolis, EscapesFromStatesThatAnOrderedSweepWouldCycleThrough) {
  const LaneLayout layout(2, 4);
  const auto strict_sweep = [](unsigned state) -> std::optional<unsigned> {
    for (unsigned i = 0; i < 16; ++i) {
      unsigned opposed = 0;
      for (const unsigned j :
           {(i & 12) | (i + 1) % 4, (i & 12) | (i + 3) % 4, (i + 4) % 16, (i + 12) % 16}) {
        opposed += (state >> i ^ state >> j) & 1;
      }
      if (opposed < 2) return std::nullopt;
      state ^= 1U << i;
    }
    return state;
  };
  unsigned trapped = 0;
  while (trapped < 1U << 16 && strict_sweep(strict_sweep(trapped).value_or(0)) != trapped)
    ++trapped;
  ASSERT_LT(trapped, 1U << 16);

  Words spins(16 * kColumns);
  for (std::size_t i = 0; i < spins.size(); ++i)
    spins[i] = (trapped >> i / kColumns & 1) != 0 ? ~0ULL : 0;
  LaneStreams streams({1, 0, 0, 0}, Purpose::update);
  LaneSpins lattice{spins};
  flip_sweeps(layout, Acceptance(2, 0.44), 600, streams, lattice);
  std::vector<SpinSums> sums(layout.replicas());
  measure_lanes(layout, SiteShares(2, 4, 0.44), lattice, sums);
  double energy = 0;
  for (const SpinSums& replica : sums) energy += replica.energy / 16 / 512;
  EXPECT_NEAR(energy, -1.5628, 4 * 0.51 / std::sqrt(512));
}

TEST(Clusters, CountOddWindingsOnly) {
  LaneStreams streams({1, 0, 0, 0}, Purpose::update);
  const auto unwound = [&](int size, auto is_down) {
    const Geometry geometry(2, size);
    Sites sites(geometry.volume);
    for (int i = 0; i < size * size; ++i)
      sites[static_cast<std::size_t>(i)] = is_down(i % size, i / size);
    return Clusters(geometry, 100).build(sites, streams).unwound;
  };
  EXPECT_EQ(unwound(6, [](int, int) { return false; }), 0);
  EXPECT_EQ(unwound(6, [](int x, int y) { return (x + y) % 2 == 0; }), 1);
  EXPECT_EQ(unwound(6, [](int x, int) { return x < 3; }), 0.5);
  EXPECT_EQ(unwound(6, [](int x, int y) { return (x + y) % 6 < 3; }), 0);
  // These stripes wind twice around one direction while they wind once around the other.
  EXPECT_EQ(unwound(12, [](int x, int y) { return (x + 2 * y) % 12 < 6; }), 0.5);
}

}  // namespace
}  // namespace fixscale::test
