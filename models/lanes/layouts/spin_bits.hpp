#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lanes/layouts/site_lattice.hpp"

namespace fixscale {

/// The spins of one replica with 64 consecutive sites per word, and their neighbours likewise.
class SpinBits {
 public:
  explicit SpinBits(const Geometry& geometry);

  void assign(const Sites& sites) { pack_spins(sites, spins_); }

  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] std::size_t words() const { return spins_.size(); }
  [[nodiscard]] std::uint64_t operator[](std::size_t word) const { return spins_[word]; }
  /// The bits of the word that are sites.
  [[nodiscard]] std::uint64_t used(std::size_t word) const {
    return ~std::uint64_t{0} >> (word + 1 == words() ? 64 * words() - geometry_.volume : 0);
  }
  /// The sites whose coordinate along the axis is 0.
  [[nodiscard]] std::uint64_t first_face(std::size_t a, std::size_t word) const {
    return first_[a][word];
  }

  [[nodiscard]] std::uint64_t below(std::size_t a, std::size_t word) const {
    return neighbours(a, word, -1, first_[a][word]);
  }
  [[nodiscard]] std::uint64_t above(std::size_t a, std::size_t word) const {
    return neighbours(a, word, 1, last_[a][word]);
  }

 private:
  [[nodiscard]] std::uint64_t neighbours(std::size_t a, std::size_t word, std::ptrdiff_t sign,
                                         std::uint64_t face) const {
    const std::ptrdiff_t next = static_cast<std::ptrdiff_t>(64 * word) +
                                sign * static_cast<std::ptrdiff_t>(geometry_.stride[a]);
    const std::ptrdiff_t wrapped =
        next - sign * static_cast<std::ptrdiff_t>(geometry_.stride[a + 1]);
    return (bits_from(next) & ~face) | (bits_from(wrapped) & face);
  }

  /// Bits `first` to `first` + 63. Those outside the lattice are zero.
  [[nodiscard]] std::uint64_t bits_from(std::ptrdiff_t first) const {
    const auto word = static_cast<std::size_t>(first >> 6);
    const auto shift = static_cast<unsigned>(first & 63);
    const std::uint64_t low = word < words() ? spins_[word] : 0;
    const std::uint64_t high = word + 1 < words() ? spins_[word + 1] : 0;
    return low >> shift | high << 1 << (63 - shift);
  }

  Geometry geometry_;
  std::vector<std::uint64_t> spins_;
  std::array<std::vector<std::uint64_t>, 3> first_;
  std::array<std::vector<std::uint64_t>, 3> last_;
};

}  // namespace fixscale
