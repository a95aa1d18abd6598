#include "observables/signs/measure.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observables/signs/measure.cpp"
#include <hwy/foreach_target.h>

#include "observables/signs/layers-inl.hpp"
#include "spins/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The terms 1 to 6 of `SiteShares::of_term`.
template <class Word>
HWY_INLINE std::array<Word, 6> digit_terms(const std::array<Word, 3>& level) {
  const auto& [ones, twos, fours] = level;
  return {ones, twos, ones & twos, fours, ones & fours, twos & fours};
}

/// In each column, the sum over i < `kCount` of counts[i] share(i).
template <std::size_t kCount, class Count, class Share>
HWY_INLINE Columns weigh(const Count* counts, const Share& share) {
  Reals sum = hn::Zero(RealTag());
  for (std::size_t i = 0; i < kCount; ++i) sum = hn::Add(sum, times(to_reals(counts[i]), share(i)));
  return by_column(sum);
}

/// Pure spins, by the digits of their levels.
template <std::size_t kDim, class Counts>
HWY_NOINLINE void count_terms(const LaneLayout& layout, const SiteShares& shares,
                              const Pure<kDim> slice, SpinSums* sums) {
  constexpr std::size_t kTerms = 2 * kDim;
  const Bits used = all(layout.used_bits());
  Counts counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits spin = load(slice.down, site.word);
    const std::array<Bits, 6> terms = digit_terms(slice.level(site, spin));
    std::array<Bits, kTerms> counted;
    for (std::size_t t = 0; t < kTerms; ++t) counted[t] = terms[t];
    counters.push(counted, {used, spin & used});
  }
  counters.finish();
  const std::size_t places = layout.replicas_per_column();
  for (std::size_t place = 0; place < places; ++place) {
    const std::array<Bits, kTerms> of_all = counters.totals(layout.replica_bits(place), 0);
    const std::array<Bits, kTerms> of_down = counters.totals(layout.replica_bits(place), 1);
    // SiteShares::add_term, for all columns at once.
    const auto sum_of = [&](double SpinSums::* member, const auto& totals) HWY_ATTR {
      return weigh<kTerms>(totals.data(),
                           [&](std::size_t t) { return shares.of_term[1 + t].*member; });
    };
    const Columns energy = sum_of(&SpinSums::energy, of_all);
    const Columns rate = sum_of(&SpinSums::rate, of_all);
    const Columns rate_down = sum_of(&SpinSums::rate, of_down);
    const Columns energy_rate = sum_of(&SpinSums::energy_rate, of_all);
    const Columns energy_rate_down = sum_of(&SpinSums::energy_rate, of_down);
    const Columns spread = sum_of(&SpinSums::energy_spread, of_all);
    for (std::size_t c = 0; c < kSliceColumns; ++c) {
      sums[c * places + place] = {
          energy[c], 0, 0, rate[c], rate_down[c], energy_rate[c], energy_rate_down[c], spread[c]};
    }
  }
}

/// Adds the shares of the sites of one state, which `totals` has by level.
template <std::size_t kSpacing, std::size_t kLevels>
HWY_NOINLINE void add_shares(const SiteShares& shares, const std::array<Bits, kLevels>& totals,
                             SiteShares::State state, std::size_t places, SpinSums* sums,
                             ExchangeSums* exchanges) {
  std::array<Reals, kLevels> counts;
  for (std::size_t i = 0; i < kLevels; ++i) counts[i] = to_reals(totals[i]);
  const auto add = [&](const auto& table, auto member, auto* to) HWY_ATTR {
    const Columns columns =
        weigh<kLevels>(counts.data(), [&](std::size_t i) { return table[i * kSpacing].*member; });
    for (std::size_t c = 0; c < kSliceColumns; ++c) to[c * places].*member += columns[c];
  };
  for (const auto member : kSharedSums) {
    if (state != SiteShares::kEmpty) add(shares.of_flips[state], member, sums);
  }
  if (exchanges == nullptr) return;
  for (const auto member : kExchangeSums) add(shares.of_exchanges[state], member, exchanges);
}

/// Any spins, by counting the sites of the first `kStates` states at each level.
template <std::size_t kStates, class Counts, class Slice>
HWY_NOINLINE void count_levels(const LaneLayout& layout, const SiteShares& shares,
                               const Slice slice, SpinSums* sums, ExchangeSums* exchanges) {
  const Bits used = all(layout.used_bits());
  Counts counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const auto at_level = split_by_level<Slice::kLevels>(slice.level(site, none()));
    const Bits down = load(slice.down, site.word) & used;
    const Bits present = slice.present(site.word, used);
    if constexpr (kStates == 3) {
      counters.push(at_level, {present ^ down, down, present ^ used});
    } else {
      counters.push(at_level, {present ^ down, down});
    }
  }
  counters.finish();
  const std::size_t places = layout.replicas_per_column();
  std::fill_n(sums, kSliceColumns * places, SpinSums{});
  for (std::size_t place = 0; place < places; ++place) {
    HWY_UNROLL(3)
    for (std::size_t state = 0; state < kStates; ++state) {
      add_shares<Slice::kSpacing>(shares, counters.totals(layout.replica_bits(place), state),
                                  static_cast<SiteShares::State>(state), places, sums + place,
                                  kStates == 3 ? exchanges + place : nullptr);
    }
  }
}

template <std::size_t kDim>
void measure_slice(const LaneLayout& layout, const SiteShares& shares, const Pure<kDim> slice,
                   SpinSums* sums, ExchangeSums* /*exchanges*/) {
  with_counters<2 * kDim, 2>(layout, [&]<class Counts>() HWY_ATTR {
    count_terms<kDim, Counts>(layout, shares, slice, sums);
  });
  measure_layers(layout, shares, sums, 1, WeightedPlanes<1>{{slice.down}, {-2}});
  const auto volume = static_cast<double>(layout.volume());
  for (SpinSums& replica : std::span(sums, kSliceColumns * layout.replicas_per_column())) {
    shares.add_term(0, volume, (volume - replica.magnetization) / 2, replica);
  }
}

template <class Slice>
void measure_slice(const LaneLayout& layout, const SiteShares& shares, const Slice slice,
                   SpinSums* sums, ExchangeSums* exchanges) {
  const auto count = [&]<std::size_t kStates>() HWY_ATTR {
    with_counters<Slice::kLevels, kStates>(layout, [&]<class Counts>() HWY_ATTR {
      count_levels<kStates, Counts>(layout, shares, slice, sums, exchanges);
    });
  };
  if constexpr (Slice::kSpacing == 1) {
    exchanges == nullptr ? count.template operator()<2>() : count.template operator()<3>();
    measure_layers(layout, shares, sums, 0,
                   WeightedPlanes<2>{{slice.down, slice.occupied}, {-2, 1}});
  } else {
    count.template operator()<2>();
    measure_layers(layout, shares, sums, 1, WeightedPlanes<1>{{slice.down}, {-2}});
  }
}

void measure_words(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                   std::span<SpinSums> sums, std::span<ExchangeSums> exchanges) {
  std::ranges::fill(exchanges, ExchangeSums{});
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    const std::size_t first = column * layout.replicas_per_column();
    measure_slice(layout, shares, slice, &sums[first],
                  exchanges.empty() ? nullptr : &exchanges[first]);
  });
}

/// A link adds -1 if it is satisfied, and else 1 unless it ends at an empty site.
template <class Slice>
HWY_NOINLINE void energy_slice(const LaneLayout& layout, const Slice slice, double* energies) {
  constexpr bool kHoles = Slice::kSpacing == 1;
  Counters<kHoles ? 4 : 2> counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const auto count = [&](const auto& link) HWY_ATTR {
      return add_bits(link(0), link(1), Slice::kDim == 3 ? link(2) : none());
    };
    const BitSum<Bits> satisfied =
        count([&](std::size_t a) HWY_ATTR { return slice.satisfied(site, a, hn::Not(none())); });
    if constexpr (kHoles) {
      const BitSum<Bits> whole = count([&](std::size_t a) HWY_ATTR {
        return slice.present(site.word, site.below(a, slice.occupied));
      });
      counters.push({satisfied.ones, satisfied.twos, whole.ones, whole.twos});
    } else {
      counters.push({satisfied.ones, satisfied.twos});
    }
  }
  counters.finish();
  constexpr std::array<double, 4> kShares{-2, -4, 1, 2};
  const auto links = static_cast<double>(kHoles ? 0 : Slice::kDim * layout.volume());
  const std::size_t places = layout.replicas_per_column();
  for (std::size_t place = 0; place < places; ++place) {
    const Columns sums = weigh<kHoles ? 4 : 2>(counters.totals(layout.replica_bits(place)).data(),
                                               [&](std::size_t i) { return kShares[i]; });
    for (std::size_t c = 0; c < kSliceColumns; ++c) energies[c * places + place] = links + sums[c];
  }
}

void energy_words(const LaneLayout& layout, const LaneSpins& spins, std::span<double> energies) {
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    energy_slice(layout, slice, &energies[column * layout.replicas_per_column()]);
  });
}

template <std::size_t kDim>
void link_slice(const LaneLayout& layout, const std::uint64_t* occupied, double* links) {
  Counters<2> counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits own = load(occupied, site.word);
    const BitSum<Bits> below = add_bits(site.below(0, occupied), site.below(1, occupied),
                                        kDim == 3 ? site.below(2, occupied) : none());
    counters.push({below.ones & own, below.twos & own});
  }
  counters.finish();
  const std::size_t places = layout.replicas_per_column();
  for (std::size_t place = 0; place < places; ++place) {
    const Columns sums = weigh<2>(counters.totals(layout.replica_bits(place)).data(),
                                  [](std::size_t digit) { return digit == 0 ? 1.0 : 2.0; });
    for (std::size_t c = 0; c < kSliceColumns; ++c) links[c * places + place] = sums[c];
  }
}

void link_words(const LaneLayout& layout, const Words& occupied, std::span<double> links) {
  const auto count = layout.dim() == 2 ? link_slice<2> : link_slice<3>;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns)
    count(layout, &occupied[column], &links[column * layout.replicas_per_column()]);
}

/// `down` has L counts for each of three axes.
void count_layers(const Geometry& geometry, const std::uint8_t* __restrict row,
                  std::uint32_t* __restrict down) {
  const std::size_t size = geometry.size;
  for (std::size_t z = 0; z < (geometry.dim == 3 ? size : 1); ++z) {
    for (std::size_t y = 0; y < size; ++y, row += size) {
      std::uint32_t in_row = 0;
      for (std::size_t x = 0; x < size; ++x) {
        down[x] += row[x] & 1U;
        in_row += row[x] & 1U;
      }
      down[size + y] += in_row;
      down[2 * size + z] += in_row;
    }
  }
}

// Counts enter relative to the first layer's, which keeps a uniform lattice at exactly zero.
double mode_of(const SiteShares& shares, const std::uint32_t* down) {
  double real = 0;
  double imaginary = 0;
  for (std::size_t x = 0; x < shares.cosines.size(); ++x) {
    const double excess = static_cast<double>(down[x]) - down[0];
    real += excess * shares.cosines[x];
    imaginary += excess * shares.sines[x];
  }
  return 4 * (real * real + imaginary * imaginary);
}

template <std::size_t kDim>
void add_local_terms(const SiteShares& shares, const SpinBits& bits, SpinSums& sums) {
  std::array<int, SiteShares::kDigitTerms> sites{static_cast<int>(bits.geometry().volume)};
  std::array<int, SiteShares::kDigitTerms> down_sites{};
  for (std::size_t word = 0; word < bits.words(); ++word) {
    const auto terms = digit_terms(count_opposed(neighbours<kDim>(bits, word), bits[word]));
    down_sites[0] += std::popcount(bits[word]);
    for (std::size_t t = 0; t < terms.size(); ++t) {
      sites[1 + t] += std::popcount(terms[t] & bits.used(word));
      down_sites[1 + t] += std::popcount(terms[t] & bits[word]);
    }
  }
  for (std::size_t term = 0; term < sites.size(); ++term)
    shares.add_term(term, sites[term], down_sites[term], sums);
  sums.magnetization = sites[0] - 2.0 * down_sites[0];
}

SpinSums measure_replica(const SiteShares& shares, const Sites& sites, SpinBits& bits) {
  const Geometry& geometry = bits.geometry();
  SpinSums sums;
  bits.assign(sites);
  (geometry.dim == 2 ? add_local_terms<2> : add_local_terms<3>)(shares, bits, sums);
  std::vector<std::uint32_t> down(3 * geometry.size);
  count_layers(geometry, sites.data(), down.data());
  for (std::size_t a = 0; a < geometry.dim; ++a) {
    sums.mode += mode_of(shares, &down[a * geometry.size]) / static_cast<double>(geometry.dim);
  }
  return sums;
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_words);
HWY_EXPORT(energy_words);
HWY_EXPORT(link_words);
HWY_EXPORT(measure_replica);

void measure_lanes(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                   std::span<SpinSums> sums, std::span<ExchangeSums> exchanges) {
  HWY_DYNAMIC_DISPATCH(measure_words)(layout, shares, spins, sums, exchanges);
}

void measure_energies(const LaneLayout& layout, const LaneSpins& spins,
                      std::span<double> energies) {
  HWY_DYNAMIC_DISPATCH(energy_words)(layout, spins, energies);
}

void count_links(const LaneLayout& layout, const LaneSpins& spins, std::span<double> links) {
  if (!spins.occupied.empty())
    return HWY_DYNAMIC_DISPATCH(link_words)(layout, spins.occupied, links);
  std::ranges::fill(links, layout.dim() * static_cast<double>(layout.volume()));
}

SpinSums measure_sites(const SiteShares& shares, const Sites& sites, SpinBits& bits) {
  return HWY_DYNAMIC_DISPATCH(measure_replica)(shares, sites, bits);
}

}  // namespace fixscale
#endif
