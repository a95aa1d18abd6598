#include "accumulate/moments.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "fixscale/internal/clones.hpp"

namespace fixscale {

namespace {

/// The powers 0 to 7 of a number. Given plain arrays, GCC vectorises across the primaries instead,
/// and spends most of its time transposing them.
struct Monomials {
  static_assert(kTerms == 8);
  using Four [[gnu::vector_size(32)]] = double;

  [[gnu::always_inline]] void add_to(double* sums, double factor) const {
    for (const Four* powers : {&low, &high}) {
      Four sum;
      std::memcpy(&sum, sums, sizeof sum);
      sum += factor * *powers;
      std::memcpy(sums, &sum, sizeof sum);
      sums += 4;
    }
  }

  Four low;
  Four high;
};

[[gnu::always_inline]] inline Monomials powers_of(double x) {
  const double x2 = x * x;
  const Monomials::Four low{1, x, x2, x2 * x};
  return {low, low * (x2 * x2)};
}

// A paired primary is reweighted with the conjugates of both its replicas.
template <bool kPaired>
[[gnu::always_inline]] inline void add_rows(double* __restrict slot,
                                            std::span<const std::uint64_t> block_of,
                                            std::size_t rows, const ChannelRows& channel,
                                            double origin, std::span<const double> table) {
  const std::size_t conjugate = channel.conjugate.value_or(0);
  const std::size_t primaries = channel.primaries;
  std::size_t replica = 0;
  for (std::size_t at = 0; at < table.size(); at += primaries) {
    const double* const values = &table[at];
    const double x = values[conjugate] - origin;
    Monomials powers = powers_of(x);
    double* sums = slot + (block_of[replica] * rows + channel.first) * kTerms;
    powers.add_to(sums, 1);
    if (kPaired) {
      const std::size_t next = (at + table.size() / kReplicasPerSample) % table.size();
      powers = powers_of(x + (table[next + conjugate] - origin));
    }
    for (std::size_t p = 0; p < primaries; ++p) powers.add_to(sums += kTerms, values[p]);
    if (++replica == block_of.size()) replica = 0;
  }
}

// Without a conjugate, all terms but the first stay 0.
[[gnu::always_inline]] inline void add_plain_rows(double* __restrict slot,
                                                  std::span<const std::uint64_t> block_of,
                                                  std::size_t rows, const ChannelRows& channel,
                                                  std::span<const double> table) {
  std::size_t replica = 0;
  for (std::size_t at = 0; at < table.size(); at += channel.primaries) {
    double* const sums = slot + (block_of[replica] * rows + channel.first) * kTerms;
    ++sums[0];
    for (std::size_t p = 0; p < channel.primaries; ++p) sums[(p + 1) * kTerms] += table[at + p];
    if (++replica == block_of.size()) replica = 0;
  }
}

FIXSCALE_CLONES void add_to_groups(double* __restrict slot, std::span<const std::uint64_t> block_of,
                                   std::size_t rows, const ChannelRows& channel, double origin,
                                   std::span<const double> table) {
  if (!channel.conjugate) return add_plain_rows(slot, block_of, rows, channel, table);
  if (channel.paired) return add_rows<true>(slot, block_of, rows, channel, origin, table);
  add_rows<false>(slot, block_of, rows, channel, origin, table);
}

}  // namespace

void add_moments(double* blocks, std::span<const std::uint64_t> block_of, std::size_t rows,
                 const ChannelRows& channel, double origin, std::span<const double> table) {
  add_to_groups(blocks, block_of, rows, channel, origin, table);
}

// The binomial theorem, applied one factor (X - X0 - shift) at a time.
void shift_origin(std::span<double> blocks, std::size_t rows, const ChannelRows& channel,
                  double shift) {
  if (shift == 0) return;
  for (std::size_t block = 0; block < blocks.size(); block += rows * kTerms) {
    for (std::size_t row = channel.first; row < channel.end(); ++row) {
      double* const sums = &blocks[block + row * kTerms];
      for (std::size_t done = 1; done < kTerms; ++done) {
        for (std::size_t k = kTerms - 1; k >= done; --k) sums[k] -= shift * sums[k - 1];
      }
    }
  }
}

}  // namespace fixscale
