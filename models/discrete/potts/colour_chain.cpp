#include "discrete/potts/colour_chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "catalogue/classes.hpp"
#include "discrete/potts/colour_meter.hpp"
#include "fixscale/state.hpp"
#include "lanes/tunable.hpp"

namespace fixscale {
namespace {

/// What follows from a point before any chain exists.
struct ColourSetup {
  ColourSetup(const Point& point, const PottsKind& potts) : cell(cell_of(point.series)) {
    if (potts.gap == 1 && std::ranges::any_of(cell.links, [](const UnitCell::Link& link) {
          return link.coupling < 0;
        })) {
      throw InputError(
          "--lattice: the Potts model needs J > 0 on every link, since its antiferromagnet has "
          "another order parameter; for two states use --model ising");
    }
    signs = remove_signs(cell);
    check_size(cell, signs, point.size);
    const bool flat = point.series.dim == 2;
    regions = RegionRule{1024, point.series.dim > 3 ? 2U : 4U, 64}.regions(cell, point.size);
    // The length that corresponds to L on the square or cubic lattice.
    const double length = std::pow(count_sites(cell, point.size), 1.0 / point.series.dim);
    // From scans of CPU time x variance at the critical points of the square lattice with q = 3,
    // and of the triangular and bcc lattices.
    sweeps_per_flood = flat && potts.colours > 2 ? 2 : 6;
    seeds = flat ? 8 : 16;
    floods = has_floods(point.series);
    warm_up_floods = static_cast<std::uint64_t>(50 + (potts.colours > 2 ? 8 : 2) * length);
  }

  UnitCell cell;
  Signs signs;
  std::size_t regions;
  std::uint64_t sweeps_per_flood;
  std::uint64_t seeds;
  bool floods;  ///< If not, only the warm-up has them.
  std::uint64_t warm_up_floods;
};

/// Half of the replicas start ordered, and half disordered.
class ColourChain : public TemperedChain, public Tunable {
 public:
  ColourChain(const Point& point, const StreamKey& key, const PottsKind& potts,
              const ColourSetup& setup)
      : updates_(key, Purpose::update),
        choices_(key, Purpose::choice),
        measurements_(key, Purpose::measurement),
        setup_(setup),
        colours_({setup.cell, point.size, setup.regions}, potts, point.beta),
        flood_(colours_.lattice),
        meter_(colours_, point.beta) {
    const RowLattice& lattice = colours_.lattice;
    for (std::size_t shift = 1; shift < 2 * potts.colours; shift *= 2) {
      for (std::size_t row = 0; row < lattice.rows(); ++row) {
        const std::span marks(flood_.marks(row), lattice.length() * kColumns);
        draw_uniform(updates_, marks);
        for (std::size_t i = 0; i < marks.size(); i += kColumns)
          std::fill_n(&marks[i], kColumns / 2, 0);
      }
      permute_marked(colours_, colours_.permutation(shift, false), flood_);
    }
  }

  // Many seeds move all large domains together, so the warm-up also uses single ones to join them.
  void warm_up() override {
    for (std::uint64_t i = 0; i < setup_.sweeps_per_flood; ++i) sweep();
    permute_clusters(sweeps_ / setup_.sweeps_per_flood % 4 == 1 ? 1 : setup_.seeds);
  }

  void update(std::uint64_t count) override {
    for (; count > 0; --count) {
      sweep();
      if (setup_.floods && sweeps_ % setup_.sweeps_per_flood == 0) permute_clusters(setup_.seeds);
    }
  }

  void measure(std::size_t channel, std::span<double> table) override {
    TableWriter out(table);
    if (channel == kControlChannel) return meter_.write_controls(out);
    const std::size_t q = colours_.potts.colours;
    const std::size_t first = q == 2 ? 0 : measurements_.below(q);
    meter_.measure({first, (first + 1 + measurements_.below(q - 1)) % q});
    meter_.write_spins(out);
  }

  void energies(std::span<double> of_replicas) override {
    meter_.measure({0, 1});
    for (std::size_t r = 0; r < of_replicas.size(); ++r) of_replicas[r] = meter_.energy(r);
  }

  void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) override {
    std::array<std::uint64_t, kColumns> lanes{};
    const std::size_t places = colours_.places();
    for (std::size_t lane = 0; lane < 64 * kColumns; ++lane)
      lanes[lane / 64] |= std::uint64_t{flags[lane / 64 * places + lane % places]} << lane % 64;
    swap_lanes(colours_.digits, static_cast<ColourChain&>(other).colours_.digits, lanes);
  }

  std::vector<Dial> dials() override {
    return {{"updates per flood", &setup_.sweeps_per_flood}, {"seeds", &setup_.seeds}};
  }

  [[nodiscard]] double spin_updates() const override { return spin_updates_; }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    StateWriter state;
    state.real(spin_updates_);
    state.integer(sweeps_);
    state.words(updates_.state);
    state.words(choices_.state);
    state.words(measurements_.state);
    state.words(colours_.digits);
    return state.take();
  }

  void load(std::span<const std::uint64_t> words) override {
    StateReader state(words);
    spin_updates_ = state.real();
    sweeps_ = state.integer();
    state.words(updates_.state);
    state.words(choices_.state);
    state.words(measurements_.state);
    state.words(colours_.digits);
    state.finish();
  }

 private:
  void sweep() {
    ReflectionChoices reflections{};
    if (const std::size_t q = colours_.potts.colours; q > 2) {
      for (std::uint8_t& choice : reflections)
        choice = static_cast<std::uint8_t>(choices_.below(q));
    }
    sweep_colours(colours_, reflections, updates_);
    spin_updates_ += static_cast<double>(colours_.lattice.volume() * colours_.places() * kColumns);
    ++sweeps_;
  }

  // Given the bonds, all colours of the clusters are equally likely. So any clusters that are
  // chosen without a look at their colours may be permuted.
  void permute_clusters(std::size_t seeds) {
    draw_bonds(colours_, updates_, flood_);
    flood_.seed(seeds, choices_);
    spread(flood_);
    const Permutation permutation =
        colours_.permutation(1 + choices_.below(colours_.potts.colours - 1), false);
    spin_updates_ += static_cast<double>(permute_marked(colours_, permutation, flood_));
  }

  LaneStreams updates_;
  ScalarStream choices_;
  ScalarStream measurements_;
  ColourSetup setup_;
  Colours colours_;
  WideFlood flood_;
  ColourMeter meter_;
  std::uint64_t sweeps_ = 0;
  double spin_updates_ = 0;
};

}  // namespace

Plan plan_colours(const Point& point, const PottsKind& potts) {
  const ColourSetup setup(point, potts);
  const UnitCell& cell = setup.cell;
  Plan plan;
  plan.schema =
      lattice_schema(point.series, cell, setup.signs, {Symmetry::kPermutations, potts.colours});
  if (!ColourMeter::has_controls(cell, potts)) {
    plan.schema.channels.pop_back();
    std::erase_if(plan.schema.quantities,
                  [](const Quantity& one) { return one.role == Role::control; });
  }
  plan.method = fmt::format("bit-parallel Metropolis, {} regions per replica", setup.regions);
  if (setup.floods)
    plan.method +=
        fmt::format(", a flood from {} seeds every {} sweeps", setup.seeds, setup.sweeps_per_flood);
  plan.replicas = 64 / setup.regions * kColumns;
  plan.warm_up_steps = setup.warm_up_floods;
  plan.measure_every = plan.exchange_every = 6;
  // A checkpoint holds three copies of the digits.
  const double links =
      static_cast<double>(cell.links.size()) / static_cast<double>(cell.sites.size());
  plan.bytes = 64 * RowLattice::words(cell, point.size, setup.regions) *
               (4 * static_cast<double>(potts.digits()) + links + 3 + ColourMeter::kMostDigits);
  return plan;
}

std::unique_ptr<Chain> make_colour_chain(const Point& point, const StreamKey& key,
                                         const PottsKind& potts) {
  return std::make_unique<ColourChain>(point, key, potts, ColourSetup(point, potts));
}

}  // namespace fixscale
