#include <gmock/gmock.h>

#include <complex>
#include <cstring>
#include <numbers>
#include <numeric>
#include <random>

#include "continuous/vector_chain.hpp"
#include "observables/colours/colour_meter.hpp"
#include "fixscale/models.hpp"

// The kernels for any lattice against scalar code, on lattices that are cut into regions.

namespace fixscale::test {
namespace {

UnitCell far_reaching_cell() {
  return parse_cell(
      "vector = 1 0\nvector = 0.3 1\nsite = A 0 0\nsite = B 0.5 1/3\nlink = A B 0 0\nlink = A B -2 "
      "1 J=0.5\nlink = B B 1 0\nlink = A A 1 -1 J=0.5");
}

/// The sites of one replica, numbered row after row.
struct WholeLattice {
  explicit WholeLattice(const RowLattice& rows) : lattice(rows) {
    const UnitCell& cell = rows.cell();
    const auto size = static_cast<int>(rows.size());
    for (std::size_t site = 0; site < rows.volume(); ++site) {
      for (std::size_t l = 0; l < cell.links.size(); ++l) {
        if (cell.links[l].from != site / rows.size() % rows.kinds()) continue;
        std::size_t other = 0;
        for (std::size_t a = cell.dim(); a-- > 0;) {
          if (a == 0) other = other * rows.kinds() + cell.links[l].to;
          other = other * rows.size() +
                  static_cast<std::size_t>((coordinate(site, a) + cell.links[l].offset[a] + size) %
                                           size);
        }
        edges.push_back({site, other, l});
      }
    }
  }

  [[nodiscard]] int coordinate(std::size_t site, std::size_t axis) const {
    for (std::size_t a = 0; a < axis; ++a) site /= lattice.size() * (a == 0 ? lattice.kinds() : 1);
    return static_cast<int>(site % lattice.size());
  }
  [[nodiscard]] std::size_t row(std::size_t site) const { return site / lattice.size(); }
  [[nodiscard]] std::size_t x(std::size_t site) const { return site % lattice.length(); }
  [[nodiscard]] std::size_t word(std::size_t site) const {
    return lattice.first_word(row(site)) + x(site);
  }
  [[nodiscard]] std::size_t lane(std::size_t site, std::size_t lanes, std::size_t replica) const {
    return site % lattice.size() / lattice.length() * (lanes / lattice.regions()) + replica;
  }

  /// The energy, M^2 and the mode of these vectors.
  [[nodiscard]] std::array<double, 3> measure(const std::vector<std::vector<double>>& spins) const {
    std::array<double, 3> sums{};
    const UnitCell& cell = lattice.cell();
    for (const auto& [from, to, link] : edges)
      sums[0] -= cell.links[link].coupling *
                 std::inner_product(spins[from].begin(), spins[from].end(), spins[to].begin(), 0.0);
    for (std::size_t i = 0; i < spins[0].size() * (cell.dim() + 1); ++i) {
      const std::size_t axis = i / spins[0].size();
      std::complex<double> wave;
      for (std::size_t site = 0; site < spins.size(); ++site) {
        const double place = axis < cell.dim() ? coordinate(site, axis) +
                                                     cell.sites[row(site) % lattice.kinds()][axis]
                                               : 0;
        wave += spins[site][i % spins[0].size()] *
                std::polar(1.0, 2 * std::numbers::pi * place / static_cast<double>(lattice.size()));
      }
      sums[axis < cell.dim() ? 2 : 1] +=
          std::norm(wave) / static_cast<double>(axis < cell.dim() ? cell.dim() : 1);
    }
    return sums;
  }

  const RowLattice& lattice;
  std::vector<std::array<std::size_t, 3>> edges;
};

class RowKernels : public testing::TestWithParam<std::tuple<const char*, int, int, std::size_t>> {
 protected:
  void TearDown() override { select_vector_target(vector_targets().front()); }

  static RowLattice lattice() {
    const auto [name, dim, size, regions] = GetParam();
    return {name[0] == '*' ? far_reaching_cell() : cell_of({"", dim, {}, "", name}), size, regions};
  }
};
INSTANTIATE_TEST_SUITE_P(Cells, RowKernels,
                         testing::Values(std::tuple("*", 2, 12, 4U),
                                         std::tuple("kagome", 2, 16, 8U),
                                         std::tuple("triangular", 2, 37, 1U),
                                         std::tuple("diamond", 3, 4, 2U),
                                         std::tuple("", 4, 4, 2U)));

template <class Integer, std::size_t kWidth>
void check_flood(const RowLattice& lattice) {
  const WholeLattice whole(lattice);
  RowFlood<Integer, kWidth> flood(lattice);
  std::mt19937_64 random(1);
  for (const auto& [from, to, link] : whole.edges) {
    for (std::size_t k = 0; k < kWidth; ++k)
      flood.bonds(whole.row(from), link)[whole.x(from) * kWidth + k] =
          static_cast<Integer>(random() & (random() | ~random()));
  }
  ScalarStream choices({}, Purpose::choice);
  flood.seed(5, choices);
  RowFlood<Integer, kWidth> before = flood;
  spread(flood);
  for (std::size_t replica = 0; replica < flood.kBits / lattice.regions(); replica += 3) {
    const auto bit = [&](const Integer* row, std::size_t site) {
      return (row[whole.x(site) * kWidth + replica % kWidth] >>
                  whole.lane(site, flood.kBits, replica) &
              1) != 0;
    };
    std::vector<bool> expected, found;
    for (std::size_t site = 0; site < lattice.volume(); ++site) {
      expected.push_back(bit(before.marks(whole.row(site)), site));
      found.push_back(bit(flood.marks(whole.row(site)), site));
    }
    ASSERT_GE(std::ranges::count(expected, true), 4);
    for (bool grown = true; std::exchange(grown, false);) {
      for (const auto& [from, to, link] : whole.edges) {
        if (expected[from] != expected[to] && bit(before.bonds(whole.row(from), link), from))
          expected[from] = expected[to] = grown = true;
      }
    }
    EXPECT_EQ(found, expected) << replica;
  }
}

TEST_P(RowKernels, FloodAsAScalarSearchDoes) {
  for (const std::string& target : vector_targets()) {
    select_vector_target(target);
    check_flood<std::uint16_t, 1>(lattice());
    check_flood<std::uint64_t, 8>(lattice());
  }
}

// The energy is found through the ghosts, so it also shows whether the sweeps keep those right.
TEST_P(RowKernels, MeasureColoursAsScalarCodeDoes) {
  for (const std::size_t q : {2U, 3U, 11U}) {
    Colours colours(lattice(), {q}, 0.3);
    LaneStreams streams({}, Purpose::update);
    ReflectionChoices choices;
    for (std::size_t sweep = 0; sweep < 6; ++sweep) {
      std::ranges::generate(
          choices, [&, n = sweep]() mutable { return static_cast<std::uint8_t>(n++ % q); });
      sweep_colours(colours, choices, streams);
    }
    ColourMeter meter(colours, 0.3);
    meter.measure({0, 1});
    std::vector<double> table(colours.places() * kColumns * kCommonPrimaries[0]);
    TableWriter out(table);
    meter.write_spins(out);
    const WholeLattice whole(colours.lattice);
    for (std::size_t replica = 0; replica < colours.places() * kColumns; replica += 29) {
      std::vector<std::vector<double>> spins(colours.lattice.volume(), std::vector<double>(q));
      for (std::size_t site = 0; site < spins.size(); ++site) {
        std::size_t colour = 0;
        for (std::size_t k = 0, digits = colours.potts.digits(); k < digits; ++k)
          colour |= (colours.digits[(whole.word(site) * digits + k) * kColumns +
                                    replica / colours.places()] >>
                         whole.lane(site, 64, replica % colours.places()) &
                     1)
                    << k;
        spins[site].at(colour) = 1;
      }
      const auto [energy, squares, mode] = whole.measure(spins);
      const double* const row = &table[replica * kCommonPrimaries[0]];
      const auto states = static_cast<double>(q);
      EXPECT_NEAR(row[0], energy, 1e-9);
      EXPECT_NEAR(row[1], (states * squares - std::pow(spins.size(), 2)) / (states - 1), 1e-6);
      EXPECT_NEAR(row[4], states * mode / (states - 1), 1e-6);
      EXPECT_GT(mode, 0);
    }
  }
}

TEST_P(RowKernels, MeasureVectorsAsScalarCodeDoesAndKeepTheirLength) {
  for (const VectorKind& kind : {VectorKind{2}, {3}, {5}, {2, std::nullopt, 6}}) {
    VectorSpins spins{lattice(), kind, 0.5};
    VectorChain chain(spins, {}, {kind.can_overrelax() ? 2U : 0U, 1, 1, 1, 3});
    chain.update(5);
    std::vector<double> table(spins.replicas() * kCommonPrimaries[0]);
    chain.measure(kSpinChannel, table);
    spins.values.resize(spins.index(spins.lattice.words()));
    const std::vector<std::uint64_t> state = chain.save();
    std::memcpy(spins.values.data(), &state[state.size() - spins.values.size() / 2],
                spins.values.size() * sizeof(float));
    const WholeLattice whole(spins.lattice);
    for (std::size_t replica = 0; replica < spins.replicas(); replica += 1 + spins.replicas() / 3) {
      std::vector<std::vector<double>> vectors(spins.lattice.volume());
      for (std::size_t site = 0; site < vectors.size(); ++site) {
        for (std::size_t c = 0; c < kind.components; ++c)
          vectors[site].push_back(spins.values[spins.index(whole.word(site), c) +
                                               whole.lane(site, kFloatLanes, replica)]);
        ASSERT_NEAR(std::inner_product(vectors[site].begin(), vectors[site].end(),
                                       vectors[site].begin(), 0.0),
                    1, 4e-7);
      }
      const std::array<double, 3> expected = whole.measure(vectors);
      for (std::size_t i = 0; i < expected.size(); ++i)
        EXPECT_NEAR(table[replica * kCommonPrimaries[0] + i * i], expected[i],
                    1e-5 * (std::abs(expected[i]) + 100))
            << i;
    }
  }
}

}  // namespace
}  // namespace fixscale::test
