#pragma once

#include <string>
#include <vector>

#include "fixscale/schema.hpp"

// What the schema of an imported table says about its results.

namespace fixscale {

inline constexpr const char* kTableChannel = "table";
inline constexpr const char* kFromScatter =
    "the table has no errors, so they are taken from the scatter about smooth curves";

Quantity heat_from_moments();

/// Those of a table's primaries that none of the usual quantities shows.
std::vector<std::string> declared_primaries(const Schema& schema);

/// For a schema whose rows are no single measurements: the results that it cannot give.
std::string what_means_lack(const Schema& schema);

}  // namespace fixscale
