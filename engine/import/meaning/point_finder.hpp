#pragma once

#include <span>

#include "import/meaning/column_names.hpp"

namespace fixscale {

/// "L", "Ly" for the other extents, "beta" for the control parameter, "dim", the name of another
/// parameter, or "".
std::string coordinate_of(const IngestOptions& options, const Facts& of_path,
                          const std::string& name);

/// The columns that tell the point. A column T of rising whole numbers is a counter, unless the
/// table has errors.
std::vector<std::size_t> point_columns(const IngestOptions& options, const Facts& of_path,
                                       const Header& header, bool has_errors);

/// Tells to which point a row belongs, from the options, the path, the header and the row itself.
/// It throws InputError if two of those contradict one another, or none tells.
class PointFinder {
 public:
  /// The options must outlive it. Only the header's facts about the `used` columns count.
  PointFinder(const IngestOptions& options, Facts of_path, const Header& header,
              std::span<const std::size_t> used);

  void enter_section(const Facts& facts);
  /// `of_row` has its values in the `point_columns`.
  [[nodiscard]] Point point(const Facts& of_row);
  /// What the header and the steady columns give for names that parameters often have.
  [[nodiscard]] Facts unnamed_parameters() const;

 private:
  void check_volume(const Point& point, const Facts& extents) const;

  const IngestOptions& options_;
  Facts of_path_;
  Facts of_header_;
  Facts of_first_row_;
};

}  // namespace fixscale
