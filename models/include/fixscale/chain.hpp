#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "fixscale/schema.hpp"

namespace fixscale {

/// `find_lattice` and `parse_lattice` make one.
struct Lattice {
  std::string name;       ///< Empty for the hypercubic one.
  int dim = 0;            ///< 0 if it has any.
  std::string cell = {};  ///< The unit cell as a file would have it; empty for a built-in one.
};

/// What the points of a series have in common.
struct Series {
  std::string model;
  int dim = 0;
  std::map<std::string, double> parameters;
  std::string update;
  std::string lattice =
      {};  ///< Empty for the hypercubic one. This and `cell` are those of a `Lattice`.
  std::string cell = {};
  /// Of imported data: the parameter whose values the points have in place of beta, if any.
  std::string control = {};
  // These have one word for each axis, with commas between. They are empty in the usual case.
  std::string shape = {};     ///< The cells, as formulas of L, such as "L,L,4".
  std::string boundary = {};  ///< "periodic", "antiperiodic" or "open"; also one word for all.
  /// Of M, such as "1/2,0", or `kFoundOrder`. Without one, M has the signs that satisfy every link
  /// if there are such, and else is uniform.
  std::string wave_vector = {};

  bool operator==(const Series&) const = default;
};

/// The wave vector of a series whose M is the order that its competing links favour.
inline constexpr const char* kFoundOrder = "auto";
/// Of a wave vector, in cells.
inline constexpr int kLongestPeriod = 64;
/// The parameters that --field and --occupancy set.
inline constexpr const char* kField = "field";
inline constexpr std::array<const char*, 3> kFieldComponents{"field_x", "field_y", "field_z"};
inline constexpr const char* kOccupancy = "occupancy";
/// That of --range: the longest link of a real magnet that is kept, or 0 for all.
inline constexpr const char* kRange = "range";
/// A new series with this shape asks `Model::complete` for a box near a cube.
inline constexpr const char* kFoundShape = "auto";

/// How the stored cell of a real magnet begins.
inline constexpr const char* kUnitOfCells = "unit = meV\n";
/// If so, its temperatures are in kelvin, beta is 1/T, and its energies are in meV.
inline bool has_units(const Series& series) { return series.cell.starts_with(kUnitOfCells); }

/// One of those lists, with a word for each axis.
inline std::vector<std::string> words_of_axes(const std::string& list, int dim,
                                              const std::string& usual) {
  std::vector<std::string> words;
  for (std::size_t start = 0; start < list.size(); start += words.back().size() + 1)
    words.push_back(list.substr(start, list.find(',', start) - start));
  words.resize(static_cast<std::size_t>(dim), words.empty() ? usual : std::string(words.back()));
  return words;
}

/// The axes that grow with L. A film has fewer than `dim`.
inline int growing_axes(const Series& series) {
  const auto grows = [](const std::string& word) { return word.find('L') != std::string::npos; };
  return static_cast<int>(
      std::ranges::count_if(words_of_axes(series.shape, series.dim, "L"), grows));
}

struct Point {
  Series series;
  int size = 0;
  double beta = 0;

  bool operator==(const Point&) const = default;
};

/// That of a point while --beta auto searches. A model is asked for its plan, but for no chain.
inline constexpr double kAwaitedBeta = 0x1.0000000000001p0;

/// Names a chain's random numbers. Different keys give independent streams.
struct StreamKey {
  std::uint64_t seed = 0;
  std::uint64_t shard = 0;
  std::uint64_t point = 0;
  std::uint64_t chain = 0;
};

inline constexpr const char* kFirstLayout = "first";

/// How a model simulates a point. It depends on the point alone, so that runs are reproducible.
struct Plan {
  Schema schema;
  std::string method;               ///< In words, for the record.
  std::size_t replicas = 1;         ///< Per chain.
  std::uint64_t warm_up_steps = 0;  ///< Calls of `Chain::warm_up` that thermalise a new chain.
  std::uint64_t measure_every = 0;  ///< Updates per step; 0 leaves it to `Chain::cadence`.
  std::uint64_t cluster_every = 1;  ///< Steps per measurement of the sparse channels.
  std::uint64_t sample_length = 0;  ///< With disorder: steps per sample.
  double bytes = 0;                 ///< Memory of one chain.
  /// Updates between the exchanges of a ladder. Above 0, the update `kTempering` runs on ladders.
  std::uint64_t exchange_every = 0;
  /// With tempering: a beta at which the model decorrelates quickly. Ladders reach down to it.
  std::optional<double> hottest_beta = std::nullopt;
  /// Names what `Chain::save` gives. Change it whenever `load` can no longer take that: stored
  /// points then keep their data, and go on with new chains.
  std::string layout = kFirstLayout;
  /// Where --beta auto looks for the critical point.
  std::array<double, 2> beta_range = {0.02, 5.7};
  /// The point is too cold for the chain alone, and runs on a ladder whatever its update is.
  bool needs_ladder = false;
  /// If replicas share random numbers, and so are correlated: the independent sets in each half of
  /// them. Replica r is in set r % pools of its half, and no set is split between blocks. Not with
  /// disorder.
  std::size_t pools = 0;
  /// What a point gets at least, before a plan or a search looks at it.
  std::uint64_t first_measurements = 20'000;
};

/// A Markov chain of one or many independent replicas. One thread at a time uses it.
///
/// The first and the second half of the replicas are compared. If they start differently, such as
/// ordered and disordered, a chain that does not mix shows even in a short run.
class Chain {
 public:
  virtual ~Chain() = default;

  /// One step towards equilibrium, by the fastest means.
  virtual void warm_up() = 0;
  /// `count` updates of every replica. How a number of updates is split into calls has no effect.
  virtual void update(std::uint64_t count) = 0;
  /// Updates per step, if the plan leaves that open. Asked once, after thermalisation.
  [[nodiscard]] virtual std::uint64_t cadence() const { return 1; }
  /// Fills a replica x primary table. The channels follow an update in order, with no `save`
  /// in between.
  virtual void measure(std::size_t channel, std::span<double> table) = 0;
  /// With disorder: draws the next samples, as the constructor does for the first. Replica r has
  /// sample r % (replicas / kReplicasPerSample). The first half of the replicas should start
  /// ordered and the second disordered, since their difference is the check of thermalisation.
  virtual void next_samples() {}
  /// Attempted (local) or flipped (cluster) spins so far.
  [[nodiscard]] virtual double spin_updates() const = 0;

  /// Everything that a new chain of the same point needs to go on in exactly the same way.
  [[nodiscard]] virtual std::vector<std::uint64_t> save() const = 0;
  virtual void load(std::span<const std::uint64_t> state) = 0;
};

/// A model that lists this update, and sets `Plan::exchange_every`, makes a `TemperedChain` for it.
inline constexpr const char* kTempering = "tempering";

/// A scan turns to this update, if the model lists it, once a first-order transition slows the
/// chains.
inline constexpr const char* kMulticanonical = "multicanonical";

/// One rung of a ladder, whose chains differ only in beta and in their keys.
class TemperedChain : public Chain {
 public:
  /// E of each replica, where the weight depends on beta as exp(-beta E). It changes nothing that
  /// `save` gives.
  virtual void energies(std::span<double> of_replicas) = 0;
  /// Swaps the configurations of the replicas whose flag is 1 with those of another rung.
  virtual void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) = 0;
  /// With disorder: like `next_samples`, but takes the samples that another rung has drawn.
  virtual void copy_samples(const TemperedChain& /*from*/) {
    throw std::logic_error("a tempered model with disorder needs copy_samples");
  }
};

/// A number that a model needs besides beta, and its range.
struct Parameter {
  std::string name;
  std::string meaning;
  double least = 0;
  double most = 0;
  bool whole = false;  ///< Such a number names another model, so no study chooses it.
  /// If it has one, it may be left out, and is no part of a series at that value.
  std::optional<double> usual = std::nullopt;
  std::string instead_of = {};  ///< Another parameter. A series has one of the two.
};

struct CriticalPoint {
  int dim = 0;
  std::map<std::string, double> parameters;
  double beta = 0;
  std::string source = {};
  std::string lattice = {};
};

/// A series of the same class with large corrections to scaling, which shows the fit their form.
struct Calibration {
  Series series;
  double beta = 0;  ///< Near its critical point; a few digits are enough.
};

/// What `fixscale models` lists, and what the options of a run are checked against.
struct ModelInfo {
  std::string name;  ///< This and the updates: letters, digits and - _ + only.
  std::string summary;
  std::vector<int> dims = {};
  std::vector<std::string> updates = {};  ///< The first is the default.
  std::vector<Parameter> parameters = {};
  std::vector<CriticalPoint> critical_points = {};
  std::string note = {};
  /// With --sizes auto and without --param, a study takes the first critical point with its whole
  /// numbers, and those of these that are of its class.
  std::vector<Calibration> calibrations = {};
  bool any_lattice = false;  ///< If not, `Series::lattice` is always empty.
  /// At least four that --sizes auto starts with; empty for the usual ones.
  std::vector<int> first_sizes = {};
  bool any_box = false;       ///< If not, a series has no shape, boundary or wave vector.
  bool scalar_field = false;  ///< The field has one component, so several numbers are a scan.
};

class Model {
 public:
  virtual ~Model() = default;

  [[nodiscard]] virtual ModelInfo info() const = 0;
  /// Those that a series on this lattice takes.
  [[nodiscard]] virtual std::vector<Parameter> parameters(const Series& /*series*/) const {
    return info().parameters;
  }
  /// A new series with what the model chooses for it, given its first sizes if they are known.
  /// Throws InputError for one that cannot be simulated.
  [[nodiscard]] virtual Series complete(const Series& series,
                                        std::span<const int> /*sizes*/) const {
    return series;
  }
  /// Throws InputError for a size that the model cannot simulate.
  [[nodiscard]] virtual Plan plan(const Point& point) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Chain> make_chain(const Point& point,
                                                          const StreamKey& key) const = 0;
};

/// The model's critical point for the series, if it knows one.
inline std::optional<double> known_beta(const ModelInfo& info, const Series& series) {
  for (const CriticalPoint& point : info.critical_points) {
    if (point.dim == series.dim && point.lattice == series.lattice &&
        point.parameters == series.parameters && growing_axes(series) == series.dim)
      return point.beta;
  }
  return std::nullopt;
}

using Models = std::vector<std::shared_ptr<const Model>>;

}  // namespace fixscale
