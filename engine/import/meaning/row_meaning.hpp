#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixscale/study/options.hpp"
#include "schema/formula.hpp"

namespace fixscale {

/// One value of a row: one of the columns that are read, or a formula of them.
struct Operand {
  std::size_t slot = 0;
  std::optional<Formula> formula = std::nullopt;
};

/// What the rows of a user's table hold.
struct RowMeaning {
  Rows rows = Rows::measurements;
  bool per_site = false;
  /// Of each column that is read: what formulas call it, or "". A summary has pairs of a value and
  /// its error.
  std::vector<std::string> symbols;

  std::optional<Operand> energy;
  std::optional<Operand> energy_squared;  ///< Only of bins.
  std::vector<Operand> magnetization;     ///< Its components.
  std::vector<Operand> moments;           ///< M^2, M^4 and M^6, in place of those.
  std::vector<Operand> mode;              ///< |M(k)|^2, or the components of M(k).
  std::vector<Operand> primaries;         ///< The declared ones.

  Schema schema;
};

}  // namespace fixscale
