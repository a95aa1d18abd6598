#include "scaling/collapse.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>

#include <map>
#include <numbers>
#include <utility>

namespace fixscale {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index kCoefficients = 12;
// The window of the 2D Ising model's U4 is about this many times the reach of reweighting.
constexpr double kWindowOverReach = 2.5;

/// Row k holds the coefficients of the Chebyshev polynomial T_k.
MatrixXd chebyshev_polynomials() {
  MatrixXd powers = MatrixXd::Identity(kCoefficients, kCoefficients);
  for (Index k = 2; k < kCoefficients; ++k) {
    powers.row(k) = -powers.row(k - 2);
    powers.row(k).tail(kCoefficients - 1) += 2 * powers.row(k - 1).head(kCoefficients - 1);
  }
  return powers;
}

/// A square matrix with the same products of columns.
MatrixXd triangular_factor(const MatrixXd& rows) {
  MatrixXd factor = MatrixXd::Zero(rows.cols(), rows.cols());
  const Index kept = std::min(rows.rows(), rows.cols());
  factor.topRows(kept) =
      Eigen::HouseholderQR<MatrixXd>(rows).matrixQR().topRows(kept).triangularView<Eigen::Upper>();
  return factor;
}

/// Least squares for the coefficients `prior` z, where z has unit variance. The data are whitened
/// rows of factors, each followed by its value.
class Posterior {
 public:
  Posterior(const MatrixXd& data, const MatrixXd& prior) : count_(prior.cols()) {
    MatrixXd stacked(data.rows() + count_, count_ + 1);
    stacked << data.leftCols(prior.rows()) * prior, data.rightCols(1),
        MatrixXd::Identity(count_, count_ + 1);
    factor_ = triangular_factor(stacked);
  }

  /// With the prior's share.
  [[nodiscard]] double chi2() const { return std::pow(factor_(count_, count_), 2); }
  [[nodiscard]] double log_evidence() const {
    return -chi2() / 2 - factor_.diagonal().head(count_).array().abs().log().sum();
  }
  /// z is this matrix times `whitened`, whose entries are independent and have unit variance.
  [[nodiscard]] MatrixXd response() const {
    return factor_.topLeftCorner(count_, count_)
        .triangularView<Eigen::Upper>()
        .solve(MatrixXd::Identity(count_, count_));
  }
  [[nodiscard]] VectorXd whitened() const { return factor_.col(count_).head(count_); }

 private:
  Index count_;
  MatrixXd factor_;
};

/// Ways in which the curves of one entry differ, as columns of coefficients.
struct Modes {
  MatrixXd free;      ///< Each size has any amount of them.
  MatrixXd analytic;  ///< They grow with the window's width in beta, by one factor for all sizes.
};

/// The points within the window, and the linear problem that they pose.
class Curves {
 public:
  Curves(const ScalingSeries& series, const std::vector<MeanPoint>& points, const Window& window)
      : series_(series), window_(window) {
    std::map<int, std::vector<const MeanPoint*>> inside;
    for (const MeanPoint& point : points) {
      if (window.holds(point)) inside[point.size].push_back(&point);
    }
    for (auto& [size, own] : inside) {
      if (own.size() > 1) sizes_.push_back(std::move(own));
    }
  }

  [[nodiscard]] Index sizes() const { return std::ssize(sizes_); }
  [[nodiscard]] int size(Index s) const { return points(s)[0]->size; }
  /// The coefficients of one entry, size by size.
  [[nodiscard]] Index width() const { return sizes() * kCoefficients; }
  [[nodiscard]] std::vector<const MeanPoint*> having(Index s, Index entry) const {
    std::vector<const MeanPoint*> found = points(s);
    std::erase_if(found,
                  [&](const MeanPoint* point) { return point->covariance(entry, entry) <= 0; });
    return found;
  }
  /// What the curve of that size is measured from. Couplings have one level for all sizes.
  [[nodiscard]] double origin(Index s, Index entry) const {
    if (is_coupling(entry)) return 0;
    const std::vector<const MeanPoint*> found = having(s, entry);
    return found.empty() ? 0 : found[found.size() / 2]->value(entry);
  }

  /// For `Posterior`, with the coefficients of one entry after the other. Adds to `count` the rows
  /// that went into it.
  [[nodiscard]] MatrixXd data(const std::vector<Index>& entries, double& count) const {
    const Index columns = std::ssize(entries) * width();
    MatrixXd all(0, columns + 1);
    for (Index s = 0; s < sizes(); ++s) {
      VectorXd origins(entries.size());
      std::ranges::transform(entries, origins.begin(),
                             [&](Index entry) { return origin(s, entry); });
      for (const MeanPoint* point : points(s)) {
        MatrixXd rows = MatrixXd::Zero(std::ssize(entries), columns + 1);
        MatrixXd covariance = point->covariance(entries, entries);
        const VectorXd values = point->value(entries) - origins;
        for (Index i = 0; i < rows.rows(); ++i) {
          const bool present = covariance(i, i) > 0;
          // For quantities that determine one another.
          covariance(i, i) = present ? covariance(i, i) * (1 + 1e-8) : 1;
          if (!present) continue;
          rows.row(i).segment(i * width() + s * kCoefficients, kCoefficients) = basis(x_of(*point));
          rows(i, columns) = values(i);
          ++count;
        }
        all.conservativeResize(all.rows() + rows.rows(), Eigen::NoChange);
        all.bottomRows(rows.rows()) = Eigen::LLT<MatrixXd>(covariance).matrixL().solve(rows);
        if (all.rows() > 3 * columns) all = triangular_factor(all);
      }
    }
    return all;
  }

  /// Of all priors whose evidence is within a factor e of the best, the widest.
  [[nodiscard]] MatrixXd chosen_prior(Index entry) const {
    double rows = 0;
    const MatrixXd own = data({entry}, rows);
    const MatrixXd loose =
        prior(entry, 0.6, 10, {MatrixXd::Identity(kCoefficients, 2), MatrixXd(kCoefficients, 0)});
    const Posterior rough(own, loose);
    const VectorXd coefficients = loose * rough.response() * rough.whitened();
    const Modes modes = modes_of(
        entry, coefficients.reshaped(kCoefficients, sizes()).rowwise().mean() / amplitude(entry));
    MatrixXd chosen;
    double best = -HUGE_VAL;
    for (const double corrections : {1.0, 3.0, 10.0}) {
      for (const double decay : {0.2, 0.3, 0.45, 0.6, 0.75}) {
        MatrixXd candidate = prior(entry, decay, corrections, modes);
        const double evidence = Posterior(own, candidate).log_evidence();
        best = std::max(best, evidence);
        if (!(evidence < best - 1)) chosen = std::move(candidate);
      }
    }
    return chosen;
  }

  const MatrixXd polynomials = chebyshev_polynomials();

 private:
  [[nodiscard]] const std::vector<const MeanPoint*>& points(Index s) const {
    return sizes_[static_cast<std::size_t>(s)];
  }
  [[nodiscard]] double x_of(const MeanPoint& point) const {
    return (point.beta - window_.beta) / window_.at(point.size);
  }
  [[nodiscard]] bool is_coupling(Index entry) const {
    return series_.quantities[static_cast<std::size_t>(entry)].kind ==
           ScalingQuantity::Kind::coupling;
  }
  [[nodiscard]] VectorXd basis(double x) const {
    return polynomials *
           VectorXd::NullaryExpr(kCoefficients, [&](Index k) { return std::pow(x, k); });
  }

  /// The typical change of an entry over a unit of x.
  [[nodiscard]] double amplitude(Index entry) const {
    double rise = 0;
    double run = 0;
    for (Index s = 0; s < sizes(); ++s) {
      const std::vector<const MeanPoint*> found = having(s, entry);
      if (found.size() < 2) continue;
      const auto [low, high] = std::ranges::minmax(
          found, {}, [&](const MeanPoint* point) { return point->value(entry); });
      rise += high->value(entry) - low->value(entry) + std::sqrt(low->covariance(entry, entry));
      run += x_of(*found.back()) - x_of(*found.front());
    }
    return run > 0 ? rise / run : 1;
  }

  // To first order, f(x) is shifted by f'(x), stretched by x f'(x), and bent by x^2 f'(x) if the
  // thermal field is not linear in beta. Chi also has a factor, which is analytic in beta. The
  // coefficients of those functions follow from their values at the zeros of the next polynomial.
  [[nodiscard]] Modes modes_of(Index entry, const VectorXd& shape) const {
    const VectorXd powers = polynomials.transpose() * shape;
    MatrixXd modes = MatrixXd::Zero(kCoefficients, 3);
    for (Index node = 0; node < kCoefficients; ++node) {
      const double x =
          std::cos(std::numbers::pi * (static_cast<double>(node) + 0.5) / kCoefficients);
      double slope = 0;
      for (Index k = kCoefficients; --k > 0;)
        slope = slope * x + static_cast<double>(k) * powers(k);
      modes += basis(x) * Eigen::RowVector3d(1, x, x * x) * (2 * slope / kCoefficients);
    }
    modes.row(0) /= 2;
    if (is_coupling(entry)) return {modes.leftCols(2), modes.rightCols(1)};
    Modes of_chi{MatrixXd(kCoefficients, 3), MatrixXd(kCoefficients, 2)};
    of_chi.free << VectorXd::Unit(kCoefficients, 0), modes.leftCols(2);
    of_chi.analytic << VectorXd::Unit(kCoefficients, 1), modes.rightCols(1);
    return of_chi;
  }

  // Beyond the modes, a size's curve departs from the common one by the leading correction, by
  // chi's background, and by the second order of the modes. Near sizes depart alike.
  [[nodiscard]] MatrixXd prior(Index entry, double decay, double corrections,
                               const Modes& modes) const {
    constexpr double kFree = 30;
    constexpr double kAnalytic = 2;
    const auto span = [&](Index s) { return window_.at(size(s)) / window_.beta; };
    const auto departure = [&](Index s) {
      return corrections * Eigen::Vector4d(0.5 * std::pow(size(s), -window_.omega),
                                           std::pow(size(s), -1.75), span(s) * span(s), 1e-3)
                               .norm();
    };
    const MatrixXd departures =
        Eigen::LLT<MatrixXd>(MatrixXd::NullaryExpr(sizes(), sizes(), [&](Index s, Index t) {
          const double distance = std::log(1.0 * size(s) / size(t));
          return departure(s) * departure(t) *
                 (std::exp(-distance * distance / 2) + (s == t ? 0.01 : 0));
        })).matrixL();
    const Index own = modes.free.cols();
    const Index shared = kCoefficients + modes.analytic.cols();
    MatrixXd factor = MatrixXd::Zero(width(), width() + shared + sizes() * own);
    for (Index k = 0; k < kCoefficients; ++k) {
      const auto places = Eigen::seqN(k, sizes(), kCoefficients);
      const double size = k < 2 ? 1 : std::pow(decay, k - 1);
      factor(places, places) = size * std::max(1.0, static_cast<double>(k) / 2) * departures;
      factor(places, width() + k).setConstant(k < 2 ? kFree * (k == 0 ? 100 : 1) : size);
    }
    for (Index s = 0; s < sizes(); ++s) {
      auto rows = factor.middleRows(s * kCoefficients, kCoefficients);
      rows.middleCols(width() + kCoefficients, modes.analytic.cols()) =
          kAnalytic * span(s) * modes.analytic;
      rows.middleCols(width() + shared + s * own, own) = kFree * modes.free;
    }
    return amplitude(entry) * factor;
  }

  const ScalingSeries& series_;
  Window window_;
  std::vector<std::vector<const MeanPoint*>> sizes_;
};

/// One entry of one size: its curve and three derivatives at the window's centre, and their
/// responses to independent unit noises.
struct Centre {
  VectorXd derivatives;
  MatrixXd responses;
};

/// Fills in entry `i`, and returns its response; zero if it is missing.
VectorXd take_entry(const ScalingQuantity& quantity, const Centre& centre, Index i,
                    SizeData& data) {
  const VectorXd& f = centre.derivatives;
  if (quantity.kind != ScalingQuantity::Kind::slope) {
    data.value(i) = f(0);
    data.first(i) = f(1);
    data.second(i) = f(2);
    return centre.responses.row(0);
  }
  if (!(centre.responses.row(1).norm() < kLargestErrorForLog * std::abs(f(1))))
    return VectorXd::Zero(centre.responses.cols());
  data.value(i) = std::log(std::abs(f(1)));
  data.first(i) = f(2) / f(1);
  data.second(i) = f(3) / f(1) - data.first(i) * data.first(i);
  return centre.responses.row(1) / f(1);
}

}  // namespace

Collapse collapse(ScalingSeries series, const std::vector<MeanPoint>& points,
                  const Window& window) {
  series.beta = window.beta;
  series.sizes.clear();
  const Curves curves(series, points, window);
  if (curves.sizes() == 0) return {series};
  const Index count = std::ssize(series.quantities);
  const auto quantity = [&](Index i) -> const ScalingQuantity& {
    return series.quantities[static_cast<std::size_t>(i)];
  };
  std::vector<Index> entries;
  for (Index i = 0; i < count; ++i) {
    if (quantity(i).kind != ScalingQuantity::Kind::slope) entries.push_back(i);
  }
  const Index width = curves.width();
  MatrixXd prior;
  for (const Index entry : entries) {
    const MatrixXd own = curves.chosen_prior(entry);
    prior.conservativeResizeLike(
        MatrixXd::Zero(prior.rows() + own.rows(), prior.cols() + own.cols()));
    prior.bottomRightCorner(own.rows(), own.cols()) = own;
  }
  const Index unknowns = prior.cols();
  double rows = 0;
  const Posterior posterior(curves.data(entries, rows), prior);
  const MatrixXd inverse = posterior.response();
  const VectorXd whitened = posterior.whitened();
  const MatrixXd coefficients = prior * inverse;

  MatrixXd responses(curves.sizes() * count, unknowns);
  Index filled = 0;
  for (Index s = 0; s < curves.sizes(); ++s) {
    const double unit = 1 / window.at(curves.size(s));
    const Eigen::Vector4d scales(1, unit, 2 * unit * unit, 6 * unit * unit * unit);
    const MatrixXd to_centre = scales.asDiagonal() * curves.polynomials.leftCols(4).transpose();
    const VectorXd zero = VectorXd::Zero(count);
    SizeData data{curves.size(s), 0, kWindowOverReach * unit, zero, zero, zero, {}};
    auto own = responses.middleRows(filled, count).setZero();
    for (Index i = 0; i < count; ++i) {
      const Index entry = quantity(i).kind == ScalingQuantity::Kind::slope ? quantity(i).parent : i;
      if (curves.having(s, entry).size() < 2) continue;
      const Index first =
          (std::ranges::find(entries, entry) - entries.begin()) * width + s * kCoefficients;
      Centre centre{{}, to_centre * coefficients.middleRows(first, kCoefficients)};
      centre.derivatives = centre.responses * whitened;
      centre.derivatives(0) += curves.origin(s, entry);
      own.row(i) = take_entry(quantity(i), centre, i, data);
    }
    data.covariance = own * own.transpose();
    if (data.covariance.isZero(0) || !data.covariance.allFinite()) continue;
    series.sizes.push_back(std::move(data));
    filled += count;
  }
  series.covariance = responses.topRows(filled) * responses.topRows(filled).transpose();
  // The priors' own share of chi^2 is taken off, and so are the coefficients that the data decide.
  return {std::move(series), posterior.chi2() - (inverse * whitened).squaredNorm(),
          rows - static_cast<double>(unknowns) + inverse.squaredNorm()};
}

}  // namespace fixscale
