#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "fixscale/analysis/formula.hpp"
#include "fixscale/analysis/request.hpp"

namespace fixscale {

class Accumulator;

/// What the rows of a user's table hold, in this order.
struct RowMeaning {
  bool energy = false;
  bool magnetization = false;
  bool mode = false;
  bool per_site = false;             ///< Those three are divided by the volume.
  std::vector<std::string> columns;  ///< The further ones, as `primaries` call them.

  Named<std::string> primaries;  ///< Formulas of one row.
  Named<std::string> couplings;  ///< Formulas of means; each R also gives dR.
  Named<std::string> observables;
};

/// Turns the rows of a table into the primaries of a schema.
class RowMap {
 public:
  /// Throws InputError for a name or a formula that does not fit.
  RowMap(RowMeaning meaning, const Conditions& conditions);

  [[nodiscard]] const Schema& schema() const { return schema_; }
  [[nodiscard]] std::size_t width() const { return standard_ + meaning_.columns.size(); }

  /// Fills a row x primary table. An entry need not be finite.
  void apply(std::span<const double> rows, std::vector<double>& primaries) const;
  /// What is missing from the data, or looks misread.
  [[nodiscard]] std::vector<std::string> doubts(const Accumulator& data) const;

 private:
  void apply_formulas(std::span<const double> rows, std::span<double> primaries) const;

  RowMeaning meaning_;
  Conditions conditions_;
  std::size_t standard_;
  Schema schema_;
  std::vector<Formula> formulas_;
};

}  // namespace fixscale
