#pragma once

#include <array>
#include <bit>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "hamiltonian/mirrors.hpp"
#include "lanes/layouts/row_lattice.hpp"
#include "lanes/random.hpp"
#include "spins/magnet/link_tables.hpp"
#include "spins/spins.hpp"

namespace fixscale {

using FloatWords = std::vector<float, boost::alignment::aligned_allocator<float, 64>>;
using Direction = std::array<float, kMostComponents>;

/// Spins of N components in single precision, with 16 lanes to a word on every machine. The kernels
/// use only operations that IEEE 754 rounds exactly, so every vector target gives the same chain.
/// A site that is vacant, or beyond an open boundary, holds the vector 0.
class Vectors final : public Spins {
 public:
  /// The constants in single precision, with `unit` as the unit of energy.
  struct Rounded {
    float beta = 0;
    float lambda = 0;
    float cost = 0;                ///< Of either sign of a state, against 0.
    std::vector<float> couplings;  ///< By link; none with `tables`.
    Direction field{};
  };

  /// The energy -constant (s.axis)^power, in that unit.
  struct Anisotropy {
    Direction axis;
    float constant;
    int power;
  };

  Vectors(const Description& description, const Arrangement& arrangement, std::size_t regions,
          const StreamKey& key);

  void draw_samples() override;
  void copy_samples(const Spins& from) override;
  void start(Start how) override;
  void exchange(Spins& other, std::span<const std::uint8_t> flags) override;
  void save(StateWriter& state) const override;
  void load(StateReader& state) override;

  /// Rounds each constant up or down at random, so that its mean over the updates is exact.
  void round_anew();
  /// Not isotropic, which no move needs.
  Direction draw_direction();
  Direction draw_in_cube(float half_width);

  [[nodiscard]] std::size_t replicas() const {
    return kFloatLanes >> std::countr_zero(lattice.regions());
  }
  [[nodiscard]] double sites_of_all() const {
    return static_cast<double>(lattice.volume() * replicas());
  }
  [[nodiscard]] std::size_t index(std::size_t word, std::size_t component = 0) const {
    return (word * spin.components + component) * kFloatLanes;
  }

  /// Where in `values` the first site of a row finds its neighbours.
  [[nodiscard]] const std::size_t* taps(std::size_t row) const {
    return taps_.data() + rows_[row].first_tap;
  }
  /// Whether all couplings of the row are `unit`.
  [[nodiscard]] bool is_plain(std::size_t row) const { return rows_[row].plain; }

  const RowLattice lattice;
  const SpinVector field;
  const bool has_field;
  const double unit;    ///< The largest |J|.
  const double length;  ///< Of a spin in the ordered state.
  /// beta times the largest energy of a spin in its local field.
  const double stiffness;
  Rounded rounded;
  FloatWords values;
  std::vector<std::uint16_t> vacant;  ///< By word, the lanes. Empty without dilution.
  /// The factors of the ghosts' lanes before a row, and after it. Empty if all are 1.
  FloatWords ends;
  std::vector<Direction> states;     ///< Of a clock.
  std::optional<LinkTables> tables;  ///< If they suit the links, they take the place of `taps`.
  mutable FloatWords row_fields;     ///< Their work space.
  std::vector<std::vector<Anisotropy>> anisotropies;  ///< By kind.
  /// beta times the most that those add up to. If it is 0, there are none.
  const double anisotropy_action;
  /// Of an anisotropic cell: the directions from the easiest on, and its symmetries.
  std::array<Direction, 3> easy_axes{};
  std::optional<ExactMirrors> exact_mirrors;
  FloatStreams updates{};
  ScalarStream choices;

 private:
  [[nodiscard]] Direction ordered_direction(const Description& description,
                                            std::array<double, 2> pattern, double net) const;
  void list_taps();
  void list_anisotropies(const Description& description);
  void renew_ghosts();

  struct Row {
    std::size_t first_tap;
    bool plain;
  };

  std::vector<Row> rows_;
  std::vector<std::size_t> taps_;
  std::vector<Direction> ordered_;  ///< By kind.
};

Direction direction_of(const SpinAxis& axis);
/// In the plane of the first two components.
Direction at_angle(double turns);

}  // namespace fixscale
