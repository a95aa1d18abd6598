#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "spins/spins.hpp"
#include "spins/waves.hpp"

// What a meter finds in the spins, whatever their layout. Nothing is divided by the volume.

namespace fixscale {

/// What is measured together. They come in this order, and a later one may rely on the first.
enum class Stage : std::uint8_t { spins, controls, clusters, twist, signs };

struct Moments {
  double energy = 0;  ///< Without that of crystal fields and anisotropies, as in all rates.
  double m2 = 0;
  double mode = 0;         ///< |sum of s exp(2 pi i x / L)|^2, averaged over directions.
  double second_mode = 0;  ///< The same with 4 pi.
};

/// Some moves that all change M^2 alike: the sums of their rates w, of w dE, and of w dE^2.
struct Jumps {
  double rate = 0;
  double energy = 0;
  double spread = 0;
};

/// The rates at which reversible moves change some moments. In equilibrium their means are zero.
/// For flips and M^2 that is Callen's identity (Fernandez and Martin-Mayor, arXiv:0904.3415).
struct Drifts {
  /// For a product, d(O E) = E dO + (O + dO) dE.
  void add(const Moments& at, double change_of_m2, const Jumps& jumps) {
    const double after = at.m2 + change_of_m2;
    const double of_m2 = jumps.rate * change_of_m2;
    const double of_m4 = of_m2 * (at.m2 + after);
    m2 += of_m2;
    m4 += of_m4;
    m6 += of_m2 * (3 * at.m2 * after + change_of_m2 * change_of_m2);
    e += jumps.energy;
    m2e += at.energy * of_m2 + after * jumps.energy;
    m4e += at.energy * of_m4 + after * after * jumps.energy;
    e2 += 2 * at.energy * jumps.energy + jumps.spread;
  }

  double m2 = 0, m4 = 0, m6 = 0, e = 0, m2e = 0, m4e = 0, e2 = 0;
  /// Only from a heat bath: the parts of `m2e` and `m4e` that come from the change of E.
  double e_m2 = 0, e_m4 = 0;
};

/// The rates at which a heat bath changes M^2, F, E and G, which is the second mode.
struct BathRates {
  double m2 = 0;
  double f = 0;
  double energy = 0;
  double g = 0;
};

/// For two components, averaged over the directions of the twist, and divided by the lattice's
/// Cartesian volume. The helicity modulus is <stiffness> - beta <current2>.
struct TwistSums {
  double stiffness = 0;  ///< The sum of J d^2 s.s', where d is a link's length along the twist.
  double current2 = 0;   ///< The square of the sum of J d s x s'.
};

/// Sums of the products of J along closed paths. Flipping spins changes none of them, and for bonds
/// +1 and -1 at even odds each has the mean zero.
struct Loops {
  double plaquettes = 0;  ///< The unfrustrated less the frustrated ones.
  double pairs = 0;       ///< The paths of six links around two plaquettes that share a link.
  double lines = 0;       ///< The straight paths around the lattice.
};

/// Moments of the spins, and their means over the signs of the large clusters. `links` is -E in the
/// first, and its counterpart among the bonds in the second.
struct SignAverages {
  EvenMoments own{}, mean{};
  double own_links = 0, mean_links = 0;
};

/// Each is by replica. A meter fills in those that its spins have.
struct Readings {
  explicit Readings(std::size_t count)
      : moments(count),
        along_field(count),
        occupied(count),
        anisotropy(count),
        parts(count),
        link_overlap(count),
        sixfold(count),
        flips(count),
        exchanges(count),
        bath(count),
        drift_of_squares(count),
        excess(count),
        loops(count),
        bonds(count),
        twists(count),
        signs(count) {}

  // Of `Stage::spins`.
  std::vector<Moments> moments;
  std::vector<double> along_field;         ///< The sum of H.s, over |H|.
  std::vector<double> occupied;            ///< The sum of s^2, where spins may be 0.
  std::vector<double> anisotropy;          ///< The energy of those terms.
  std::vector<std::vector<double>> parts;  ///< The square of each `PartOfM`.
  std::vector<double> link_overlap;  ///< The sum over links of the product of two sites' overlaps.
  std::vector<double> sixfold;       ///< M^6 cos(6 theta), with theta from a state of the clock.
  // Of `Stage::controls`.
  std::vector<Drifts> flips;  ///< Of flips, or of a heat bath.
  std::vector<Drifts> exchanges;
  std::vector<BathRates> bath;
  std::vector<double> drift_of_squares;  ///< Of the sum of s^2.
  std::vector<double> excess;            ///< That of its sample, which the driver fills in.
  std::vector<Loops> loops;
  // Of the others.
  std::vector<BondSums> bonds;
  std::vector<TwistSums> twists;
  std::vector<SignAverages> signs;
};

class SpinMeter {
 public:
  virtual ~SpinMeter() = default;

  virtual void measure(Stage stage, Readings& readings) = 0;
  /// With that of crystal fields and anisotropies. It changes nothing that the spins save.
  virtual void energies(std::span<double> of_replicas) = 0;
};

// Each keeps a reference to the spins, which are of the layout that it is named after.
std::unique_ptr<SpinMeter> make_sign_meter(const Description& description, Spins& spins);
std::unique_ptr<SpinMeter> make_single_replica_meter(const Description& description, Spins& spins);
std::unique_ptr<SpinMeter> make_colour_meter(const Description& description, Spins& spins);
std::unique_ptr<SpinMeter> make_clock_meter(const Description& description, Spins& spins);
std::unique_ptr<SpinMeter> make_vector_meter(const Description& description, Spins& spins);
std::unique_ptr<SpinMeter> make_plain_meter(const Description& description, Spins& spins);

}  // namespace fixscale
