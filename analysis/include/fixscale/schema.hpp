#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace fixscale {

/// Primaries that are measured together, on the same configuration.
///
/// A configuration's weight depends on beta as exp(exponent(beta) * conjugate). For spin
/// observables the conjugate is the energy and the exponent is "-beta".
struct Channel {
  std::string name;
  std::vector<std::string> primaries;
  std::string conjugate;  ///< One of the primaries; empty if the beta-dependence is unknown.
  std::string exponent;
  bool sparse = false;  ///< Costly, and measured only at the cluster cadence.
  /// With disorder: the primaries O whose [<O>^2] is wanted too. Formulas call it O_sq.
  std::vector<std::string> squared = {};
  /// With disorder: a replica's primaries also depend on the next replica of its sample, as an
  /// overlap does. The last one's next is the first. The conjugate is still the replica's own.
  bool paired = false;

  bool operator==(const Channel&) const = default;
};

enum class Role : std::uint8_t {
  plain,       ///< Reported as it is.
  coupling,    ///< A phenomenological coupling, which can be fixed.
  observable,  ///< Gets its own optimal combination of couplings.
  control,     ///< Has mean zero at the simulated beta; only serves to cancel noise.
  auxiliary,   ///< A coupling that joins the optimal combination together with the controls.
};

/// A formula of the means of primaries, earlier quantities, `beta`, `L`, `V` and `dim`.
struct Quantity {
  std::string name;
  std::string formula;
  Role role = Role::plain;
  std::optional<double> target = std::nullopt;  ///< A coupling's critical value.

  bool operator==(const Quantity&) const = default;
};

/// With quenched disorder, this many independent replicas share each sample.
inline constexpr std::size_t kReplicasPerSample = 8;

/// What the rows of imported data were. Only single measurements can be moved in beta.
enum class Rows : std::uint8_t {
  measurements,
  bins,     ///< Each is the mean of many measurements.
  summary,  ///< Each has the final values of one point, and their errors.
};

/// A weak term that decides the class, but that only large lattices feel.
struct Crossover {
  double size = 0;   ///< The L from which they begin to.
  double shift = 0;  ///< About the share by which it moves beta_c from where smaller ones cross.

  bool operator==(const Crossover&) const = default;
};

/// What a point measures and how results follow from it. The first channel is not sparse.
struct Schema {
  std::vector<Channel> channels;
  std::vector<Quantity> quantities;
  std::optional<double> critical_beta = std::nullopt;
  std::optional<double> omega = std::nullopt;  ///< Of the leading correction to scaling, L^-omega.
  /// A primary's name then stands for [<O>], its thermal mean averaged over disorder samples.
  bool quenched = false;
  std::string volume = "L^dim";        ///< The number of sites, `V`, as a formula of `L` and `dim`.
  std::string susceptibility = "chi";  ///< The quantity that grows as L^(2 - eta).
  std::string crossing = "Rxi";        ///< The coupling whose sizes cross nearest to beta_c.
  /// Series that name the same class, such as "ising-3d", are fitted jointly, and their quantities
  /// of the same name must then mean the same. A class that the manual lists replaces `omega`.
  std::string universality = {};
  Rows rows = Rows::measurements;
  /// The critical couplings depend on the lattice's shape, so a joint fit needs the same name here.
  std::string shape = {};
  bool tempered = false;    ///< The data are from a ladder. The engine sets this, not the model.
  bool frustrated = false;  ///< M need not be the order parameter, or its class is not known.
  std::string boundary =
      {};  ///< "periodic" or "open". If empty, it is periodic, or for imported data not known.
  bool errors_from_scatter = false;  ///< Of a summary that came without any.
  std::string frustration = {};      ///< Why it is `frustrated`, in words.
  std::vector<Crossover> crossovers = {};

  bool operator==(const Schema&) const = default;
};

}  // namespace fixscale
