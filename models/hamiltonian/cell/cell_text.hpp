#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"
#include "hamiltonian/cell/text_line.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {

inline constexpr std::size_t kMostSitesOfACell = 128;
inline constexpr int kLargestOffset = 12;
inline constexpr std::size_t kLongestSiteName = 24;

/// Reads lines of "key = value". Throws InputError, naming the line.
UnitCell parse_cell(std::string_view text);
/// The same cell always gives the same text. Without units, its sites have no names there.
std::string format_cell(UnitCell cell);
/// From a hash of that text.
std::string cell_name(const UnitCell& cell);
Lattice lattice_of(const UnitCell& cell);

/// The parameters that the cell of a series has as couplings.
std::vector<std::string> coupling_names(const Series& series);
/// With the values of those in place. Links with J = 0 or beyond the range are left out. If it has
/// units, its energies are in kelvin.
UnitCell cell_of(const Series& series);

}  // namespace fixscale
