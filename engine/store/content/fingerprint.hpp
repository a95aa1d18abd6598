#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace fixscale {

std::uint64_t hash_of(std::string_view text, std::uint64_t seed = 0);

/// By what imported data are known again: in another notation or precision, in other units, and
/// when they have grown.
struct Fingerprint {
  /// Rows that repeat the one before do not count, since frozen replicas have them in common.
  static constexpr std::size_t kHashedRows = 64;
  static constexpr std::size_t kKeptRows = 24;
  /// Independent replicas do not begin alike for so long.
  static constexpr std::size_t kTellingRows = 12;

  std::uint64_t hash = 0;   ///< Of the first rows, bit by bit.
  std::uint64_t file = 0;   ///< Of the path; 0 if there is none.
  std::uint64_t label = 0;  ///< Tells the replicas of one file apart.
  double rows = 0;
  double sum = 0;  ///< Of the first column's magnitudes; NaN if it is unknown.
  /// The first rows: the number of each, and the magnitudes of its first two values.
  std::vector<std::array<double, 3>> opening = {};
  std::vector<std::uint64_t> names = {};  ///< Of a summary: the hashes of its quantities.

  /// Data that begin alike share one of these, unless they are short.
  [[nodiscard]] std::uint64_t pattern() const;
  [[nodiscard]] bool begins_like(const Fingerprint& other) const;
  [[nodiscard]] bool ends_like(const Fingerprint& other) const;
  bool operator==(const Fingerprint&) const = default;
};

/// Takes the rows of one replica as they were read, those to be skipped included.
class FingerprintReader {
 public:
  FingerprintReader(std::uint64_t file, std::uint64_t label) : print_{0, file, label} {}

  void add(std::span<const double> rows, std::size_t width);
  [[nodiscard]] Fingerprint print() const;

 private:
  Fingerprint print_;
  std::vector<double> last_row_;
  std::size_t changes_ = 0;
};

/// One chain of the imported shard.
struct ImportEntry {
  std::uint64_t place = 0;  ///< The hash of its point's name.
  std::uint64_t chain = 0;
  /// Then it no longer counts. The entry stays, so that no merge brings the chain back.
  bool replaced = false;
  Fingerprint print = {};

  bool operator==(const ImportEntry&) const = default;
};

}  // namespace fixscale
