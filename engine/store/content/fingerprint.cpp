#include "store/content/fingerprint.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <Eigen/Core>
#include <algorithm>

namespace fixscale {

namespace {

/// Whether one is a multiple of the other, but for rounding. In a large lattice all replicas relax
/// along one smooth curve, so the tolerance is a share of the roughness.
bool are_proportional(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
  constexpr double kShareOfRoughness = 0.05;
  if (a.isZero(0) || b.isZero(0)) return a == b;
  const Eigen::Index inner = std::max<Eigen::Index>(a.size() - 2, 0);
  Eigen::VectorXd bends = (a.head(inner) + a.tail(inner)).eval();
  if (inner > 0) bends = (bends - 2 * a.segment(1, inner)).cwiseAbs();
  std::ranges::sort(bends);
  const double tolerance = (inner > 0 ? kShareOfRoughness * bends(inner / 2) : 0) + 1e-7 * a.norm();
  return (a - a.dot(b) / b.squaredNorm() * b).lpNorm<Eigen::Infinity>() <= tolerance;
}

}  // namespace

std::uint64_t hash_of(std::string_view text, std::uint64_t seed) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

// The directions of the steps do not depend on units.
std::uint64_t Fingerprint::pattern() const {
  if (opening.size() < kTellingRows) return hash;
  std::uint64_t directions = 1;
  for (std::size_t i = 1; i < kTellingRows; ++i)
    directions = 2 * directions + (opening[i][1] > opening[i - 1][1] ? 1 : 0);
  return directions;
}

bool Fingerprint::begins_like(const Fingerprint& other) const {
  const std::size_t common = std::min(opening.size(), other.opening.size());
  if (common == 0) return hash == other.hash;
  // One replica of one file needs no evidence, and two of them need all that there is.
  std::size_t needed = kTellingRows;
  if (file == other.file && label != other.label) needed = kKeptRows;
  if (hash == other.hash || (file != 0 && file == other.file && label == other.label)) needed = 1;
  if (common < needed) return false;
  const auto column = [&](const Fingerprint& print, std::size_t k) -> Eigen::VectorXd {
    return Eigen::VectorXd::NullaryExpr(static_cast<Eigen::Index>(common), [&](Eigen::Index i) {
      return print.opening[static_cast<std::size_t>(i)][k];
    });
  };
  return column(*this, 0) == column(other, 0) &&
         are_proportional(column(*this, 1), column(other, 1)) &&
         are_proportional(column(*this, 2), column(other, 2));
}

bool Fingerprint::ends_like(const Fingerprint& other) const {
  return rows == other.rows && !(std::abs(sum - other.sum) > 1e-7 * sum);
}

void FingerprintReader::add(std::span<const double> rows, std::size_t width) {
  double sum = 0;
  for (std::size_t i = 0; i < rows.size(); i += width) sum += std::abs(rows[i]);
  print_.sum += sum;
  const std::size_t count = rows.size() / width;
  const double all_rows = print_.rows + static_cast<double>(count);
  for (; !rows.empty() &&
         (changes_ < Fingerprint::kHashedRows || print_.opening.size() < Fingerprint::kKeptRows);
       rows = rows.subspan(width), ++print_.rows) {
    if (std::vector<std::array<double, 3>>& opening = print_.opening;
        opening.size() < Fingerprint::kKeptRows) {
      const std::array row{print_.rows, std::abs(rows[0]), width > 1 ? std::abs(rows[1]) : 0};
      if (opening.empty() || row[1] != opening.back()[1] || row[2] != opening.back()[2])
        opening.push_back(row);
    }
    if (changes_ == Fingerprint::kHashedRows || std::ranges::equal(rows.first(width), last_row_))
      continue;
    last_row_.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(width));
    ++changes_;
    for (const double value : last_row_) {
      const double plain = value + 0.0;
      print_.hash = XXH3_64bits_withSeed(&plain, sizeof plain,
                                         print_.hash + static_cast<std::uint64_t>(print_.rows));
    }
  }
  print_.rows = all_rows;
}

// Independent replicas may be equal if they are frozen, or short and many.
Fingerprint FingerprintReader::print() const {
  Fingerprint print = print_;
  if (print.opening.size() < Fingerprint::kKeptRows) print.hash += print.label;
  if (print.opening.size() < 3) print.hash += print.file;
  return print;
}

}  // namespace fixscale
