#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {

inline constexpr double kLargestCoupling = 1e6;

/// Reads lines of "key = value". Throws InputError, naming the line.
UnitCell parse_cell(std::string_view text);
/// The same cell always gives the same text, whatever its file called the sites.
std::string format_cell(const UnitCell& cell);
/// From a hash of that text.
std::string cell_name(const UnitCell& cell);

/// The parameters that the cell of a series has as couplings.
std::vector<std::string> coupling_names(const Series& series);
/// With the values of those in place. Links with J = 0 are left out.
UnitCell cell_of(const Series& series);

}  // namespace fixscale
