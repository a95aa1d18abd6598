// Counts, in every lane, of the sites whose planes show given patterns. Highway includes this file
// once per instruction set.

#if defined(FIXSCALE_PATTERNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_PATTERNS_INL
#undef FIXSCALE_PATTERNS_INL
#else
#define FIXSCALE_PATTERNS_INL
#endif

#include <span>
#include <vector>

#include "lanes/counters-inl.hpp"
#include "spins/costs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// What some planes of a site's record must be.
struct Pattern {
  struct Test {
    std::size_t offset;    ///< Of the plane.
    std::uint64_t invert;  ///< All ones if it must be clear.
  };

  /// The planes from `first` on must be the `count` digits of `value`.
  [[nodiscard]] Pattern with(std::size_t first, std::size_t count, std::size_t value) const {
    Pattern longer = *this;
    for (std::size_t k = 0; k < count; ++k)
      longer.tests.push_back({(first + k) * kSliceColumns, (value >> k & 1) - 1});
    return longer;
  }
  [[nodiscard]] Pattern with(const Pattern& other) const {
    Pattern longer = *this;
    longer.tests.insert(longer.tests.end(), other.tests.begin(), other.tests.end());
    return longer;
  }
  [[nodiscard]] HWY_INLINE Bits lanes(const std::uint64_t* record) const {
    Bits found = hn::Not(none());
    for (const Test& test : tests)
      found = found & (load(record + test.offset, 0) ^ all(test.invert));
    return found;
  }

  std::vector<Test> tests;
};

/// One number for each lane of a slice, or for each of its replicas.
using LaneValues = std::array<float, kGroups * kFloatLanes>;
using ReplicaValues = std::array<double, kGroups * kFloatLanes>;

class PatternCounts {
 public:
  explicit PatternCounts(const Colours& colours)
      : places_(colours.places()),
        regions_(colours.lattice.regions()),
        first_place_(colours.first_place_lanes()) {}

  /// Over the given records, which have `width` integers each.
  HWY_NOINLINE void count(const std::uint64_t* records, std::size_t width,
                          std::span<const std::uint32_t> sites, std::span<const Pattern> patterns) {
    depth_ = std::max<std::size_t>(static_cast<std::size_t>(std::bit_width(sites.size())), kLevels);
    digits_.assign(patterns.size() * depth_ * kSliceColumns, 0);
    for (std::size_t done = 0; done < sites.size(); done += kChunk) {
      std::array<const std::uint64_t*, kChunk> chunk;
      std::array<Bits, kChunk> real;
      for (std::size_t i = 0; i < kChunk; ++i) {
        chunk[i] = records + sites[std::min(done + i, sites.size() - 1)] * width;
        real[i] = all(done + i < sites.size() ? ~std::uint64_t{0} : 0);
      }
      const auto reached =
          std::min(static_cast<std::size_t>(std::bit_width(done + kChunk)), depth_);
      std::uint64_t* digits = digits_.data();
      for (const Pattern& pattern : patterns) {
        add_chunk(chunk, real, pattern, reached, digits);
        digits += depth_ * kSliceColumns;
      }
    }
  }

  /// The sum over the patterns from `first` on of their weight times their count.
  HWY_NOINLINE void by_lane(std::size_t first, std::span<const float> weights, LaneValues& sums) {
    weights_.clear();
    for (const float weight : weights) {
      for (std::size_t k = 0; k < depth_; ++k)
        weights_.push_back(weight * static_cast<float>(std::uint64_t{1} << k));
    }
    // Several sums at a time hide the latency of each.
    constexpr std::size_t kAtOnce = std::min(kGroups, std::max<std::size_t>(8 / kParts, 1));
    for (std::size_t group = 0; group < kGroups; group += kAtOnce) {
      std::array<Floats, kAtOnce> some;
      for (Floats& sum : some) sum = splat(0);
      for (std::size_t n = 0; n < weights_.size(); ++n) {
        if (weights_[n] == 0) continue;
        HWY_UNROLL(8)
        for (std::size_t g = 0; g < kAtOnce; ++g)
          add_where(bytes_of(planes(first), n, group + g), weights_[n], some[g]);
      }
      for (std::size_t g = 0; g < kAtOnce; ++g) some[g].write(&sums[(group + g) * kFloatLanes]);
    }
  }

  /// The same, summed over the regions. With few replicas it is faster to count bits.
  HWY_NOINLINE void by_replica(std::size_t first, std::span<const float> weights,
                               ReplicaValues& sums) {
    if (places_ <= kMostPlacesToCount) return by_counting_bits(first, weights, sums);
    LaneValues lanes;
    by_lane(first, weights, lanes);
    for (std::size_t c = 0; c < kSliceColumns; ++c) {
      double* __restrict const own = &sums[c * places_];
      std::copy_n(&lanes[64 * c], places_, own);
      for (std::size_t region = 1; region < regions_; ++region) {
        for (std::size_t place = 0; place < places_; ++place)
          own[place] += lanes[64 * c + region * places_ + place];
      }
    }
  }

 private:
  static constexpr std::size_t kLevels = 3;
  static constexpr std::size_t kChunk = 1U << kLevels;
  static constexpr std::size_t kMostPlacesToCount = 4;

  [[nodiscard]] const std::uint64_t* planes(std::size_t pattern) const {
    return &digits_[pattern * depth_ * kSliceColumns];
  }

  HWY_INLINE static void add_chunk(const std::array<const std::uint64_t*, kChunk>& chunk,
                                   const std::array<Bits, kChunk>& real, const Pattern& pattern,
                                   std::size_t depth, std::uint64_t* digits) {
    std::array<Bits, kChunk> found;
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < kChunk; ++i) found[i] = real[i];
    for (const Pattern::Test& test : pattern.tests) {
      const Bits invert = all(test.invert);
      HWY_UNROLL(8)
      for (std::size_t i = 0; i < kChunk; ++i)
        found[i] = found[i] & (load(chunk[i] + test.offset, 0) ^ invert);
    }
    std::array<Bits, kLevels> low;
    for (std::size_t k = 0; k < kLevels; ++k) low[k] = load(digits + k * kSliceColumns, 0);
    std::size_t next = 0;
    Bits carry = add_words<kLevels>([&]() HWY_ATTR { return found[next++]; }, low.data());
    for (std::size_t k = 0; k < kLevels; ++k) store(low[k], digits + k * kSliceColumns, 0);
    for (std::size_t k = kLevels; k < depth; ++k) {
      Bits digit = load(digits + k * kSliceColumns, 0);
      carry = add_carry(carry, digit);
      store(digit, digits + k * kSliceColumns, 0);
    }
  }

  HWY_INLINE void by_counting_bits(std::size_t first, std::span<const float> weights,
                                   ReplicaValues& sums) const {
    for (std::size_t place = 0; place < places_; ++place) {
      Reals sum = to_reals(none());
      for (std::size_t p = 0; p < weights.size(); ++p) {
        Bits count = none();
        for (std::size_t k = depth_; k-- > 0;) {
          const Bits digit = load(planes(first + p) + k * kSliceColumns, 0);
          count = hn::Add(hn::Add(count, count),
                          hn::PopulationCount(digit & all(first_place_ << place)));
        }
        sum = hn::Add(sum, times(to_reals(count), weights[p]));
      }
      const Columns columns = by_column(sum);
      for (std::size_t c = 0; c < kSliceColumns; ++c) sums[c * places_ + place] = columns[c];
    }
  }

  std::size_t places_;
  std::size_t regions_;
  std::uint64_t first_place_;
  std::size_t depth_ = 0;
  Words digits_;  ///< By pattern, the lowest first.
  std::vector<float> weights_;
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
