#pragma once

#include <cstdint>
#include <vector>

#include "diagnose/scatter.hpp"

namespace fixscale {

/// How one primary has developed over all rows, the skipped ones included. It keeps sums over
/// segments that grow with their distance from the start.
class RowHistory {
 public:
  /// Every `stride`-th value. Those that are not finite count as the one before.
  void add(const double* values, std::size_t count, std::size_t stride);

  /// The rows at the start whose removal gives the mean its smallest naive error (White's rule,
  /// MSER), up to half of all.
  [[nodiscard]] std::uint64_t transient() const;
  /// Whether the rows after `skip` begin so far from equilibrium that it shows in their variance.
  [[nodiscard]] bool starts_far_off(std::uint64_t skip) const;
  /// Whether the steps from row to row shrink as 1/n.
  [[nodiscard]] bool is_running_average() const;
  /// Whether nearly all steps go the same way.
  [[nodiscard]] bool is_steady() const;
  /// Whether values repeat from row to row, as means of many do not.
  [[nodiscard]] bool has_ties() const { return 500 * (rows_ - 1 - rises_ - falls_) > rows_ + 500; }
  [[nodiscard]] double late_mean() const { return between(rows_ / 2, rows_).mean; }
  [[nodiscard]] double largest() const { return largest_; }
  [[nodiscard]] std::uint64_t zeros_at_end() const { return zeros_; }

 private:
  struct Segment {
    std::uint64_t first;
    std::uint64_t length;
    double origin;  ///< The sums are of deviations from it.
    double count = 0;
    double sum = 0;
    double squares = 0;
    double squared_steps = 0;
  };

  /// Of the segments that begin from `first` and before `end`.
  [[nodiscard]] Scatter between(std::uint64_t first, std::uint64_t end) const;

  std::vector<Segment> segments_;
  std::uint64_t rows_ = 0;
  std::uint64_t rises_ = 0;
  std::uint64_t falls_ = 0;
  std::uint64_t zeros_ = 0;
  double last_ = 0;
  double largest_ = 0;
};

}  // namespace fixscale
