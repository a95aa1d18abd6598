#include <bit>
#include <cmath>

#include "discrete/potts/colour_meter.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "discrete/potts/colour_counts.cpp"
#include <hwy/foreach_target.h>

#include "discrete/layers-inl.hpp"
#include "discrete/potts/colours-inl.hpp"
#include "lanes/counters-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Counts the sites of one slice, and adds them to the meter's sums.
class SliceTally {
 public:
  SliceTally(ColourMeter& meter, std::size_t column)
      : meter_(meter),
        lattice_(meter.colours.lattice),
        column_(column),
        slice_(&meter.colours.digits[column]),
        places_(meter.colours.places()) {
    for (std::size_t bit = 0; bit < 64; bit += places_) all_regions_ |= std::uint64_t{1} << bit;
  }

  template <std::size_t kDigits>
  HWY_NOINLINE void count() {
    for (std::size_t kind = 0; kind < lattice_.kinds(); ++kind) {
      for (const Shell& shell : meter_.colours.shells[kind]) count_broken<kDigits>(kind, shell);
      for (std::size_t colour = 1; colour < meter_.colours.potts.colours; ++colour) {
        for (std::size_t axis = 0; axis < lattice_.cell().dim(); ++axis)
          count_layers<kDigits>(kind, colour, axis);
      }
      if (meter_.kinds.empty()) continue;
      note_levels<kDigits>(kind);
      count_surroundings(meter_.kinds[kind]);
    }
  }

 private:
  HWY_INLINE void add(std::size_t sum, std::size_t place, Reals values) {
    double* const to = meter_.sums(sum, place) + column_;
    hn::StoreU(hn::Add(hn::LoadU(RealTag(), to), values), RealTag(), to);
  }

  template <std::size_t kDigits>
  HWY_INLINE void count_broken(std::size_t kind, const Shell& shell) {
    const std::span<const RowLattice::Neighbour> neighbours = lattice_.neighbours(kind);
    Counters<1> broken;
    double links = 0;
    for (std::size_t row = kind; row < lattice_.rows(); row += lattice_.kinds()) {
      const ColourRow<kDigits> sites(lattice_, slice_, row);
      for (std::size_t n = shell.first; n < shell.first + shell.count; ++n) {
        if (!neighbours[n].outgoing) continue;
        links += static_cast<double>(lattice_.size());
        for (std::size_t x = 0; x < lattice_.length(); ++x)
          broken.push({sites.broken(n, x, sites.own(x))});
      }
    }
    broken.finish();
    for (std::size_t place = 0; place < places_; ++place) {
      const Reals above =
          times(to_reals(broken.totals(all_regions_ << place)[0]), meter_.colours.potts.gap);
      add(ColourMeter::kEnergy, place,
          times(hn::Sub(above, hn::Set(RealTag(), links)),
                std::abs(neighbours[shell.first].coupling)));
    }
  }

  template <std::size_t kDigits>
  HWY_INLINE void count_layers(std::size_t kind, std::size_t colour, std::size_t axis) {
    const auto wanted = Colour<kDigits>::everywhere(colour);
    const std::size_t step = axis == 0 ? lattice_.rows() : lattice_.row_step(axis);
    for (std::size_t at = 0; at < (axis == 0 ? lattice_.length() : lattice_.size()); ++at) {
      Counters<1> found;
      for (std::size_t start = axis == 0 ? 0 : at * step; start < lattice_.rows();
           start += step * lattice_.size()) {
        for (std::size_t row = start + kind; row < start + step; row += lattice_.kinds()) {
          const std::size_t first = lattice_.first_word(row) + (axis == 0 ? at : 0);
          for (std::size_t word = first; word < first + (axis == 0 ? 1 : lattice_.length()); ++word)
            found.push({hn::Not(Colour<kDigits>::read(slice_, word).differs(wanted))});
        }
      }
      found.finish();
      for (std::size_t region = 0; region < (axis == 0 ? lattice_.regions() : 1); ++region) {
        const std::size_t layer = region * lattice_.length() + at;
        add_layer(found, axis == 0 ? std::uint64_t{1} << (region * places_) : all_regions_,
                  {meter_.of_colour(colour), axis, layer}, lattice_.wave(kind, axis, layer));
      }
    }
  }

  struct Layer {
    std::size_t sum, axis, at;
  };

  // Counts enter the wave relative to the first layer's, which keeps a uniform lattice at exactly
  // zero.
  HWY_NOINLINE void add_layer(const Counters<1>& found, std::uint64_t lanes, Layer layer,
                              std::array<double, 2> wave) {
    for (std::size_t place = 0; place < places_; ++place) {
      const Reals count = to_reals(found.totals(lanes << place)[0]);
      if (layer.at == 0) first_layer_[place] = count;
      if (layer.axis == 0) add(layer.sum, place, count);
      for (std::size_t part = 0; part < 2; ++part)
        add(layer.sum + 1 + 2 * layer.axis + part, place,
            times(hn::Sub(count, first_layer_[place]), wave[part]));
    }
  }

  /// Writes for each site whether it has either colour of the pair, and the digits of its levels.
  template <std::size_t kDigits>
  HWY_INLINE void note_levels(std::size_t kind) {
    const ColourMeter::SiteKind& own = meter_.kinds[kind];
    const auto from = Colour<kDigits>::everywhere(meter_.pair[0]);
    const auto to = Colour<kDigits>::everywhere(meter_.pair[1]);
    meter_.scratch.resize(lattice_.rows() / lattice_.kinds() * lattice_.length() *
                          (2 + own.digits) * kSliceColumns);
    std::uint64_t* out = meter_.scratch.data();
    const auto put = [&](Bits plane) HWY_ATTR {
      hn::StoreU(plane, Tag(), std::exchange(out, out + kSliceColumns));
    };
    for (std::size_t row = kind; row < lattice_.rows(); row += lattice_.kinds()) {
      const ColourRow<kDigits> sites(lattice_, slice_, row);
      for (std::size_t x = 0; x < lattice_.length(); ++x) {
        put(hn::Not(sites.own(x).differs(from)));
        put(hn::Not(sites.own(x).differs(to)));
        for (const Shell& shell : own.shells) {
          const auto level = sites.template level<ColourMeter::kMostDigits>(shell, x, from, to);
          for (std::size_t k = 0; (shell.costs.size() - 1) >> k != 0; ++k) put(level[k]);
        }
      }
    }
  }

  HWY_NOINLINE void count_surroundings(const ColourMeter::SiteKind& kind) {
    for (const ColourMeter::Surrounding& surrounding : kind.surroundings) {
      std::array<Bits, ColourMeter::kMostDigits> wanted;
      for (std::size_t k = 0; k < kind.digits; ++k)
        wanted[k] = all(0 - (surrounding.levels >> k & 1));
      Counters<2> found;
      for (std::size_t i = 0; i < meter_.scratch.size(); i += (2 + kind.digits) * kSliceColumns) {
        const auto plane = [&](std::size_t k) HWY_ATTR {
          return hn::LoadU(Tag(), &meter_.scratch[i + k * kSliceColumns]);
        };
        Bits other = none();
        for (std::size_t k = 0; k < kind.digits; ++k) other = other | (plane(2 + k) ^ wanted[k]);
        found.push({hn::AndNot(other, plane(0)), hn::AndNot(other, plane(1))});
      }
      found.finish();
      for (std::size_t place = 0; place < places_; ++place) {
        const std::array<Bits, 2> counts = found.totals(all_regions_ << place);
        const Reals up = times(to_reals(counts[0]), surrounding.rates[0]);
        const Reals down = times(to_reals(counts[1]), surrounding.rates[1]);
        add(ColourMeter::kRateUp, place, up);
        add(ColourMeter::kRateDown, place, down);
        add(ColourMeter::kEnergyRate, place, times(hn::Sub(up, down), surrounding.cost));
      }
    }
  }

  std::array<Reals, 64> first_layer_;
  ColourMeter& meter_;
  const RowLattice& lattice_;
  std::size_t column_;
  const std::uint64_t* slice_;
  std::size_t places_;
  std::uint64_t all_regions_ = 0;  ///< The lanes of the first place.
};

void count_colour_words(ColourMeter& meter) {
  for_each_slice(meter.colours, [&]<std::size_t kDigits>(std::size_t column)
                                    HWY_ATTR { SliceTally(meter, column).count<kDigits>(); });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(count_colour_words);

void count_colours(ColourMeter& meter) { HWY_DYNAMIC_DISPATCH(count_colour_words)(meter); }

}  // namespace fixscale
#endif
