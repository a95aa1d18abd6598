#include "observables/colours/colour_counts.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observables/colours/colour_counts.cpp"
#include <hwy/foreach_target.h>

#include "observables/colours/site_terms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Counts the sites of one kind in one slice, and adds them to the sums.
class SliceTally {
 public:
  SliceTally(ColourCounts& counts, const KindOfSite& own, std::size_t kind, std::size_t column,
             PatternCounts& found)
      : counts_(counts),
        colours_(counts.colours),
        lattice_(colours_.lattice),
        own_(own),
        found_(found),
        kind_(kind),
        sublattice_(counts.sublattices[kind]),
        column_(column),
        places_(colours_.places()),
        first_(column * places_) {}

  template <class Row>
  HWY_INLINE void run() {
    for (const Shell& shell : own_.costs.shells) add_energy<Row>(shell);
    if (counts_.depth == ColourCounts::kEnergyAlone) return;
    note_records<Row>();
    for (std::size_t axis = 0; axis < counts_.layers.size(); ++axis) add_layers(axis);
    if (counts_.depth < ColourCounts::kMoves) return;
    if (!own_.terms.empty()) return add_by_surrounding();
    colours_.spin.cost ? add_site_by_site<3>() : add_site_by_site<2>();
  }

 private:
  static constexpr std::array<float, 1> kOnce{1};

  // A link has the energy (gap - 1) |J|, less gap |J| if it is satisfied, and none at a hole.
  template <class Row>
  HWY_NOINLINE void add_energy(const Shell& shell) {
    const std::span<const RowLattice::Neighbour> neighbours = lattice_.neighbours(kind_);
    Counters<Row::kHoles ? 2 : 1> links;
    double whole = 0;
    for (std::size_t row = kind_; row < lattice_.rows(); row += lattice_.kinds()) {
      const Row sites(colours_, column_, row);
      for (std::size_t n = shell.first; n < shell.first + shell.count; ++n) {
        if (!neighbours[n].outgoing) continue;
        whole += static_cast<double>(lattice_.extent(0));
        for (std::size_t x = 0, length = lattice_.length(); x < length; ++x) {
          const Bits broken = sites.broken(n, x, sites.own(x)) | sites.own_holes(x);
          if constexpr (Row::kHoles) {
            links.push({broken, sites.holes(n, x) | sites.own_holes(x)});
          } else {
            links.push({broken});
          }
        }
      }
    }
    if (whole == 0) return;
    links.finish();
    const double gap = colours_.spin.gap();
    const std::uint64_t first_place = colours_.first_place_lanes();
    for (std::size_t place = 0; place < places_; ++place) {
      const auto totals = links.totals(first_place << place);
      const Columns broken = by_column(to_reals(totals[0]));
      const Columns cut = by_column(to_reals(Row::kHoles ? totals.back() : none()));
      for (std::size_t c = 0; c < kSliceColumns; ++c) {
        counts_.energy()[first_ + c * places_ + place] +=
            std::abs(neighbours[shell.first].coupling) *
            (gap * broken[c] - (gap - 1) * cut[c] - whole);
      }
    }
  }

  template <class Row>
  HWY_NOINLINE void note_records() {
    const auto up = Row::Spin::everywhere(counts_.pair[0]);
    const auto down = Row::Spin::everywhere(counts_.pair[1]);
    const bool with_costs = counts_.depth >= ColourCounts::kMoves;
    counts_.records.resize(std::max(counts_.records.size(), counts_.layers[0].size() * own_.width));
    std::uint64_t* out = counts_.records.data();
    const auto put = [&](Bits plane)
                         HWY_ATTR { store(plane, std::exchange(out, out + kSliceColumns), 0); };
    for (std::size_t row = kind_; row < lattice_.rows(); row += lattice_.kinds()) {
      const Row sites(colours_, column_, row);
      for (std::size_t x = 0, length = lattice_.length(); x < length; ++x) {
        const typename Row::Spin spin = sites.own(x);
        for (const Bits digit : spin.digits) put(digit);
        if (own_.holes) put(sites.own_holes(x));
        if (own_.some) {
          const Bits staying = colours_.vacant.empty()
                                   ? sites.own_holes(x)
                                   : load(&colours_.vacant[column_], lattice_.first_word(row) + x);
          put(hn::Not((spin.differs(up) & spin.differs(down)) | staying));
        }
        if (with_costs) out = own_.costs.note(sites, x, up, down, out);
      }
    }
  }

  HWY_INLINE void add(double* __restrict sums, const ReplicaValues& values, double factor) const {
    for (std::size_t r = 0; r < kSliceColumns * places_; ++r)
      sums[first_ + r] += factor * values[r];
  }

  /// Along the first axis, each region has a phase of its own.
  HWY_NOINLINE void add_along_rows(std::size_t colour, std::size_t x, const LaneValues& lanes) {
    for (std::size_t c = 0; c < kSliceColumns; ++c) {
      double* __restrict const total = counts_.wave(sublattice_, colour, 0) + first_ + c * places_;
      double* __restrict const real = counts_.wave(sublattice_, colour, 1) + first_ + c * places_;
      double* __restrict const imaginary =
          counts_.wave(sublattice_, colour, 2) + first_ + c * places_;
      for (std::size_t region = 0; region < lattice_.regions(); ++region) {
        const auto [cosine, sine] = lattice_.wave(kind_, 0, region * lattice_.length() + x);
        const float* const values = &lanes[64 * c + region * places_];
        for (std::size_t place = 0; place < places_; ++place) {
          total[place] += values[place];
          real[place] += cosine * values[place];
          imaginary[place] += sine * values[place];
        }
      }
    }
  }

  HWY_INLINE void add_across_rows(std::size_t colour, std::size_t axis, std::size_t at,
                                  const ReplicaValues& values) {
    double* __restrict const real = counts_.wave(sublattice_, colour, 1 + 2 * axis) + first_;
    double* __restrict const imaginary = counts_.wave(sublattice_, colour, 2 + 2 * axis) + first_;
    const auto [cosine, sine] = lattice_.wave(kind_, axis, at);
    for (std::size_t r = 0, count = kSliceColumns * places_; r < count; ++r) {
      real[r] += cosine * values[r];
      imaginary[r] += sine * values[r];
    }
  }

  /// The holes take the place of the first colour.
  HWY_NOINLINE void add_layers(std::size_t axis) {
    const std::size_t count = axis == 0 ? lattice_.length() : lattice_.extent(axis);
    const std::span<const std::uint32_t> sites = counts_.layers[axis];
    const std::size_t q = colours_.spin.states;
    const std::size_t first = own_.holes ? 0 : 1;
    for (std::size_t at = 0, each = sites.size() / count; at < count; ++at) {
      found_.count(counts_.records.data(), own_.width, sites.subspan(at * each, each),
                   own_.in_layers);
      for (std::size_t colour = first; colour < q + (own_.means.empty() ? 0 : 1); ++colour) {
        const std::span<const float> weights =
            colour < q ? std::span<const float>(kOnce) : own_.means;
        if (axis == 0) {
          found_.by_lane(colour - first, weights, lanes_);
          add_along_rows(colour, at, lanes_);
        } else {
          found_.by_replica(colour - first, weights, replicas_);
          add_across_rows(colour, axis, at, replicas_);
        }
      }
    }
  }

  HWY_NOINLINE void add_by_surrounding() {
    std::vector<std::uint32_t> in_order(counts_.layers[0].size());
    std::iota(in_order.begin(), in_order.end(), 0);
    found_.count(counts_.records.data(), own_.width, in_order, own_.by_surrounding);
    for (std::size_t i = 0; i < own_.by_surrounding.size(); ++i) {
      const std::size_t state = i % counts_.states();
      found_.by_replica(i, kOnce, replicas_);
      for (std::size_t n = 0; n < counts_.shares(); ++n)
        add(counts_.share(sublattice_, state, n), replicas_,
            own_.terms[i / counts_.states()].shares[state][n]);
    }
  }

  /// The shares by state, then the mean with its real and imaginary wave along the row.
  template <std::size_t kStates>
  using RowSums = std::array<Floats, (kStates == 3 ? 3 * ColourCounts::kShares : 6) + 3>;

  template <std::size_t kStates>
  HWY_INLINE void add_site(const Floats& cost, const Floats& odds, const std::uint64_t* states,
                           std::size_t group, std::array<float, 2> wave, float third,
                           RowSums<kStates>& sums) const {
    constexpr std::size_t kEach = kStates == 3 ? ColourCounts::kShares : 3;
    SiteTerms<Floats> terms;
    if constexpr (kStates == 3) {
      terms.of_three_states(splat(0.5F) * cost, {odds, splat(1) / odds, splat(third)}, splat(1));
    } else {
      terms.of_two_states(cost, odds, splat(1));
    }
    Floats concerned = splat(0);
    HWY_UNROLL(3)
    for (std::size_t state = 0; state < kStates; ++state) {
      const Floats there = where(bytes_of(states, state, group), 1);
      for (std::size_t n = 0; n < kEach; ++n)
        sums[state * kEach + n] += there * terms.shares[state][n];
      concerned += there;
    }
    const Floats mean = concerned * terms.mean;
    sums[kStates * kEach] += mean;
    for (std::size_t part = 0; part < 2; ++part)
      sums[kStates * kEach + 1 + part] += splat(wave[part]) * mean;
  }

  // A row is summed in single precision, and the rows in double precision, lane by lane.
  template <std::size_t kStates>
  HWY_NOINLINE void add_site_by_site() {
    constexpr std::size_t kSums = std::tuple_size_v<RowSums<kStates>>;
    const std::size_t length = lattice_.length();
    const auto third = static_cast<float>(std::exp(colours_.spin.cost.value_or(0)));
    std::vector<ReplicaValues> totals(kSums - 3 + counts_.parts());
    Words states(length * kStates * kSliceColumns);
    std::vector<float> costs(length * kFloatLanes);
    std::vector<float> odds(costs.size());
    std::vector<std::array<float, 2>> along;
    for (std::size_t x = 0; x < length; ++x) {
      const auto [cosine, sine] = lattice_.wave(kind_, 0, x);
      along.push_back({static_cast<float>(cosine), static_cast<float>(sine)});
    }
    for (std::size_t row = 0; row < lattice_.rows() / lattice_.kinds(); ++row) {
      const std::uint64_t* const records = &counts_.records[row * length * own_.width];
      for (std::size_t i = 0; i < length * kStates; ++i)
        store(own_.states[i % kStates].lanes(records + i / kStates * own_.width),
              &states[i * kSliceColumns], 0);
      std::array<LaneValues, kSums> lanes;
      for (std::size_t group = 0; group < kGroups; ++group) {
        RowSums<kStates> sums;
        for (Floats& sum : sums) sum = splat(0);
        // Apart, each of these loops is short enough for its steps to overlap.
        for (std::size_t x = 0; x < length; ++x)
          own_.costs.of(records + x * own_.width + own_.first_cost * kSliceColumns, group)
              .write(&costs[x * kFloatLanes]);
        for (std::size_t i = 0; i < costs.size(); i += kFloatLanes)
          exp(splat(kStates == 3 ? 0.5F : 1) * Floats::read(&costs[i])).write(&odds[i]);
        for (std::size_t x = 0; x < length; ++x) {
          add_site<kStates>(Floats::read(&costs[x * kFloatLanes]),
                            Floats::read(&odds[x * kFloatLanes]),
                            &states[x * kStates * kSliceColumns], group, along[x], third, sums);
        }
        for (std::size_t n = 0; n < kSums; ++n) sums[n].write(&lanes[n][group * kFloatLanes]);
      }
      add_row(row, lanes, totals);
    }
    add_totals(totals);
  }

  HWY_NOINLINE void add_row(std::size_t row, std::span<const LaneValues> lanes,
                            std::vector<ReplicaValues>& totals) const {
    const auto add_lanes = [](const LaneValues& values, double factor, ReplicaValues& total)
                               HWY_ATTR {
                                 for (std::size_t lane = 0; lane < values.size(); ++lane)
                                   total[lane] += factor * values[lane];
                               };
    for (std::size_t n = 0; n < lanes.size(); ++n) add_lanes(lanes[n], 1, totals[n]);
    for (std::size_t axis = 1, n = lanes.size(); axis < counts_.layers.size(); ++axis) {
      for (const double part : lattice_.wave(kind_, axis, row % lattice_.extent(axis)))
        add_lanes(lanes[lanes.size() - 3], part, totals[n++]);
      row /= lattice_.extent(axis);
    }
  }

  /// From lanes to replicas. The wave along the rows has yet to be turned by its region's phase.
  HWY_NOINLINE void add_totals(std::vector<ReplicaValues>& totals) {
    const std::size_t shares = totals.size() - counts_.parts();
    for (std::size_t region = 0; region < lattice_.regions(); ++region) {
      const std::complex<double> turn =
          std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(region) /
                              static_cast<double>(lattice_.regions()));
      for (std::size_t i = 0; i < kSliceColumns * places_; ++i) {
        const std::size_t lane = i / places_ * 64 + region * places_ + i % places_;
        const double real = totals[shares + 1][lane];
        const double imaginary = totals[shares + 2][lane];
        totals[shares + 1][lane] = turn.real() * real - turn.imag() * imaginary;
        totals[shares + 2][lane] = turn.imag() * real + turn.real() * imaginary;
        for (std::size_t n = 0; n < totals.size(); ++n) {
          double* const sums = n < shares
                                   ? counts_.share(sublattice_, 0, n)
                                   : counts_.wave(sublattice_, colours_.spin.states, n - shares);
          sums[first_ + i] += totals[n][lane];
        }
      }
    }
  }

  ColourCounts& counts_;
  const Colours& colours_;
  const RowLattice& lattice_;
  const KindOfSite& own_;
  PatternCounts& found_;
  std::size_t kind_;
  std::size_t sublattice_;
  std::size_t column_;
  std::size_t places_;
  std::size_t first_;  ///< The slice's first replica.
  LaneValues lanes_;
  ReplicaValues replicas_;
};

void count_colour_words(ColourCounts& counts) {
  PatternCounts found(counts.colours);
  for (std::size_t kind = 0; kind < counts.sublattices.size(); ++kind) {
    const KindOfSite own(counts, kind);
    for_each_slice(counts.colours, [&]<class Row>(std::size_t column) HWY_ATTR {
      SliceTally(counts, own, kind, column, found).run<Row>();
    });
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(count_colour_words);

ColourCounts::ColourCounts(const Colours& spins, std::vector<std::size_t> of_kinds)
    : colours(spins),
      sublattices(std::move(of_kinds)),
      each_((spins.spin.states + 1) * parts() + states() * shares()),
      sums_((1 + (std::ranges::max(sublattices) + 1) * each_) * stride()) {
  const RowLattice& lattice = spins.lattice;
  for (std::size_t axis = 0, stride = 1; axis < lattice.cell().dim(); ++axis) {
    const std::size_t count = axis == 0 ? lattice.length() : lattice.extent(axis);
    auto& order = layers.emplace_back(lattice.rows() / lattice.kinds() * lattice.length());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t word) { return word / stride % count; });
    stride *= count;
  }
}

void ColourCounts::count(Depth wanted, std::array<std::size_t, 2> colours_of_controls) {
  depth = wanted;
  pair = colours_of_controls;
  std::fill_n(sums_.begin(), depth == kEnergyAlone ? colours.replicas() : sums_.size(), 0);
  HWY_DYNAMIC_DISPATCH(count_colour_words)(*this);
  if (depth > kEnergyAlone) complete_first_colour();
}

// Its sites are all but the holes and the other colours. The wave of all sites vanishes, unless
// they lie in one layer.
void ColourCounts::complete_first_colour() {
  const RowLattice& lattice = colours.lattice;
  const std::size_t width = parts() * stride();
  std::vector<std::vector<double>> all(std::ranges::max(sublattices) + 1,
                                       std::vector<double>(parts()));
  for (std::size_t kind = 0; kind < sublattices.size(); ++kind) {
    const double sites = lattice.box().cells();
    all[sublattices[kind]][0] += sites;
    for (std::size_t part = 1; part < parts(); ++part) {
      const std::size_t axis = (part - 1) / 2;
      if (lattice.extent(axis) == 1)
        all[sublattices[kind]][part] += sites * lattice.wave(kind, axis, 0)[(part - 1) % 2];
    }
  }
  for (std::size_t sublattice = 0; sublattice < all.size(); ++sublattice) {
    for (std::size_t part = 0; part < parts(); ++part) {
      double* const first = wave(sublattice, 0, part);
      for (std::size_t r = 0; r < colours.replicas(); ++r)
        first[r] = all[sublattice][part] - first[r];
    }
    double* const first = wave(sublattice, 0, 0);
    for (std::size_t colour = 1; colour < colours.spin.states; ++colour) {
      for (std::size_t i = 0; i < width; ++i) first[i] -= first[colour * width + i];
    }
  }
}

}  // namespace fixscale
#endif
