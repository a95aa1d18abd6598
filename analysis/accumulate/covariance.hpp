#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace fixscale {

/// Running mean and covariance matrix of vectors. `a += b` equals adding b's vectors to a.
class Covariance {
 public:
  explicit Covariance(std::size_t size = 0) : size_(size), data_(packed_size(size)) {}

  void add(std::span<const double> values);
  Covariance& operator+=(const Covariance& other);
  bool operator==(const Covariance&) const = default;

  /// Of the given components alone, in that order.
  [[nodiscard]] Covariance select(std::span<const std::size_t> components) const;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double count() const { return data_[0]; }
  [[nodiscard]] double mean(std::size_t i) const { return data_[1 + i]; }
  /// The unbiased estimate. Needs two vectors.
  [[nodiscard]] double operator()(std::size_t i, std::size_t j) const {
    return data_[1 + size_ + i * size_ + j] / (count() - 1);
  }

  /// The count, the means, then the sums of products of deviations, row by row.
  [[nodiscard]] std::span<const double> packed() const { return data_; }
  [[nodiscard]] std::span<double> packed() { return data_; }
  static constexpr std::size_t packed_size(std::size_t size) { return 1 + size + size * size; }

 private:
  std::size_t size_;
  std::vector<double> data_;
};

}  // namespace fixscale
