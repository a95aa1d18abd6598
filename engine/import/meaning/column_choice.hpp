#pragma once

#include <span>

#include "import/meaning/column_names.hpp"
#include "schema/formula.hpp"

namespace fixscale {

/// How rows of measurements or bins give their primaries.
struct ColumnChoice {
  Schema schema;
  std::vector<std::size_t> columns;  ///< Their order gives the data their identity.
  Named<std::size_t> symbols;        ///< What the formulas call them: indices of `columns`.
  Named<Formula> primaries;          ///< Each may use those before it, by these names.
  std::string description;

  /// Fills a row x primary table. An entry need not be finite.
  void map_rows(const Named<double>& constants, std::span<const double> rows,
                std::vector<double>& table) const;
  /// The place of a primary that comes from a usual column, and not from --primary.
  [[nodiscard]] std::optional<std::size_t> usual(const std::string& primary) const;
};

/// `blank` has the volume and the boundary. Throws InputError for a column that is missing or
/// ambiguous.
ColumnChoice choose_columns(const IngestOptions& options, const Header& header, Schema blank);

}  // namespace fixscale
