// Counts of set bits in every lane. Highway includes this file once per instruction set.

#if defined(FIXSCALE_COUNTERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_COUNTERS_INL
#undef FIXSCALE_COUNTERS_INL
#else
#define FIXSCALE_COUNTERS_INL
#endif

#include <algorithm>

#include "lanes/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// N counts as binary digits, or N for each of `kMasks` sets of lanes. Stores limit the speed, so
/// rows wait until a tree of carry-save adders can take 16 of them in registers.
template <std::size_t N, std::size_t kMasks = 0>
class Counters {
  static constexpr std::size_t kGroups = std::max<std::size_t>(kMasks, 1);
  static constexpr std::size_t kLevels = 4;
  static constexpr std::size_t kRows = std::size_t{1} << kLevels;

 public:
  using Row = std::array<Bits, N>;

  /// Only the first `groups` masks are counted.
  HWY_INLINE explicit Counters(std::size_t groups = kGroups) : groups_(groups) {}

  HWY_INLINE void push(const Row& row, const std::array<Bits, kMasks>& masks = {}) {
    HWY_UNROLL(13)
    for (std::size_t n = 0; n < N; ++n) waiting_[n][filled_] = row[n];
    for (std::size_t m = 0; m != kMasks; ++m) waiting_[N + m][filled_] = masks[m];
    if (HWY_UNLIKELY(++filled_ == kRows)) fold<kLevels>();
  }

  /// Folds the rows that still wait into the digits.
  template <std::size_t kLevel = kLevels - 1>
  HWY_INLINE void finish() {
    if (filled_ >> kLevel != 0) fold<kLevel>();
    if constexpr (kLevel > 0) finish<kLevel - 1>();
  }

  /// After `finish`: the counts of the given lanes, summed within each column.
  [[nodiscard]] HWY_INLINE Row totals(std::uint64_t lanes, std::size_t group = 0) const {
    Row sums;
    sums.fill(none());
    for (std::size_t k = depth_; k-- > 0;) {
      for (std::size_t n = 0; n < N; ++n) {
        sums[n] = hn::Add(hn::Add(sums[n], sums[n]),
                          hn::PopulationCount(hn::And(digits_[k][group][n], all(lanes))));
      }
    }
    return sums;
  }

 private:
  /// Adds 2^kLevel bits, from `row` on, to the digits below that level, and returns the carry.
  template <std::size_t kLevel>
  HWY_INLINE Bits add_rows(std::size_t row, std::size_t n, std::size_t group, Bits* low) const {
    if constexpr (kLevel == 0) {
      if constexpr (kMasks > 0) return waiting_[n][row] & waiting_[N + group][row];
      return waiting_[n][row];
    } else {
      const Bits first = add_rows<kLevel - 1>(row, n, group, low);
      const Bits second = add_rows<kLevel - 1>(row + (1U << (kLevel - 1)), n, group, low);
      const BitSum<Bits> sum = add_bits(first, second, low[kLevel - 1]);
      low[kLevel - 1] = sum.ones;
      return sum.twos;
    }
  }

  /// Takes the last 2^kLevel rows.
  template <std::size_t kLevel>
  HWY_NOINLINE void fold() {
    const std::size_t first = filled_ -= std::size_t{1} << kLevel;
    pushed_ += std::size_t{1} << kLevel;
    for (; pushed_ >> depth_ != 0; ++depth_) {
      for (Row& row : digits_[depth_]) row.fill(none());
    }
    const std::size_t depth = depth_;
    for (std::size_t group = 0, groups = groups_; group < groups; ++group) {
      for (std::size_t n = 0; n < N; ++n) {
        std::array<Bits, kLevels> low;
        for (std::size_t k = 0; k != kLevel; ++k) low[k] = digits_[k][group][n];
        Bits carry = add_rows<kLevel>(first, n, group, low.data());
        for (std::size_t k = 0; k != kLevel; ++k) digits_[k][group][n] = low[k];
        for (std::size_t k = kLevel; k < depth; ++k) {
          const Bits digit = digits_[k][group][n];
          digits_[k][group][n] = digit ^ carry;
          carry = digit & carry;
        }
      }
    }
  }

  std::array<std::array<Bits, kRows>, N + kMasks> waiting_;
  std::array<std::array<Row, kGroups>, 32> digits_;
  std::size_t groups_;
  std::size_t filled_ = 0;
  std::size_t pushed_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
