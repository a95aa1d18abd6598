#pragma once

#include "fixscale/study/options.hpp"
#include "import/source/row_source.hpp"

// What people call their columns, and how an option finds one.

namespace fixscale {

enum class Usual : std::uint8_t {
  energy,
  magnetization,
  abs_magnetization,
  mode,
  size,
  other_extent,
  sites,
  temperature,
  beta,
  dim,
  parameter,
  replica,
  step,
  bookkeeping,  ///< It may change without changing the system.
  susceptibility,
  specific_heat,
  coupling,
  error,
};

/// In any letter case, but for L and T, and without a unit in brackets.
bool is_usual(Usual meaning, const std::string& name);
/// Such as M2, M^2 or M**2.
bool is_power_of(Usual base, char power, const std::string& name);
/// Whether the names are the same in that sense.
bool same_name(const std::string& a, const std::string& b);
/// With Greek letters spelled out, and without a unit.
std::string plain_name(const std::string& name);

/// Whether a column of this name would be used.
bool is_wanted(const ColumnOptions& requested, const std::string& name);

// These throw InputError, beginning with `purpose`, if two columns fit.

std::optional<std::size_t> only_column(const Header& header, const std::string& purpose,
                                       const NameTest& passes);
/// By its name, or its number from 1, also as c1, c2, ...
std::optional<std::size_t> find_column(const Header& header, const std::string& purpose,
                                       const std::string& given);
/// Also throws if there is none.
std::size_t require_column(const Header& header, const std::string& purpose,
                           const std::string& given);

/// For messages.
std::string list_columns(const Header& header);
std::string describe_column(const Header& header, std::size_t column);
/// What an option would call it.
std::string handle_of(const Header& header, std::size_t column);

}  // namespace fixscale
