#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>

#include "chain/recipe.hpp"
#include "fixscale/models.hpp"
#include "spins/colours.hpp"
#include "spins/plain.hpp"
#include "updates/vector_kernels.hpp"

// The kernels for any lattice against scalar code, on lattices that are cut into regions.

namespace fixscale::test {
namespace {

constexpr const char* kFarReaching =
    "vector = 1 0\nvector = 0.3 1\nsite = A 0 0\nsite = B 0.5 1/3\nlink = A B 0 0\nlink = A B -2 "
    "1 J=0.5\nlink = B B 1 0\nlink = A A 1 -1 J=0.5";

struct RowCase {
  const char* lattice;
  int dim, size;
  std::size_t regions;
  const char* shape;
  const char* boundary;
};

class RowKernels : public testing::TestWithParam<RowCase> {
 protected:
  void TearDown() override { select_vector_target(vector_targets().front()); }

  static Description description(const SpinKind& spin, bool terms = false) {
    const auto [name, dim, size, regions, shape, boundary] = GetParam();
    Series series{"", dim,   {},      "auto", name, name[0] == '*' ? kFarReaching : "",
                  "", shape, boundary};
    if (spin.family == SpinKind::kColours && series.boundary.find("anti") != std::string::npos)
      series.boundary = "open";
    if (terms) series.parameters = {{kField, 0.3}, {kOccupancy, 0.8}};
    return describe({spin}, {series, size, 0.3});
  }

  /// The word of a site of the scalar kernel, and its region.
  static std::pair<std::size_t, std::size_t> place_of(const RowLattice& lattice, std::size_t site) {
    const std::size_t cell = site / lattice.kinds();
    const std::size_t x = cell % lattice.extent(0);
    const std::size_t row = cell / lattice.extent(0) * lattice.kinds() + site % lattice.kinds();
    return {lattice.first_word(row) + x % lattice.length(), x / lattice.length()};
  }

  /// Runs the recipe's moves. Its meter must then find what the scalar one does, in the spins that
  /// `read(replica, site)` gives; it gives nothing for a vacancy. The energy is found through the
  /// ghosts, so it also shows whether the moves keep those right.
  template <class Read>
  static void expect_same_readings(const Description& whole, Spins& spins, std::size_t replicas,
                                   double tolerance, const Read& read) {
    const Recipe recipe = recipe_for(whole);
    if (spins.disorder.any()) spins.draw_samples();
    spins.start(Start::halves);
    for (int n = 0; n < 3; ++n) {
      for (const Turn& turn : recipe.mixture.warm_up)
        turn.move->make(spins)({1, turn.seeds.value_or(0)});
    }
    Readings found(replicas);
    recipe.make_meter(whole, spins)->measure(Stage::spins, found);
    PlainSpins plain(whole, {});
    for (const std::size_t replica : {std::size_t{0}, replicas - 1}) {
      for (std::size_t site = 0; site < plain.occupied.size(); ++site) {
        const std::optional<SpinVector> spin = read(replica, site);
        plain.occupied[site] = spin.has_value() ? 1 : 0;
        plain.replicas[0][site] = spin.value_or(SpinVector{});
      }
      Readings expected(PlainSpins::kReplicas);
      make_plain_meter(whole, plain)->measure(Stage::spins, expected);
      for (const auto member : {&Moments::energy, &Moments::m2, &Moments::mode}) {
        const double value = expected.moments[0].*member;
        EXPECT_NEAR(found.moments[replica].*member, value, tolerance * (std::abs(value) + 100));
      }
      EXPECT_NEAR(found.along_field[replica], expected.along_field[0], tolerance * whole.sites());
      EXPECT_GT(expected.moments[0].mode, 0);
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Cells, RowKernels,
                         testing::Values(RowCase{"*", 2, 12, 4, "", ""},
                                         RowCase{"*", 2, 6, 4, "2*L,L", "open,antiperiodic"},
                                         RowCase{"kagome", 2, 16, 8, "", "antiperiodic,open"},
                                         RowCase{"triangular", 2, 37, 1, "", ""},
                                         RowCase{"diamond", 3, 4, 2, "", ""},
                                         RowCase{"", 3, 8, 2, "3,L,L", "open"},
                                         RowCase{"", 4, 4, 2, "", ""}));

template <class Integer, std::size_t kWidth>
void check_flood(const Description& whole, const RowLattice& lattice) {
  const PlainSpins plain(whole, {});
  const auto row_of = [&](std::size_t site) {
    return site / lattice.kinds() / lattice.extent(0) * lattice.kinds() + site % lattice.kinds();
  };
  const auto x_of = [&](std::size_t site) { return site / lattice.kinds() % lattice.extent(0); };
  RowFlood<Integer, kWidth> flood(lattice);
  const std::size_t places = flood.kBits / lattice.regions();
  std::mt19937_64 random(1);
  for (const PlainSpins::Bond& bond : plain.bonds) {
    const std::uint64_t lanes =
        ~std::uint64_t{0} >> (64 - places) << (x_of(bond.from) / lattice.length() * places);
    for (std::size_t k = 0; k < kWidth; ++k)
      flood.bonds(row_of(bond.from), bond.link)[x_of(bond.from) % lattice.length() * kWidth + k] |=
          static_cast<Integer>(lanes & random() & (random() | ~random()));
  }
  ScalarStream choices({}, Purpose::choice);
  flood.seed(5, choices);
  RowFlood<Integer, kWidth> before = flood;
  spread(flood);
  for (std::size_t replica = 0; replica < places; replica += 3) {
    const auto bit = [&](const Integer* row, std::size_t site) {
      return (row[x_of(site) % lattice.length() * kWidth + replica % kWidth] >>
                  (x_of(site) / lattice.length() * places + replica) &
              1) != 0;
    };
    std::vector<bool> expected, found;
    for (std::size_t site = 0; site < lattice.volume(); ++site) {
      expected.push_back(bit(before.marks(row_of(site)), site));
      found.push_back(bit(flood.marks(row_of(site)), site));
    }
    ASSERT_GE(std::ranges::count(expected, true), 4);
    for (bool grown = true; std::exchange(grown, false);) {
      for (const auto& [from, to, link, coupling, factor] : plain.bonds) {
        if (expected[from] != expected[to] && bit(before.bonds(row_of(from), link), from))
          expected[from] = expected[to] = grown = true;
      }
    }
    EXPECT_EQ(found, expected) << replica;
  }
}

TEST_P(RowKernels, FloodAsAScalarSearchDoes) {
  const Description whole = description(SpinKind::signs());
  const RowLattice lattice(whole.hamiltonian.cell, whole.box, GetParam().regions);
  for (const std::string& target : vector_targets()) {
    select_vector_target(target);
    check_flood<std::uint16_t, 1>(whole, lattice);
    check_flood<std::uint64_t, 8>(whole, lattice);
  }
}

TEST_P(RowKernels, MeasureColoursAsScalarCodeDoes) {
  for (const auto& [kind, terms] : {std::pair{SpinKind::signs(), false},
                                    {SpinKind::signs(), true},
                                    {SpinKind::signs_and_zeros(0.5), true},
                                    {SpinKind::colours(3), true},
                                    {SpinKind::colours(11), false}}) {
    const Description whole = description(kind, terms);
    Colours spins(whole, Arrangement(whole), GetParam().regions, {});
    expect_same_readings(
        whole, spins, spins.replicas(), 1e-9,
        [&](std::size_t replica, std::size_t site) -> std::optional<SpinVector> {
          const auto [word, region] = place_of(spins.lattice, site);
          std::size_t bits = 0;
          for (std::size_t k = 0; k < spins.planes(); ++k)
            bits |=
                (spins.words[(word * spins.planes() + k) * kColumns + replica / spins.places()] >>
                     (region * spins.places() + replica % spins.places()) &
                 1)
                << k;
          if (bits >> spins.digits != 0) return std::nullopt;
          EXPECT_LT(bits, spins.spin.states);
          const auto colour = static_cast<double>(bits);
          return SpinVector{spins.spin.family == SpinKind::kSigns ? 1 - 2 * colour : colour};
        });
  }
}

TEST_P(RowKernels, MeasureVectorsAsScalarCodeDoesAndKeepTheirLength) {
  for (const auto& [kind, terms] : {std::pair{SpinKind::unit_vectors(2), false},
                                    {SpinKind::unit_vectors(3), true},
                                    {SpinKind::unit_vectors(5), false},
                                    {SpinKind::clock(6), true}}) {
    const Description whole = description(kind, terms);
    Vectors spins(whole, Arrangement(whole),
                  terms ? std::min<std::size_t>(GetParam().regions, 2) : GetParam().regions, {});
    expect_same_readings(
        whole, spins, spins.replicas(), 1e-5, [&](std::size_t replica, std::size_t site) {
          const auto [word, region] = place_of(spins.lattice, site);
          const std::size_t lane = region * spins.replicas() + replica;
          SpinVector spin{};
          for (std::size_t c = 0; c < spins.spin.components; ++c)
            spin[c] = spins.values[spins.index(word, c) + lane];
          const bool vacant = !spins.vacant.empty() && (spins.vacant[word] >> lane & 1) != 0;
          EXPECT_NEAR(std::inner_product(spin.begin(), spin.end(), spin.begin(), 0.0),
                      vacant ? 0 : 1, 4e-7);
          return std::optional(spin);
        });
  }
}

// The nearest floats lie 4e-8 of these values away.
TEST(Vectors, RoundBetaAndTheCouplingsWithoutBias) {
  const Lattice lattice = parse_lattice(
      "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0\nlink = A A 0 1 J=0.3");
  const Description whole = describe({SpinKind::unit_vectors(2)},
                                     {{"", 2, {}, "auto", lattice.name, lattice.cell}, 4, 0.6});
  Vectors spins(whole, Arrangement(whole), 1, {});
  const Move rounding = vectors::kRounding.make(spins);
  spins.start(Start::ordered);
  std::array<double, 2> means{};
  for (int n = 0; n < 10'000; ++n) {
    rounding({});
    means[0] += spins.rounded.beta / 1e4;
    means[1] += std::ranges::min(spins.rounded.couplings) / 1e4;
  }
  EXPECT_NEAR(means[0] / 0.6, 1, 2e-9);
  EXPECT_NEAR(means[1] / 0.3, 1, 2e-9);
}

}  // namespace
}  // namespace fixscale::test
