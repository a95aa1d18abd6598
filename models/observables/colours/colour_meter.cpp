#include <algorithm>
#include <optional>

#include "observables/colours/colour_counts.hpp"
#include "observables/readings.hpp"

namespace fixscale {
namespace {

/// Kinds of site with the same weights in M.
struct Sublattices {
  explicit Sublattices(const Arrangement& arrangement) {
    for (std::size_t kind = 0; kind < arrangement.cell.sites.size(); ++kind) {
      std::vector<double> own;
      own.reserve(arrangement.weights.size());
      for (const std::vector<double>& component : arrangement.weights)
        own.push_back(component[kind]);
      of_kinds.push_back(
          static_cast<std::size_t>(std::ranges::find(weights, own) - weights.begin()));
      if (of_kinds.back() == weights.size()) weights.push_back(own);
    }
  }

  std::vector<std::size_t> of_kinds;
  std::vector<std::vector<double>> weights;  ///< By sublattice, and by component of M.
};

/// The lattice on which the overlaps of two replicas are spins, with J = 1 on every link.
Description for_overlaps(Description description) {
  description.hamiltonian.field = {};
  description.hamiltonian.disorder.inverted.reset();
  for (UnitCell::Link& link : description.hamiltonian.cell.links) link.coupling = 1;
  for (Box::Axis& axis : description.box.axes) {
    if (axis.edge == Edge::antiperiodic) axis.edge = Edge::periodic;
  }
  return description;
}

/// M sums the unit vectors to the corners of a simplex. With n(c) sites of each colour, its square
/// is (q sum n(c)^2 - (sum n(c))^2) / (q - 1). That is kappa S^2 and a rest, where S is the lead of
/// one colour over another, and moves between those two change only S.
class ColourMeter : public SpinMeter {
 public:
  ColourMeter(const Description& description, Colours& spins)
      : spins_(spins),
        q_(spins.spin.states),
        replicas_(spins.replicas()),
        kappa_(static_cast<double>(q_) / static_cast<double>(2 * (q_ - 1))),
        sublattices_(Arrangement(description)),
        components_(sublattices_.weights[0].size()),
        counts_(spins, sublattices_.of_kinds),
        waves_(components_ * (q_ + 1) * counts_.parts() * counts_.stride()) {
    if (!description.overlap) return;
    const Description plain = for_overlaps(description);
    overlaps_.emplace(plain, Arrangement(plain), spins.lattice.regions(), StreamKey{});
    overlap_counts_.emplace(*overlaps_, sublattices_.of_kinds);
  }

  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::controls) return overlaps_ ? void() : measure_drifts(readings);
    const std::size_t first = q_ == 2 ? 0 : spins_.measurements.below(q_);
    const auto depth =
        spins_.disorder.any() || q_ > 2 ? ColourCounts::kMoves : ColourCounts::kMeans;
    counts_.count(overlaps_ ? for_energy() : depth,
                  {first, (first + 1 + spins_.measurements.below(q_ - 1)) % q_});
    if (overlaps_) count_overlaps(readings);
    weigh(overlap_counts_ ? *overlap_counts_ : counts_);
    measure_order(readings);
    for (std::size_t r = 0; r < replicas_; ++r) readings.moments[r].energy = energy(r);
    for (std::size_t r = 0; spins_.field_gap != 0 && r < replicas_; ++r)
      readings.along_field[r] = spins_.field_gap > 0 ? towards_first(r) : -towards_first(r);
    for (std::size_t r = 0; spins_.spin.cost && r < replicas_; ++r)
      readings.occupied[r] = sites_of(0, r) + sites_of(1, r);
  }

  void energies(std::span<double> of_replicas) override {
    counts_.count(for_energy(), {0, 1});
    for (std::size_t r = 0; r < replicas_; ++r) of_replicas[r] = energy(r);
    for (std::size_t r = 0; spins_.spin.crystal_field != 0 && r < replicas_; ++r)
      of_replicas[r] += spins_.spin.crystal_field * (sites_of(0, r) + sites_of(1, r));
  }

 private:
  [[nodiscard]] ColourCounts::Depth for_energy() const {
    return spins_.field_gap != 0 || spins_.spin.crystal_field != 0 ? ColourCounts::kOrder
                                                                   : ColourCounts::kEnergyAlone;
  }
  double sites_of(std::size_t colour, std::size_t r) {
    double sum = 0;
    for (std::size_t s = 0; s < sublattices_.weights.size(); ++s)
      sum += counts_.wave(s, colour, 0)[r];
    return sum;
  }
  /// What the field multiplies.
  double towards_first(std::size_t r) {
    return sites_of(0, r) - (spins_.spin.gap() - 1) * sites_of(1, r);
  }
  double energy(std::size_t r) {
    const double field = spins_.field_gap / spins_.spin.gap();
    return counts_.energy()[r] - (field != 0 ? field * towards_first(r) : 0);
  }

  /// Of each replica with the next one of its sample.
  void count_overlaps(Readings& readings) {
    const Words& own = spins_.words;
    Words& words = overlaps_->words = own;
    for (std::size_t i = 0; i < own.size(); i += spins_.planes() * kColumns) {
      for (std::size_t c = 0; c < kColumns; ++c) words[i + c] ^= own[i + (c + 1) % kColumns];
    }
    overlap_counts_->count(ColourCounts::kOrder, {0, 1});
    for (std::size_t r = 0; r < replicas_; ++r)
      readings.link_overlap[r] = -overlap_counts_->energy()[r];
  }

  /// As in `ColourCounts`, but summed with the weights of one component of M.
  double* wave(std::size_t component, std::size_t colour, std::size_t part) {
    return weighted_ +
           ((component * (q_ + 1) + colour) * counts_.parts() + part) * counts_.stride();
  }

  void weigh(ColourCounts& counts) {
    const bool uniform = sublattices_.weights == std::vector<std::vector<double>>{{1}};
    weighted_ = uniform ? counts.wave(0, 0, 0) : waves_.data();
    if (uniform) return;
    std::ranges::fill(waves_, 0);
    for (std::size_t s = 0; s < sublattices_.weights.size(); ++s) {
      for (std::size_t k = 0; k < components_; ++k) {
        const double weight = sublattices_.weights[s][k];
        const double* const from = counts.wave(s, 0, 0);
        double* const to = wave(k, 0, 0);
        for (std::size_t i = 0; i < waves_.size() / components_; ++i) to[i] += weight * from[i];
      }
    }
  }

  // Relative to the first colour, large counts do not cancel.
  void measure_order(Readings& readings) {
    const auto q = static_cast<double>(q_);
    const auto dim = static_cast<double>(spins_.lattice.cell().dim());
    std::vector<double> sums(replicas_);
    std::vector<double> squares(replicas_);
    std::ranges::fill(readings.moments, Moments{});
    for (std::size_t i = 0; i < components_ * counts_.parts(); ++i) {
      const std::size_t part = i % counts_.parts();
      const double* const first = wave(i / counts_.parts(), 0, part);
      for (std::size_t colour = 1; colour < q_; ++colour) {
        const double* const own = wave(i / counts_.parts(), colour, part);
        for (std::size_t r = 0; r < replicas_; ++r) {
          sums[r] = (colour > 1 ? sums[r] : 0) + (own[r] - first[r]);
          squares[r] = (colour > 1 ? squares[r] : 0) + (own[r] - first[r]) * (own[r] - first[r]);
        }
      }
      const double share = 1 / ((q - 1) * (part == 0 ? 1 : dim));
      double Moments::* const member = part == 0 ? &Moments::m2 : &Moments::mode;
      for (std::size_t r = 0; r < replicas_; ++r)
        readings.moments[r].*member += share * (q * squares[r] - sums[r] * sums[r]);
    }
    // The wave of a uniform lattice is zero, not its rounding error.
    const double noise = 1e-24 * std::pow(spins_.lattice.volume(), 2);
    for (Moments& moments : readings.moments)
      moments.mode = moments.mode > noise ? moments.mode : 0;
  }

  // A change d of a spin with the weights w changes M^2 by kappa (2 d w.S + d^2 w.w).
  void measure_drifts(Readings& readings) {
    const bool zeros = spins_.spin.cost.has_value();
    std::ranges::fill(readings.flips, Drifts{});
    std::ranges::fill(readings.bath, BathRates{});
    if (zeros) {
      std::ranges::fill(readings.exchanges, Drifts{});
      std::ranges::fill(readings.drift_of_squares, 0);
    }
    for (std::size_t s = 0; s < sublattices_.weights.size(); ++s) {
      Sublattice own{s, 0, std::vector<double>(replicas_)};
      for (std::size_t k = 0; k < components_; ++k) {
        const double weight = sublattices_.weights[s][k];
        const double* const up = wave(k, counts_.pair[0], 0);
        const double* const down = wave(k, counts_.pair[1], 0);
        own.square += weight * weight;
        for (std::size_t r = 0; r < replicas_; ++r) own.lead[r] += weight * (up[r] - down[r]);
      }
      for (std::size_t from = 0; from < counts_.states(); ++from) {
        for (std::size_t n = 0; n + 1 < counts_.states(); ++n) add_moves(own, from, n, readings);
        add_bath_jumps(own, from, readings);
      }
    }
    if (counts_.depth == ColourCounts::kMeans) add_bath_pulls(readings);
  }

  struct Sublattice {
    std::size_t number;
    double square;             ///< w.w
    std::vector<double> lead;  ///< w.S, by replica.
  };

  /// From one state to the nth other one.
  void add_moves(const Sublattice& own, std::size_t from, std::size_t n, Readings& readings) {
    constexpr std::array<double, 3> kSpin{1, -1, 0};
    const std::size_t to = n < from ? n : n + 1;
    const double step = kSpin[to] - kSpin[from];
    const double filling = std::abs(kSpin[to]) - std::abs(kSpin[from]);
    const double unit = 1 / spins_.beta;
    const std::size_t stride = counts_.stride();
    const double* const rate = counts_.share(own.number, from, 3 * n);
    std::vector<Drifts>& drifts = filling == 0 ? readings.flips : readings.exchanges;
    for (std::size_t r = 0; r < replicas_; ++r) {
      drifts[r].add(readings.moments[r], kappa_ * step * (2 * own.lead[r] + step * own.square),
                    {rate[r], unit * rate[stride + r], unit * unit * rate[2 * stride + r]});
    }
    for (std::size_t r = 0; filling != 0 && r < replicas_; ++r)
      readings.drift_of_squares[r] += filling * rate[r];
  }

  /// With two states, the heat bath is the flip.
  void add_bath_jumps(const Sublattice& own, std::size_t from, Readings& readings) {
    const bool zeros = spins_.spin.cost.has_value();
    const double* const jumps =
        counts_.share(own.number, from, zeros ? ColourCounts::kBathJumps : 0);
    const double weight = kappa_ * own.square * (zeros ? 1 : 4);
    const double unit = 1 / spins_.beta;
    for (std::size_t r = 0; r < replicas_; ++r) {
      readings.bath[r].m2 += weight * jumps[r];
      readings.bath[r].f += weight * jumps[r];
      readings.bath[r].energy += unit * jumps[counts_.stride() + r];
    }
  }

  /// The heat bath pulls each wave of S towards that of the means.
  void add_bath_pulls(Readings& readings) {
    const auto dim = static_cast<double>(spins_.lattice.cell().dim());
    for (std::size_t i = 0; i < components_ * counts_.parts(); ++i) {
      const std::size_t part = i % counts_.parts();
      const double* const up = wave(i / counts_.parts(), counts_.pair[0], part);
      const double* const down = wave(i / counts_.parts(), counts_.pair[1], part);
      const double* const mean = wave(i / counts_.parts(), q_, part);
      const double share = 2 * kappa_ / (part == 0 ? 1 : dim);
      double BathRates::* const member = part == 0 ? &BathRates::m2 : &BathRates::f;
      for (std::size_t r = 0; r < replicas_; ++r)
        readings.bath[r].*member += share * (up[r] - down[r]) * (mean[r] - (up[r] - down[r]));
    }
  }

  Colours& spins_;
  std::size_t q_;
  std::size_t replicas_;
  double kappa_;
  Sublattices sublattices_;
  std::size_t components_;
  ColourCounts counts_;
  std::vector<double> waves_;
  double* weighted_ = nullptr;  ///< Those, or the counts themselves if all weights are 1.
  std::optional<Colours> overlaps_;
  std::optional<ColourCounts> overlap_counts_;
};

}  // namespace

std::unique_ptr<SpinMeter> make_colour_meter(const Description& description, Spins& spins) {
  return std::make_unique<ColourMeter>(description, static_cast<Colours&>(spins));
}

}  // namespace fixscale
