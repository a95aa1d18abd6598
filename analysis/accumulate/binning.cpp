#include "accumulate/binning.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

constexpr double kBinLengthInTau = 24;
constexpr double kFewestBins = 256;

double bin_length(std::size_t level) { return std::ldexp(1.0, static_cast<int>(level)); }

bool is_waiting(const Covariance& level) {
  return static_cast<std::uint64_t>(level.count()) % 2 == 1;
}

Covariance covariance_of_rows(const Eigen::MatrixXd& rows) {
  const Eigen::Index size = rows.cols();
  Covariance covariance(static_cast<std::size_t>(size));
  double* const packed = covariance.packed().data();
  Eigen::Map<Eigen::RowVectorXd> means(packed + 1, size);
  Eigen::Map<Eigen::MatrixXd> products(packed + 1 + size, size, size);
  packed[0] = static_cast<double>(rows.rows());
  means = rows.colwise().mean();
  const Eigen::MatrixXd deviations = rows.rowwise() - means;
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j <= i; ++j)
      products(i, j) = products(j, i) = deviations.col(i).dot(deviations.col(j));
  }
  return covariance;
}

}  // namespace

Binning::Binning(std::size_t size)
    : levels_(kLevels, Covariance(size)), waiting_(kLevels, std::vector<double>(size)) {}

void Binning::add(std::span<const double> values) { add_from(0, values); }

void Binning::add_run(std::span<const double> vectors) {
  const auto size = static_cast<Eigen::Index>(levels_[0].size());
  Eigen::MatrixXd bins =
      Eigen::Map<const Eigen::MatrixXd>(vectors.data(), size, std::ssize(vectors) / size)
          .transpose();
  std::size_t k = 0;
  for (; k < kLevels && bins.rows() > 1 && bins.rows() % 2 == 0 && !is_waiting(levels_[k]); ++k) {
    levels_[k] += covariance_of_rows(bins);
    Eigen::MatrixXd pairs(bins.rows() / 2, size);
    for (Eigen::Index i = 0; i < pairs.size(); ++i) pairs(i) = (bins(2 * i) + bins(2 * i + 1)) / 2;
    bins.swap(pairs);
  }
  for (const Eigen::RowVectorXd bin : bins.rowwise()) add_from(k, {bin.data(), levels_[0].size()});
}

void Binning::add_from(std::size_t level, std::span<const double> values) {
  for (std::size_t k = level; k < kLevels; ++k) {
    levels_[k].add(values);
    std::vector<double>& waiting = waiting_[k];
    if (is_waiting(levels_[k])) {
      std::ranges::copy(values, waiting.begin());
      return;
    }
    for (std::size_t i = 0; i < waiting.size(); ++i) waiting[i] = (waiting[i] + values[i]) / 2;
    values = waiting;
  }
}

Binning& Binning::operator+=(const Binning& other) {
  for (std::size_t k = 0; k < kLevels; ++k) levels_[k] += other.levels_[k];
  return *this;
}

Binning Binning::select(std::span<const std::size_t> components) const {
  Binning part(components.size());
  for (std::size_t k = 0; k < kLevels; ++k) part.levels_[k] = levels_[k].select(components);
  return part;
}

std::optional<std::size_t> Binning::plateau() const {
  for (std::size_t k = 1; k < kLevels && levels_[k].count() >= kFewestBins; ++k) {
    bool long_enough = true;
    for (std::size_t i = 0; i < levels_[0].size(); ++i) {
      if (levels_[0](i, i) > 0 && bin_length(k) < kBinLengthInTau * tau_int(i, k)) {
        long_enough = false;
      }
    }
    if (long_enough) return k;
  }
  return std::nullopt;
}

// Length times covariance of bins approaches its limit as 1/length; two levels cancel that term.
double Binning::long_run_covariance(std::size_t i, std::size_t j, std::size_t level) const {
  return 2 * bin_length(level) * levels_[level](i, j) -
         bin_length(level - 1) * levels_[level - 1](i, j);
}

double Binning::tau_int(std::size_t i, std::size_t level) const {
  return long_run_covariance(i, i, level) / (2 * levels_[0](i, i));
}

std::vector<double> Binning::pack() const {
  std::vector<double> packed;
  for (std::size_t k = 0; k < kLevels; ++k) {
    packed.insert(packed.end(), levels_[k].packed().begin(), levels_[k].packed().end());
    packed.insert(packed.end(), waiting_[k].begin(), waiting_[k].end());
  }
  return packed;
}

void Binning::unpack(std::span<const double> packed) {
  const std::size_t size = levels_[0].size();
  const std::size_t matrix = Covariance::packed_size(size);
  if (packed.size() != kLevels * (matrix + size)) {
    throw StoreError("the binning levels do not fit the schema");
  }
  for (std::size_t k = 0; k < kLevels; ++k, packed = packed.subspan(matrix + size)) {
    std::ranges::copy(packed.first(matrix), levels_[k].packed().begin());
    std::memcpy(waiting_[k].data(), packed.data() + matrix, std::span(waiting_[k]).size_bytes());
  }
}

}  // namespace fixscale
