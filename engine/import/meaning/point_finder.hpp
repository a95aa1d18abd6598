#pragma once

#include <map>
#include <span>

#include "fixscale/study/options.hpp"
#include "import/source/row_source.hpp"

namespace fixscale {

/// Tells to which point a row belongs, from the options, the path, the header and the row itself.
/// It throws InputError if two of those contradict one another, or none tells.
class PointFinder {
 public:
  /// The options must outlive it. With `summary`, a column T of whole numbers is no counter.
  PointFinder(const IngestOptions& options, Facts of_path, const Header& header, bool summary);

  /// Those that tell the point.
  [[nodiscard]] const std::vector<std::size_t>& columns() const { return columns_; }
  /// The name of one in which the first rows differ, if each of them has a point of its own.
  [[nodiscard]] std::optional<std::string> scanned_column(const Header& header) const;

  /// Returns a warning if a key of the header changes that is no part of the point.
  std::optional<std::string> enter_section(const Facts& facts);
  /// `values` are a row's in `columns`.
  [[nodiscard]] Point point(std::span<const double> values);

 private:
  [[nodiscard]] bool is_parameter(const std::string& name) const;
  /// "L", "beta", "dim", a parameter's name, or "".
  [[nodiscard]] std::string coordinate_of(const std::string& name) const;
  [[nodiscard]] bool is_ignored(const std::string& name) const;

  const IngestOptions& options_;
  Facts of_path_;
  Facts of_header_;
  std::vector<std::size_t> columns_;
  std::vector<std::string> column_names_;
  std::vector<double> first_values_;
};

}  // namespace fixscale
