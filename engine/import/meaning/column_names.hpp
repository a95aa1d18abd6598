#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "import/source/row_source.hpp"

// What people call their columns, and how an option finds one.

namespace fixscale {

enum class Usual : std::uint8_t {
  energy,
  energy_squared,
  magnetization,
  abs_magnetization,
  m2,
  m4,
  m6,
  mode,
  size,
  temperature,
  beta,
  dim,
  susceptibility,
  coupling,
};

/// In any letter case, but for L and T, and without a unit in brackets.
bool is_usual(Usual meaning, const std::string& name);
/// Whether the names are the same in that sense.
bool same_name(const std::string& a, const std::string& b);

// These throw InputError, beginning with `purpose`, if two columns fit.

std::optional<std::size_t> usual_column(const Header& header, const std::string& purpose,
                                        Usual meaning);
/// By its name, or its number from 1.
std::optional<std::size_t> find_column(const Header& header, const std::string& purpose,
                                       const std::string& given);
/// Also throws if there is none.
std::size_t require_column(const Header& header, const std::string& purpose,
                           const std::string& given);
/// M_1, M_2, ..., or Mx, My, ...; none unless there are two.
std::vector<std::size_t> components_of(const Header& header, const std::string& vector);

/// For messages.
std::string list_columns(const Header& header);
std::string describe_column(const Header& header, std::size_t column);

}  // namespace fixscale
