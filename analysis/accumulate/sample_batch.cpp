#include "accumulate/sample_batch.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "fixscale/errors.hpp"

// Replica r estimates <O exp(t X)> by N_r(t), and <exp(t X)> by 1 + z_r(t), with z_r of order t.
// The reweighted mean is N / (1 + z) = N (1 - z + z^2 - ...). Each power z^j is estimated by the
// mean over all products of j different z_r that also leave out the replica of N: a U-statistic
// (Hoeffding 1948). Its square has the factor 1 / (1 + z)^2 = 1 - 2 z + 3 z^2 - ...
// So has the mean of a primary of two replicas, and the square of that has the fourth power.

namespace fixscale {
namespace {

constexpr std::size_t kReplicas = kReplicasPerSample;
constexpr std::array<double, kGapTerm> kFactorials{1, 1, 2, 6, 24, 120, 720};

/// The coefficients of the powers of t.
using Polynomial = std::array<double, kGapTerm>;
using OfReplicas = std::array<Polynomial, kReplicas>;
/// Entry j is the sum of all products of j different z_r; it starts at order t^j.
using Symmetric = std::array<Polynomial, kGapTerm>;

/// sum += factor a b, where b starts at order `lowest`. Unrolled, the sum stays in registers.
[[gnu::always_inline]] inline void add_product(Polynomial& sum, double factor, const Polynomial& a,
                                               const Polynomial& b, std::size_t lowest = 0) {
#pragma GCC unroll 7
  for (std::size_t i = lowest; i < kGapTerm; ++i) {
    const double scaled = factor * b[i];
#pragma GCC unroll 7
    for (std::size_t k = i; k < kGapTerm; ++k) sum[k] += scaled * a[k - i];
  }
}

Symmetric symmetric_sums(const OfReplicas& z) {
  Symmetric sums{{{1}}};
  for (const Polynomial& one : z) {
#pragma GCC unroll 7
    for (std::size_t j = kGapTerm - 1; j > 0; --j) add_product(sums[j], 1, one, sums[j - 1], j - 1);
  }
  return sums;
}

Symmetric without(Symmetric sums, const Polynomial& z) {
#pragma GCC unroll 7
  for (std::size_t j = 1; j < kGapTerm; ++j) add_product(sums[j], -1, z, sums[j - 1], j - 1);
  return sums;
}

/// The same without the `width` replicas from `first` on.
Symmetric without(Symmetric sums, const OfReplicas& z, std::size_t first, std::size_t width) {
  for (std::size_t r = first; r < first + width; ++r) sums = without(sums, z[r % kReplicas]);
  return sums;
}

/// The estimate of (1 + z)^-power from the symmetric sums of the other replicas. It holds up to the
/// order of their number.
Polynomial inverse_norm(const Symmetric& sums, std::size_t power) {
  Polynomial inverse{};
  double factor = 1;
  for (std::size_t j = 0; j < sums.size() && power + j <= kReplicas; ++j) {
    // The coefficient of z^j, over the number of products.
    if (j > 0)
      factor *=
          -static_cast<double>(power + j - 1) / static_cast<double>(kReplicas - power - j + 1);
    for (std::size_t k = j; k < inverse.size(); ++k) inverse[k] += factor * sums[j][k];
  }
  return inverse;
}

Polynomial mean_of(const OfReplicas& values, const OfReplicas& inverse_norms) {
  Polynomial mean{};
  for (std::size_t r = 0; r < kReplicas; ++r) {
    add_product(mean, 1.0 / kReplicas, values[r], inverse_norms[r]);
  }
  return mean;
}

/// Each value takes up `width` replicas, and only those that share none are multiplied.
Polynomial squared_mean_of(const OfReplicas& values, const OfReplicas& z, const Symmetric& all,
                           std::size_t width) {
  const double share = 2 / static_cast<double>(kReplicas * (kReplicas + 1 - 2 * width));
  Polynomial square{};
  for (std::size_t a = width; a < kReplicas; ++a) {
    const Symmetric others = without(all, z, a, width);
    Polynomial partners{};
    for (std::size_t b = a + width > kReplicas ? 1 : 0; b + width <= a; ++b) {
      add_product(partners, 1, values[b], inverse_norm(without(others, z, b, width), 2 * width));
    }
    add_product(square, share, values[a], partners);
  }
  return square;
}

/// One channel of one sample, whose replicas' blocks lie `stride` apart.
void estimate(const double* sums, std::size_t stride, const ChannelRows& channel, double* block) {
  const auto read = [&, count = sums[channel.first * kTerms]](std::size_t row) {
    OfReplicas values;
    for (std::size_t k = 0; k < kGapTerm; ++k) {
      const double scale = 1 / (count * kFactorials[k]);
      for (std::size_t r = 0; r < kReplicas; ++r)
        values[r][k] = scale * sums[r * stride + row * kTerms + k];
    }
    return values;
  };
  const auto write = [&](std::size_t row, const Polynomial& polynomial) {
    for (std::size_t k = 0; k < kGapTerm; ++k)
      block[row * kTerms + k] = kFactorials[k] * polynomial[k];
  };
  OfReplicas z = read(channel.first);
  for (Polynomial& one : z) one[0] = 0;
  const Symmetric all = symmetric_sums(z);
  const std::size_t width = channel.paired ? 2 : 1;
  OfReplicas inverse_norms;
  for (std::size_t r = 0; r < kReplicas; ++r)
    inverse_norms[r] = inverse_norm(without(all, z, r, width), width);

  std::size_t row = channel.first;
  write(row++, {1});
  for (std::size_t p = 0; p < channel.primaries; ++p, ++row) {
    const OfReplicas values = read(row);
    write(row, mean_of(values, inverse_norms));
    for (std::size_t r = 0; r < kReplicas / 2; ++r) {
      block[row * kTerms + kGapTerm] +=
          (values[r][0] - values[r + kReplicas / 2][0]) * 2 / kReplicas;
    }
  }
  for (const std::size_t p : channel.squared) {
    write(row++, squared_mean_of(read(channel.first + 1 + p), z, all, width));
  }
}

}  // namespace

SampleBatch::SampleBatch(const Schema& schema, std::size_t replicas)
    : channels_(channel_rows(schema)),
      replicas_(replicas),
      tempered_(schema.tempered),
      own_blocks_(replicas),
      data_(early_start() + (tempered_ ? 1 + samples() * channels_[0].primaries : 0) +
            channels_.size()) {
  if (replicas == 0 || replicas % kReplicas != 0) {
    throw InputError("with disorder, the replicas of a chain must be a multiple of 8");
  }
  std::iota(own_blocks_.begin(), own_blocks_.end(), 0);
}

// The estimates do not depend on X0, so it may be taken from the data.
void SampleBatch::add(std::size_t channel, std::span<const double> table) {
  const ChannelRows& rows = channels_.at(channel);
  if (table.size() != replicas_ * rows.primaries) {
    throw InputError("a step has every primary of every replica");
  }
  double& origin = data_[data_.size() - channels_.size() + channel];
  if (rows.conjugate && data_[rows.first * kTerms] == 0) origin = table[*rows.conjugate];
  add_moments(data_.data(), own_blocks_, channels_.back().end(), rows, origin, table);
}

void SampleBatch::add_early(std::span<const double> table) {
  const std::size_t count = samples() * channels_[0].primaries;
  data_.at(early_start()) += kReplicas;
  for (std::size_t i = 0; i < table.size(); ++i) data_[early_start() + 1 + i % count] += table[i];
}

void SampleBatch::set_drifts(std::vector<double>& estimates) const {
  const double* early = &data_[early_start()];
  const double count = *early;
  for (std::size_t at = 0; at < estimates.size(); at += estimates.size() / samples()) {
    for (std::size_t p = 0; p < channels_[0].primaries; ++p) {
      double* const row = &estimates[at + (1 + p) * kTerms];
      row[kGapTerm] = row[0] - *++early / count;
    }
  }
}

std::vector<double> SampleBatch::close() {
  const std::size_t size = channels_.back().end() * kTerms;
  std::vector<double> estimates(samples() * size);
  for (std::size_t at = 0; at < estimates.size(); at += size) {
    for (const ChannelRows& channel : channels_) {
      if (data_[channel.first * kTerms] > 0)
        estimate(&data_[at], estimates.size(), channel, &estimates[at]);
    }
  }
  if (tempered_) set_drifts(estimates);
  std::ranges::fill(data_, 0);
  return estimates;
}

void SampleBatch::unpack(std::vector<double> packed) {
  if (packed.size() != data_.size()) throw StoreError("the open samples do not fit the schema");
  data_ = std::move(packed);
}

}  // namespace fixscale
