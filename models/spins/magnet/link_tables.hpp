#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lanes/layouts/row_lattice.hpp"

namespace fixscale {

/// The links of each row, for spins of three components that have many, or tensors.
///
/// The field from other rows does not change while a row is updated, so it is summed for all its
/// sites at once. Many sums are then open together, and each coupling is loaded once for them.
class LinkTables {
 public:
  using Tensor = std::array<float, 9>;

  /// `word` is that of the neighbour of the row's first site.
  struct Tap {
    std::uint32_t word;
    float coupling;
  };
  struct TensorTap {
    std::uint32_t word;
    std::uint32_t tensor;
  };
  struct Taps {
    std::span<const Tap> scalars;
    std::span<const TensorTap> tensors;
  };

  /// The couplings are divided by `unit`.
  LinkTables(const RowLattice& lattice, double unit);

  /// Whether they serve spins of so many components better than a plain loop does.
  static bool suit(const UnitCell& cell, std::size_t components);

  [[nodiscard]] Taps to_other_rows(std::size_t row) const { return group(2 * row); }
  [[nodiscard]] Taps within(std::size_t row) const { return group(2 * row + 1); }
  [[nodiscard]] const Tensor* tensors() const { return tensors_.data(); }

  /// The field from other rows at the first `sites` of a row, laid out as its spins are.
  void sum_other_rows(const float* spins, std::size_t row, std::size_t sites, float* fields) const;

 private:
  void add_group(const RowLattice& lattice, std::size_t row, bool is_within, double unit);
  [[nodiscard]] Taps group(std::size_t index) const {
    const auto [scalars, tensors] = starts_[index];
    const auto [scalars_end, tensors_end] = starts_[index + 1];
    return {{taps_.data() + scalars, taps_.data() + scalars_end},
            {tensor_taps_.data() + tensors, tensor_taps_.data() + tensors_end}};
  }

  std::vector<Tap> taps_;
  std::vector<TensorTap> tensor_taps_;
  std::vector<std::array<std::size_t, 2>> starts_{{}};  ///< Of each group, in those two.
  /// For each link: as `from` sees it and as `to` does, then both negated.
  std::vector<Tensor> tensors_;
};

}  // namespace fixscale
