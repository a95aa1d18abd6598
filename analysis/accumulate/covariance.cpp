#include "accumulate/covariance.hpp"

namespace fixscale {

// Welford (1962), for vectors.
void Covariance::add(std::span<const double> values) {
  const double count = ++data_[0];
  double* const means = data_.data() + 1;
  double* products = means + size_;
  const double kept = (count - 1) / count;
  for (std::size_t i = 0; i < size_; ++i, products += size_) {
    const double deviation = kept * (values[i] - means[i]);
    for (std::size_t j = 0; j < size_; ++j) products[j] += deviation * (values[j] - means[j]);
  }
  const double share = 1 / count;
  for (std::size_t i = 0; i < size_; ++i) means[i] += share * (values[i] - means[i]);
}

// Chan, Golub and LeVeque (1979), pairwise update.
Covariance& Covariance::operator+=(const Covariance& other) {
  if (other.count() == 0) return *this;
  const double share = other.count() / (count() + other.count());
  const double weight = count() * share;
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j < size_; ++j) {
      const std::size_t at = 1 + size_ + i * size_ + j;
      data_[at] += other.data_[at] + weight * (other.mean(i) - mean(i)) * (other.mean(j) - mean(j));
    }
  }
  for (std::size_t i = 0; i < size_; ++i) data_[1 + i] += share * (other.mean(i) - mean(i));
  data_[0] += other.count();
  return *this;
}

Covariance Covariance::select(std::span<const std::size_t> components) const {
  Covariance part(components.size());
  double* out = part.data_.data();
  *out++ = count();
  for (const std::size_t i : components) *out++ = mean(i);
  for (const std::size_t i : components) {
    for (const std::size_t j : components) *out++ = data_[1 + size_ + i * size_ + j];
  }
  return part;
}

}  // namespace fixscale
