#include "spins/magnet/link_tables.hpp"

#include <algorithm>

namespace fixscale {

LinkTables::LinkTables(const RowLattice& lattice, double unit) {
  for (const UnitCell::Link& link : lattice.cell().links) {
    for (const double sign : {1, -1}) {
      for (const SpinTensor& own : {link.tensor, transposed(link.tensor)}) {
        Tensor& tensor = tensors_.emplace_back();
        for (std::size_t i = 0; i < tensor.size(); ++i)
          tensor[i] = static_cast<float>(sign * (own[i] + (i % 4 == 0 ? link.coupling : 0)) / unit);
      }
    }
  }
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    add_group(lattice, row, false, unit);
    add_group(lattice, row, true, unit);
  }
  taps_.shrink_to_fit();
  tensor_taps_.shrink_to_fit();
}

bool LinkTables::suit(const UnitCell& cell, std::size_t components) {
  constexpr double kMostPlainNeighbours = 16;
  return components == 3 && (cell.is_anisotropic() ||
                             cell.neighbours() > (cell.has_units() ? 6 : kMostPlainNeighbours));
}

void LinkTables::add_group(const RowLattice& lattice, std::size_t row, bool is_within,
                           double unit) {
  const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
  for (std::size_t n = 0; n < neighbours.size(); ++n) {
    const RowLattice::Neighbour& neighbour = neighbours[n];
    const int factor = lattice.factor(row, n);
    if (factor == 0 || (lattice.neighbour_row(row, n) == row) != is_within) continue;
    const auto word = static_cast<std::uint32_t>(lattice.neighbour_word(row, n, neighbour));
    if (lattice.cell().links[neighbour.link].has_tensor()) {
      const std::size_t tensor =
          4 * neighbour.link + (factor < 0 ? 2 : 0) + (neighbour.outgoing ? 0 : 1);
      tensor_taps_.push_back({word, static_cast<std::uint32_t>(tensor)});
    } else {
      taps_.push_back({word, static_cast<float>(factor * neighbour.coupling / unit)});
    }
  }
  // The links to one row then follow one another, and find its spins in the nearest cache.
  const auto [scalars, tensors] = starts_.back();
  std::ranges::stable_sort(std::span(taps_).subspan(scalars), {}, &Tap::word);
  std::ranges::stable_sort(std::span(tensor_taps_).subspan(tensors), {}, &TensorTap::word);
  starts_.push_back({taps_.size(), tensor_taps_.size()});
}

}  // namespace fixscale
