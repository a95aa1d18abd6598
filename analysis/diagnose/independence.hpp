#pragma once

#include <cstdint>
#include <map>
#include <span>

// Signs that rows are less independent than their order suggests.

namespace fixscale {

/// Finds stretches of rows that occur more than once, in a sample of bounded size.
class Repeats {
 public:
  /// Of so many rows that differ from the one before; it divides 64.
  explicit Repeats(int stretch) : shift_(64 / stretch) {}

  void add(std::span<const double> rows, std::size_t width);
  /// By which the variance of a mean exceeds that of as many rows without repeats.
  [[nodiscard]] double factor() const;

 private:
  int shift_;
  std::uint64_t last_ = 0;
  std::uint64_t gap_ = 0;
  std::uint64_t stretch_ = 0;         ///< The hash of the last one.
  std::uint64_t limit_ = UINT64_MAX;  ///< Those up to it are the sample.
  std::map<std::uint64_t, double> counts_;
};

/// The number of series that take turns in the values, or 1. In one series, neighbours are the most
/// alike.
std::size_t count_interleaved(std::span<const double> values);

/// Whether neighbours are more alike than chance explains (von Neumann's ratio).
bool are_neighbours_alike(std::span<const double> values);

}  // namespace fixscale
