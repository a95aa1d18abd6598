#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lanes/layouts/lane_layout.hpp"
#include "lanes/layouts/row_lattice.hpp"
#include "spins/spins.hpp"

namespace fixscale {

/// Neighbours of one kind of site that have the same |J|.
///
/// For a move from one colour to another, their level counts the links that are not satisfied
/// before it, and those that are satisfied after it. A hole is never satisfied. Two colours
/// without holes count only the first.
struct Shell {
  std::size_t first = 0;
  std::size_t count = 0;
  std::size_t levels = 0;
  double per_level = 0;  ///< By how much the change of the energy falls with each.

  [[nodiscard]] double cost(std::size_t level) const {
    return per_level * (static_cast<double>(levels - 1) / 2 - static_cast<double>(level));
  }
};

/// For each digit and old colour: all ones if the new colour has that digit.
using Permutation = std::array<std::array<std::uint64_t, kMostColours>, 4>;

/// One of q colours on each site of any lattice. A word holds one binary digit of 512 spins. Signs
/// are two colours, of which +1 is the first. Replica r is number r % places() in column
/// r / places(), and with disorder each place is a sample.
///
/// A hole is a site that is vacant, beyond an open boundary, or 0. Its digits mean nothing.
class Colours final : public Spins {
 public:
  /// Where a row's first site finds one of its neighbours, in integers.
  struct Tap {
    std::size_t spin;      ///< From the start of `words`.
    std::size_t inverted;  ///< From the start of `inverted`.
  };

  Colours(const Description& description, const Arrangement& arrangement, std::size_t regions,
          const StreamKey& key);

  static std::size_t digits_of(const SpinKind& spin) {
    return spin.states <= 2 ? 1 : (spin.states <= 4 ? 2 : 4);
  }
  static bool has_holes(const Description& description);

  void draw_samples() override;
  void copy_samples(const Spins& from) override;
  void start(Start how) override;
  void exchange(Spins& other, std::span<const std::uint8_t> flags) override;
  void save(StateWriter& state) const override;
  void load(StateReader& state) override;
  /// Like `exchange`, with a copy of `words`.
  void swap_replicas(Words& others, std::span<const std::uint8_t> flags);

  [[nodiscard]] std::size_t places() const { return 64 / lattice.regions(); }
  [[nodiscard]] std::size_t replicas() const { return places() * kColumns; }
  [[nodiscard]] double sites_of_all() const {
    return static_cast<double>(lattice.volume() * replicas());
  }
  /// The lanes of a column that hold one region.
  [[nodiscard]] std::uint64_t region_lanes(std::size_t region) const {
    return ~std::uint64_t{0} >> (64 - places()) << (region * places());
  }
  /// Those that hold the first replica: the lowest lane of each region.
  [[nodiscard]] std::uint64_t first_place_lanes() const {
    return ~std::uint64_t{0} / region_lanes(0);
  }
  /// The words of a site.
  [[nodiscard]] std::size_t planes() const { return digits + (holes ? 1 : 0); }
  [[nodiscard]] const Tap* taps(std::size_t row) const { return taps_.data() + first_taps_[row]; }
  /// With at most that many levels each.
  [[nodiscard]] std::vector<Shell> shells(std::size_t kind, std::size_t most_levels) const;
  /// Colour c becomes (shift + c) mod q, or with `reflected` (shift - c) mod q.
  [[nodiscard]] Permutation permutation(std::size_t shift, bool reflected) const;

  const RowLattice lattice;
  const std::size_t digits;
  const bool holes;
  /// By how much the first colour's energy is lower than the others'.
  const double field_gap;
  Words words;   ///< Of each site the digits, and then the holes if there are any.
  Words vacant;  ///< By word, the holes that stay. Empty unless there are others too.
  /// The lanes in which a link wants opposite signs. With disorder a tap moves along them.
  Words inverted;
  LaneStreams updates;
  ScalarStream choices;
  ScalarStream measurements;

 private:
  [[nodiscard]] std::size_t link_word(std::size_t row, std::size_t link) const;
  std::uint64_t& at(std::size_t word, std::size_t plane, std::size_t column) {
    return words[(word * planes() + plane) * kColumns + column];
  }
  void find_taps();
  void draw_by_sample(double share, std::span<std::uint64_t> row, bool counts);
  void draw_links();
  void copy_to_ghosts(std::uint64_t* row, std::size_t width) const;
  void renew_ghosts();

  std::vector<std::size_t> ordered_;  ///< By kind, the colour.
  std::vector<Tap> taps_;
  std::vector<std::size_t> first_taps_;
};

}  // namespace fixscale
