#include "updates/colour_kernels.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "updates/colour_kernels.cpp"
#include <hwy/foreach_target.h>

#include "spins/costs-inl.hpp"
#include "updates/colour_writer-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// From `kCostly` on, the levels cost nothing.
template <std::size_t kCostly, std::size_t kPlaces>
HWY_INLINE Bits accepted_at(const std::array<Bits, kPlaces>& level, const Probability* by_level,
                            RandomLanes& random) {
  const Draw<kCostly> draw = random.bernoulli<kCostly>(by_level);
  return look_up<kCostly>(
      level, [&](std::size_t i) HWY_ATTR { return i < kCostly ? draw.hit[i] : draw.nearly_all; });
}

/// The nth of `count` in the order of a sweep.
HWY_INLINE std::size_t in_turn(std::size_t n, std::size_t count, Heading heading) {
  return heading == Heading::forwards ? n : count - 1 - n;
}

/// Moves each site in the lanes `accept(sites, shells, x, from, to, random)`.
template <class Row, class Accept>
HWY_NOINLINE HWY_FLATTEN void sweep_colour_slice(Colours& colours, const SweepChances& chances,
                                                 const Reflections& reflections, Heading heading,
                                                 std::size_t column, const Accept accept) {
  const RowLattice& lattice = colours.lattice;
  const ColourWriter<Row> writer(colours, column);
  RandomLanes random(colours.updates, column);
  Offers offers(reflections, heading, lattice.rows() * lattice.length());
  const bool lazy = chances.lazy;
  for (std::size_t r = 0, length = lattice.length(); r < lattice.rows(); ++r) {
    const std::size_t row = in_turn(r, lattice.rows(), heading);
    const Row sites(colours, column, row);
    const std::span<const ShellChances> shells = chances.by_kind[lattice.kind(row)];
    for (std::size_t n = 0, first = lattice.first_word(row); n < length; ++n) {
      const std::size_t x = in_turn(n, length, heading);
      const typename Row::Spin from = sites.own(x);
      const typename Row::Spin to = offers.next(from);
      Bits accepted = accept(sites, shells, x, from, to, random);
      if (HWY_UNLIKELY(lazy)) accepted = accepted & random.uniform();
      writer.write(first, x, from.replaced(accepted, to));
    }
  }
}

/// For any shells and field.
template <class Row>
struct EachShell {
  HWY_INLINE Bits operator()(const Row& sites, std::span<const ShellChances> shells, std::size_t x,
                             const typename Row::Spin& from, const typename Row::Spin& to,
                             RandomLanes& random) const {
    Bits accepted = hn::Not(none());
    for (const ShellChances& one : shells) {
      if (!Row::kCountsTwice && one.shell.count <= 2) {
        // Only level 0 is costly.
        const std::size_t n = one.shell.first;
        const Bits free = sites.broken(n, x, from) | sites.broken(n + one.shell.count - 1, x, from);
        accepted = accepted & accepted_at<1>(std::array{free}, one.by_level.data(), random);
        continue;
      }
      const std::array<Bits, 4> level = sites.template level<4>(one.shell, x, from, to);
      constexpr std::size_t kFew = Row::kCountsTwice ? 4 : 3;
      accepted = accepted & (one.shell.levels / 2 <= kFew
                                 ? accepted_at<kFew>(level, one.by_level.data(), random)
                                 : accepted_at<6>(level, one.by_level.data(), random));
    }
    if (HWY_LIKELY(field == nullptr)) return accepted;
    return hn::AndNot(
        hn::AndNot(random.bernoulli<1>(field).hit[0], against_field(colours, from, to)), accepted);
  }

  const Colours& colours;
  const Probability* field;
};

/// The same for two colours, one shell of `kCount` neighbours, and no field.
template <class Row, std::size_t kCount>
struct OneShell {
  HWY_INLINE Bits operator()(const Row& sites, std::span<const ShellChances> shells, std::size_t x,
                             const Colour<1>& from, const Colour<1>& to,
                             RandomLanes& random) const {
    return accepted_at<Row::kHoles ? kCount : kCount / 2>(
        sites.template only_level<kCount>(x, from, to), shells[0].by_level.data(), random);
  }
};

/// Without holes, and in a field that two links outweigh.
template <std::size_t kCount>
struct OneShellInField {
  HWY_INLINE Bits operator()(const ColourRow<1, false>& sites, std::span<const ShellChances>,
                             std::size_t x, const Colour<1>& from, const Colour<1>& to,
                             RandomLanes& random) const {
    constexpr std::size_t kHalf = kCount / 2;
    const Draw<kCount + 1> draw = random.bernoulli<kCount + 1>(joint);
    const Bits against = from.digits[0] ^ all(favoured);
    return look_up<kHalf + 1>(sites.only_level<kCount>(x, from, to), [&](std::size_t i) HWY_ATTR {
      if (i > kHalf) return draw.nearly_all;
      return select(against, i < kHalf ? draw.hit[kHalf + 1 + i] : draw.nearly_all, draw.hit[i]);
    });
  }

  const Probability* joint;
  std::uint64_t favoured;  ///< The digit that the field prefers, in all lanes.
};

void sweep_colour_words(Colours& colours, const SweepChances& chances,
                        const Reflections& reflections, Heading heading) {
  for_each_slice(colours, [&]<class Row>(std::size_t column) HWY_ATTR {
    const auto sweep = [&](const auto& accept) HWY_ATTR {
      sweep_colour_slice<Row>(colours, chances, reflections, heading, column, accept);
    };
    if constexpr (!Row::kCountsTwice) {
      const std::uint64_t favoured = colours.field_gap > 0 ? 0 : ~std::uint64_t{0};
      if (chances.joint.size() == 5)
        return sweep(OneShellInField<4>{chances.joint.data(), favoured});
      if (chances.joint.size() == 7)
        return sweep(OneShellInField<6>{chances.joint.data(), favoured});
    }
    // These give the same lanes as the general one, so the portable target does without them.
    if constexpr (Row::kDigits == 1 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128) {
      if (chances.only_shell == 4 && !chances.against_field) return sweep(OneShell<Row, 4>{});
      if (chances.only_shell == 6 && !chances.against_field) return sweep(OneShell<Row, 6>{});
    }
    sweep(EachShell<Row>{colours, chances.against_field ? &*chances.against_field : nullptr});
  });
}

using RowWithZeros = ColourRow<1, true>;

HWY_INLINE Bits vacancies(const Colours& colours, std::size_t column, std::size_t word) {
  return colours.vacant.empty() ? none() : load(&colours.vacant[column], word);
}

/// One factor: a move towards the likelier of the spin and 0 is taken, and the reverse if it hits.
template <std::size_t kLevels>
HWY_INLINE Bits exchanged_at(const std::array<Bits, 4>& level, const ShellChances& chances,
                             Bits holes, RandomLanes& random) {
  const Draw<kLevels> draw = random.bernoulli<kLevels>(chances.by_level.data());
  const Bits hit = look_up<kLevels - 1>(level, [&](std::size_t i) HWY_ATTR { return draw.hit[i]; });
  return select(is_below(level, chances.levels_for_spin) ^ holes, hit, draw.nearly_all);
}

// An empty site proposes a random sign. From there on, both directions look at the same levels.
void exchange_colour_words(Colours& colours, const SweepChances& chances, Heading heading) {
  const RowLattice& lattice = colours.lattice;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    const ColourWriter<RowWithZeros> writer(colours, column);
    RandomLanes random(colours.updates, column);
    for (std::size_t r = 0, length = lattice.length(); r < lattice.rows(); ++r) {
      const std::size_t row = in_turn(r, lattice.rows(), heading);
      const RowWithZeros sites(colours, column, row);
      const std::span<const ShellChances> shells = chances.by_kind[lattice.kind(row)];
      for (std::size_t n = 0, first = lattice.first_word(row); n < length; ++n) {
        const std::size_t x = in_turn(n, length, heading);
        const Bits holes = sites.own_holes(x);
        const Colour<1> spin = sites.own(x).replaced(holes, {{random.uniform()}});
        Bits accepted = hn::Not(vacancies(colours, column, first + x));
        for (const ShellChances& one : shells) {
          const std::array<Bits, 4> level = one.shell.first == 0 && one.shell.count == 6
                                                ? sites.only_level<6>(x, spin, spin)
                                                : sites.level<4>(one.shell, x, spin, spin);
          accepted = accepted &
                     (one.shell.levels <= 9 ? exchanged_at<9>(level, one, holes, random)
                                            : exchanged_at<kMostLevels>(level, one, holes, random));
        }
        if (HWY_UNLIKELY(chances.against_field)) {
          const Bits costly = against_field(colours, spin, {{hn::Not(spin.digits[0])}}) ^ holes;
          accepted =
              accepted & (hn::Not(costly) | random.bernoulli<1>(&*chances.against_field).hit[0]);
        }
        if (HWY_UNLIKELY(chances.lazy)) accepted = accepted & random.uniform();
        writer.write(first, x, spin);
        writer.write_holes(first, x, holes ^ accepted);
      }
    }
  }
}

/// Draws one of three states, whose weights are exp(cost / 2), exp(-cost / 2) and a constant.
class ThreeStates {
 public:
  /// Each column has streams of its own, so that the width of a slice plays no part.
  explicit ThreeStates(Colours& colours)
      : third_(colours.spin.cost ? static_cast<float>(std::exp(*colours.spin.cost)) : 0) {
    for (FloatStreams& streams : streams_) {
      FloatStreams::Integers seeds;
      for (std::uint64_t& seed : seeds) seed = colours.choices.next();
      streams = std::bit_cast<FloatStreams>(seeds);
    }
  }

  /// The lanes that take the second state, and those that take the third.
  HWY_NOINLINE std::array<Bits, 2> draw(const MoveCosts& costs, const std::uint64_t* planes,
                                        std::size_t column) {
    constexpr std::size_t kEach = 64 / kFloatLanes;
    std::array<float, kGroups * kFloatLanes> uniforms;
    for (std::size_t c = 0; c < kSliceColumns; ++c)
      draw_uniform_floats(streams_[column + c].state.data(), kEach, &uniforms[64 * c]);
    std::array<std::array<std::uint64_t, kSliceColumns>, 2> lanes{};
    for (std::size_t group = 0; group < kGroups; ++group) {
      const Floats first = exp(splat(0.5F) * costs.of(planes, group));
      const Floats second = splat(1) / first;
      const Floats drawn =
          Floats::read(&uniforms[group * kFloatLanes]) * (first + second + splat(third_));
      // The less likely sign comes first, where the random number is finest.
      const Floats rest = drawn - splat(third_);
      const Floats is_second = less(rest, min(first, second)) ^ less(first, second);
      const std::size_t shift = group % kEach * kFloatLanes;
      lanes[0][group / kEach] |= std::uint64_t{bits_of(is_second)} << shift;
      lanes[1][group / kEach] |= std::uint64_t{bits_of(less(rest, splat(0)))} << shift;
    }
    return {load(lanes[0].data(), 0), load(lanes[1].data(), 0)};
  }

 private:
  float third_;
  std::array<FloatStreams, kColumns> streams_;
};

void bathe_colour_words(Colours& colours, const Reflections& reflections) {
  const RowLattice& lattice = colours.lattice;
  std::vector<MoveCosts> costs;
  Words planes;
  for (std::size_t kind = 0; kind < lattice.kinds(); ++kind) {
    const std::size_t count = costs.emplace_back(colours, kind).weights.size();
    planes.resize(std::max(planes.size(), count * kSliceColumns));
  }
  ThreeStates states(colours);
  for_each_slice(colours, [&]<class Row>(std::size_t column) HWY_ATTR {
    const ColourWriter<Row> writer(colours, column);
    Offers offers(reflections);
    for (std::size_t row = 0; row < lattice.rows(); ++row) {
      const Row sites(colours, column, row);
      const MoveCosts& own = costs[lattice.kind(row)];
      for (std::size_t x = 0, first = lattice.first_word(row); x < lattice.length(); ++x) {
        const typename Row::Spin from = sites.own(x);
        const typename Row::Spin to = offers.next(from);
        own.note(sites, x, from, to, planes.data());
        const auto [moved, zero] = states.draw(own, planes.data(), column);
        writer.write(first, x, from.replaced(moved, to));
        if (Row::kHoles && colours.spin.cost)
          writer.write_holes(first, x, zero | vacancies(colours, column, first + x));
      }
    }
  });
}

void bond_colour_words(Colours& colours, const std::vector<Probability>& probabilities,
                       WideFlood& flood) {
  const RowLattice& lattice = colours.lattice;
  for_each_slice(colours, [&]<class Row>(std::size_t column) HWY_ATTR {
    RandomLanes random(colours.updates, column);
    for (std::size_t row = 0; row < lattice.rows(); ++row) {
      const Row sites(colours, column, row);
      const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
      for (std::size_t n = 0; n < neighbours.size(); ++n) {
        if (!neighbours[n].outgoing) continue;
        std::uint64_t* const bonds = flood.bonds(row, neighbours[n].link) + column;
        const Probability* const probability = &probabilities[neighbours[n].link];
        for (std::size_t x = 0, length = lattice.length(); x < length; ++x) {
          const Bits barred = sites.broken(n, x, sites.own(x)) | sites.own_holes(x);
          store(hn::AndNot(barred, random.bernoulli<1>(probability).hit[0]), bonds, x);
        }
      }
    }
  });
}

void pin_colour_words(Colours& colours, const Permutation& permutation, WideFlood& flood) {
  for_each_slice(colours, [&]<class Row>(std::size_t column) HWY_ATTR {
    for (std::size_t row = 0; row < colours.lattice.rows(); ++row) {
      const Row sites(colours, column, row);
      std::uint64_t* const marks = flood.marks(row) + column;
      for (std::size_t x = 0; x < colours.lattice.length(); ++x) {
        const typename Row::Spin from = sites.own(x);
        store(load(marks, x) & against_field(colours, from, from.permuted(permutation)), marks, x);
      }
    }
  });
}

std::size_t permute_colour_words(Colours& colours, const Permutation& permutation,
                                 WideFlood& flood) {
  const RowLattice& lattice = colours.lattice;
  Bits marked = none();
  for_each_slice(colours, [&]<class Row>(std::size_t column) HWY_ATTR {
    const ColourWriter<Row> writer(colours, column);
    for (std::size_t row = 0, length = lattice.length(); row < lattice.rows(); ++row) {
      const Row sites(colours, column, row);
      const std::uint64_t* const marks = flood.marks(row) + column;
      for (std::size_t x = 0, first = lattice.first_word(row); x < length; ++x) {
        const typename Row::Spin from = sites.own(x);
        marked = hn::Add(marked, hn::PopulationCount(load(marks, x)));
        writer.write(first, x, from.replaced(load(marks, x), from.permuted(permutation)));
      }
    }
  });
  return hn::GetLane(hn::SumOfLanes(Tag(), marked));
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(sweep_colour_words);
HWY_EXPORT(exchange_colour_words);
HWY_EXPORT(bathe_colour_words);
HWY_EXPORT(bond_colour_words);
HWY_EXPORT(pin_colour_words);
HWY_EXPORT(permute_colour_words);

void sweep_colours(Colours& colours, const SweepChances& chances, const Reflections& reflections,
                   Heading heading) {
  HWY_DYNAMIC_DISPATCH(sweep_colour_words)(colours, chances, reflections, heading);
}

void exchange_colours(Colours& colours, const SweepChances& chances, Heading heading) {
  HWY_DYNAMIC_DISPATCH(exchange_colour_words)(colours, chances, heading);
}

void bathe_colours(Colours& colours, const Reflections& reflections) {
  HWY_DYNAMIC_DISPATCH(bathe_colour_words)(colours, reflections);
}

void draw_bonds(Colours& colours, const std::vector<Probability>& probabilities, WideFlood& flood) {
  HWY_DYNAMIC_DISPATCH(bond_colour_words)(colours, probabilities, flood);
}

void mark_pins(Colours& colours, const Permutation& permutation, const Probability& probability,
               WideFlood& flood) {
  flood.clear();
  for (std::size_t row = 0; row < colours.lattice.rows(); ++row)
    draw_bernoulli(colours.updates, probability,
                   {flood.marks(row), colours.lattice.length() * kColumns});
  HWY_DYNAMIC_DISPATCH(pin_colour_words)(colours, permutation, flood);
}

std::size_t permute_marked(Colours& colours, const Permutation& permutation, WideFlood& flood) {
  return HWY_DYNAMIC_DISPATCH(permute_colour_words)(colours, permutation, flood);
}

}  // namespace fixscale
#endif
