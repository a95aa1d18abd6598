#include "diagnose/independence.hpp"

#include <algorithm>
#include <bit>
#include <unsupported/Eigen/FFT>

namespace fixscale {

namespace {

std::uint64_t scrambled(std::uint64_t bits) {
  bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
  return bits ^ bits >> 32;
}

Eigen::ArrayXd centred(std::span<const double> values) {
  const Eigen::Map<const Eigen::ArrayXd> all(values.data(), std::ssize(values));
  return all - all.mean();
}

}  // namespace

// Each row shifts the older ones further out of the hash. Signs do not count, since a cluster
// update flips a frozen lattice to and fro.
void Repeats::add(std::span<const double> rows, std::size_t width) {
  constexpr std::size_t kSample = 256;
  for (; !rows.empty(); rows = rows.subspan(width), ++gap_) {
    const std::uint64_t row = scrambled(std::bit_cast<std::uint64_t>(std::abs(rows[0]))) +
                              std::bit_cast<std::uint64_t>(std::abs(rows[width > 1 ? 1 : 0]));
    if (std::exchange(last_, row) == row) continue;
    stretch_ = (stretch_ << shift_) + scrambled(scrambled(row) + std::exchange(gap_, 0));
    const std::uint64_t key = scrambled(stretch_);
    if (key > limit_) continue;
    ++counts_[key];
    if (counts_.size() > kSample) limit_ = counts_.extract(std::prev(counts_.end())).key() - 1;
  }
}

double Repeats::factor() const {
  double rows = 0;
  double squares = 0;
  for (const auto& [stretch, count] : counts_) {
    rows += count;
    squares += count * count;
  }
  return rows > 0 ? squares / rows : 1;
}

std::size_t count_interleaved(std::span<const double> values) {
  constexpr double kSignificant = 6;
  const Eigen::Index count = std::ssize(values);
  if (count < 128) return 1;
  const Eigen::ArrayXd x = centred(values);
  Eigen::FFT<double> fft;
  Eigen::VectorXd sums =
      Eigen::VectorXd::Zero(static_cast<Eigen::Index>(std::bit_ceil(2 * values.size())));
  sums.head(count) = x;
  Eigen::VectorXcd modes;
  fft.fwd(modes, sums);
  fft.inv(sums, Eigen::VectorXcd(modes.cwiseAbs2()));
  Eigen::Index lag = 0;
  sums.segment(2, count / 2).maxCoeff(&lag);
  lag += 2;
  // Against the sum of their own squares, so that a few rare events do not decide.
  const Eigen::Index pairs = count - lag - 1;
  const auto exceeds = [&](Eigen::Index other) {
    const Eigen::ArrayXd excess = x.head(pairs) * (x.segment(lag, pairs) - x.segment(other, pairs));
    return excess.sum() > kSignificant * std::sqrt(excess.square().sum());
  };
  const bool peaks =
      sums(lag) > std::abs(sums(1)) + 0.05 * sums(0) && exceeds(1) && exceeds(lag + 1);
  return peaks ? static_cast<std::size_t>(lag) : 1;
}

bool are_neighbours_alike(std::span<const double> values) {
  const Eigen::Index count = std::ssize(values);
  if (count < 2) return false;
  const Eigen::ArrayXd x = centred(values);
  const double ratio =
      (x.tail(count - 1) - x.head(count - 1)).square().sum() / x.square().sum() / 2;
  return ratio < std::min(1 - 4.5 / std::sqrt(count), 0.9);
}

}  // namespace fixscale
