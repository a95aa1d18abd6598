#include "discrete/potts/colours.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "discrete/potts/colour_updates.cpp"
#include <hwy/foreach_target.h>

#include "discrete/potts/colours-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Writes sites of one slice, and their ghosts.
template <std::size_t kDigits>
class ColourWriter {
 public:
  HWY_INLINE ColourWriter(Colours& colours, std::size_t column)
      : slice_(&colours.digits[column]),
        length_(colours.lattice.length()),
        reach_(colours.lattice.reach()),
        places_(static_cast<int>(colours.places() % 64)) {}

  /// The given lanes of site `x` of the row that begins at `first` become `to`.
  HWY_INLINE void write(std::size_t first, std::size_t x, Bits lanes, const Colour<kDigits>& from,
                        const Colour<kDigits>& to) const {
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < kDigits; ++k) {
      const Bits digit = from.digits[k] ^ (lanes & (from.digits[k] ^ to.digits[k]));
      store(digit, slice_, (first + x) * kDigits + k);
      if (x < reach_)
        store(rotated(digit, -places_ & 63), slice_, (first + x + length_) * kDigits + k);
      if (x + reach_ >= length_)
        store(rotated(digit, places_), slice_, (first + x - length_) * kDigits + k);
    }
  }

 private:
  HWY_INLINE static Bits rotated(Bits bits, int left) {
    return hn::ShiftLeftSame(bits, left) | hn::ShiftRightSame(bits, -left & 63);
  }

  std::uint64_t* slice_;
  std::size_t length_;
  std::size_t reach_;
  int places_;
};

template <std::size_t kCostly>
HWY_INLINE Bits accepted_at(const std::array<Bits, 4>& level, const Shell& shell,
                            RandomLanes& random) {
  const Draw<kCostly> draw = random.bernoulli<kCostly>(shell.acceptance.data());
  return look_up<kCostly>(
      level, [&](std::size_t i) HWY_ATTR { return i < kCostly ? draw.hit[i] : draw.nearly_all; });
}

template <std::size_t kDigits>
HWY_NOINLINE void sweep_colour_slice(Colours& colours, const ReflectionChoices& choices,
                                     LaneStreams& streams, std::size_t column) {
  const RowLattice& lattice = colours.lattice;
  const ColourWriter<kDigits> writer(colours, column);
  RandomLanes random(streams, column);
  std::size_t choice = 0;
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const ColourRow<kDigits> sites(lattice, &colours.digits[column], row);
    const std::span<const Shell> shells = colours.shells[lattice.kind(row)];
    for (std::size_t x = 0, first = lattice.first_word(row), length = lattice.length(); x < length;
         ++x) {
      const Colour<kDigits> from = sites.own(x);
      Colour<kDigits> to;
      if constexpr (kDigits == 1) {
        to.digits[0] = hn::Not(from.digits[0]);
      } else {
        to = from.permuted(colours.reflections[choices[choice]]);
        if (++choice == choices.size()) choice = 0;
      }
      Bits accepted = hn::Not(none());
      for (const Shell& shell : shells) {
        const std::array<Bits, 4> level = sites.template level<4>(shell, x, from, to);
        const std::size_t costly = kDigits == 1 ? (shell.count + 1) / 2 : shell.count;
        if (kDigits == 1 && costly <= 3) {
          accepted = accepted & accepted_at<3>(level, shell, random);
        } else {
          accepted = accepted & (costly <= 4 ? accepted_at<4>(level, shell, random)
                                             : accepted_at<6>(level, shell, random));
        }
      }
      writer.write(first, x, accepted, from, to);
    }
  }
}

void sweep_colour_words(Colours& colours, const ReflectionChoices& choices, LaneStreams& streams) {
  for_each_slice(colours, [&]<std::size_t kDigits>(std::size_t column) HWY_ATTR {
    sweep_colour_slice<kDigits>(colours, choices, streams, column);
  });
}

void bond_colour_words(const Colours& colours, LaneStreams& streams, WideFlood& flood) {
  const RowLattice& lattice = colours.lattice;
  for_each_slice(colours, [&]<std::size_t kDigits>(std::size_t column) HWY_ATTR {
    RandomLanes random(streams, column);
    for (std::size_t row = 0; row < lattice.rows(); ++row) {
      const ColourRow<kDigits> sites(lattice, &colours.digits[column], row);
      const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
      for (std::size_t n = 0; n < neighbours.size(); ++n) {
        if (!neighbours[n].outgoing) continue;
        std::uint64_t* const bonds = flood.bonds(row, neighbours[n].link) + column;
        const Probability* const probability = &colours.bond_probabilities[neighbours[n].link];
        for (std::size_t x = 0, length = lattice.length(); x < length; ++x)
          store(
              hn::AndNot(sites.broken(n, x, sites.own(x)), random.bernoulli<1>(probability).hit[0]),
              bonds, x);
      }
    }
  });
}

std::size_t permute_colour_words(Colours& colours, const Permutation& permutation,
                                 WideFlood& flood) {
  const RowLattice& lattice = colours.lattice;
  Bits marked = none();
  for_each_slice(colours, [&]<std::size_t kDigits>(std::size_t column) HWY_ATTR {
    const ColourWriter<kDigits> writer(colours, column);
    for (std::size_t row = 0; row < lattice.rows(); ++row) {
      const std::uint64_t* const marks = flood.marks(row) + column;
      for (std::size_t x = 0, first = lattice.first_word(row), length = lattice.length();
           x < length; ++x) {
        const auto from = Colour<kDigits>::read(&colours.digits[column], first + x);
        marked = hn::Add(marked, hn::PopulationCount(load(marks, x)));
        writer.write(first, x, load(marks, x), from, from.permuted(permutation));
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
HWY_EXPORT(bond_colour_words);
HWY_EXPORT(permute_colour_words);

void sweep_colours(Colours& colours, const ReflectionChoices& choices, LaneStreams& streams) {
  HWY_DYNAMIC_DISPATCH(sweep_colour_words)(colours, choices, streams);
}

void draw_bonds(const Colours& colours, LaneStreams& streams, WideFlood& flood) {
  HWY_DYNAMIC_DISPATCH(bond_colour_words)(colours, streams, flood);
}

std::size_t permute_marked(Colours& colours, const Permutation& permutation, WideFlood& flood) {
  return HWY_DYNAMIC_DISPATCH(permute_colour_words)(colours, permutation, flood);
}

}  // namespace fixscale
#endif
