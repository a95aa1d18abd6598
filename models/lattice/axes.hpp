#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "lattice/unit_cell.hpp"

// Along which axes the links of a cell lead, and the same lattice on other axes.

namespace fixscale {

/// The first site to which no links lead from site 0.
std::optional<std::size_t> first_unlinked_site(const UnitCell& cell);
/// The first axis along which they lead from no site to its copy. All sites must be linked.
std::optional<std::size_t> first_unlinked_axis(const UnitCell& cell);

/// If the links of a cell with three vectors stay within the plane of two, the cell of those two.
/// All sites must be linked.
UnitCell as_monolayer(const UnitCell& cell);

/// Moves the site by whole cells, and keeps its links.
void move_site(std::size_t site, const UnitCell::Offset& cells, UnitCell& cell);
/// Makes the vector `axis` longer by `times` the vector `other`. The lattice stays the same.
void shear(std::size_t axis, std::size_t other, int times, UnitCell& cell);
/// Moves those sites whose places are beyond -1 or 1 into the cell.
void gather_sites(UnitCell& cell);

/// The same vectors in coordinates of the space that they span.
std::vector<UnitCell::Vector> in_their_own_space(const std::vector<UnitCell::Vector>& vectors);

}  // namespace fixscale
