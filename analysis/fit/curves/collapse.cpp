#include "fit/curves/collapse.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include <map>
#include <numbers>
#include <utility>

#include "fit/curves/posterior.hpp"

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

/// Columns whose products are nearly those of `kernel`, which is smooth and has a unit diagonal.
MatrixXd low_rank_factor(MatrixXd kernel) {
  constexpr double kLargestRest = 0.003;
  MatrixXd factor(kernel.rows(), 0);
  for (Index pivot = 0; kernel.diagonal().maxCoeff(&pivot) > kLargestRest;) {
    const VectorXd column = kernel.col(pivot) / std::sqrt(kernel(pivot, pivot));
    kernel -= column * column.transpose();
    factor.conservativeResize(Eigen::NoChange, factor.cols() + 1);
    factor.rightCols(1) = column;
  }
  return factor;
}

void extend_diagonally(MatrixXd& matrix, const MatrixXd& block) {
  matrix.conservativeResizeLike(
      MatrixXd::Zero(matrix.rows() + block.rows(), matrix.cols() + block.cols()));
  matrix.bottomRightCorner(block.rows(), block.cols()) = block;
}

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
    if (sizes_.empty()) return;
    smooth_ = low_rank_factor(MatrixXd::NullaryExpr(sizes(), sizes(), [&](Index s, Index t) {
      return std::exp(-std::pow(std::log(1.0 * size(s) / size(t)), 2) / 2);
    }));
  }

  [[nodiscard]] Index sizes() const { return std::ssize(sizes_); }
  [[nodiscard]] int size(Index s) const { return points(s)[0]->size; }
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

  /// For `Posterior`, by size, with the coefficients of one entry after the other. Adds to `count`
  /// the rows that went into it.
  [[nodiscard]] std::vector<MatrixXd> data(const std::vector<Index>& entries, double& count) const {
    const Index height = std::ssize(entries);
    const Index columns = height * kCoefficients;
    std::vector<MatrixXd> all;
    for (Index s = 0; s < sizes(); ++s) {
      VectorXd origins(height);
      std::ranges::transform(entries, origins.begin(),
                             [&](Index entry) { return origin(s, entry); });
      MatrixXd whitened(height * std::ssize(points(s)), columns + 1);
      for (Index p = 0; const MeanPoint* point : points(s)) {
        MatrixXd rows = MatrixXd::Zero(height, columns + 1);
        MatrixXd covariance = point->covariance(entries, entries);
        // No covariance matrix of n points exceeds n times its own diagonal blocks.
        if (point->shares_run) covariance *= static_cast<double>(points(s).size());
        const VectorXd values = point->value(entries) - origins;
        for (Index i = 0; i < height; ++i) {
          const bool present = covariance(i, i) > 0;
          // For quantities that determine one another.
          covariance(i, i) = present ? covariance(i, i) * (1 + 1e-8) : 1;
          if (!present) continue;
          rows.row(i).segment(i * kCoefficients, kCoefficients) = basis(x_of(*point));
          rows(i, columns) = values(i);
          ++count;
        }
        whitened.middleRows(height * p++, height) =
            Eigen::LLT<MatrixXd>(covariance).matrixL().solve(rows);
      }
      all.push_back(triangular_factor(whitened));
    }
    return all;
  }

  /// Of all priors whose evidence is within a factor e of the best, the widest.
  [[nodiscard]] std::vector<Blend> chosen_prior(Index entry) const {
    double rows = 0;
    const std::vector<MatrixXd> own = data({entry}, rows);
    const Posterior rough(
        own,
        prior(entry, 0.6, 10, {MatrixXd::Identity(kCoefficients, 2), MatrixXd(kCoefficients, 0)}));
    VectorXd shape = VectorXd::Zero(kCoefficients);
    for (const VectorXd& mean : rough.estimates().means) shape += mean;
    const Modes modes = modes_of(entry, shape / (static_cast<double>(sizes()) * amplitude(entry)));
    std::vector<Blend> chosen;
    double best = -HUGE_VAL;
    for (const double corrections : {1.0, 3.0, 10.0}) {
      for (const double decay : {0.2, 0.3, 0.45, 0.6, 0.75}) {
        std::vector<Blend> candidate = prior(entry, decay, corrections, modes);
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
    if (series_.quantity(entry).rescaled) {
      // The factor multiplies f(x) by x, and x T_k is the mean of its two neighbours.
      VectorXd times_x = VectorXd::Zero(kCoefficients);
      times_x.head(kCoefficients - 1) += shape.tail(kCoefficients - 1) / 2;
      times_x.tail(kCoefficients - 1) += shape.head(kCoefficients - 1) / 2;
      times_x(1) += shape(0) / 2;
      return {modes.leftCols(2),
              (MatrixXd(kCoefficients, 2) << modes.rightCols(1), times_x).finished()};
    }
    if (is_coupling(entry)) return {modes.leftCols(2), modes.rightCols(1)};
    Modes of_chi{MatrixXd(kCoefficients, 3), MatrixXd(kCoefficients, 2)};
    of_chi.free << VectorXd::Unit(kCoefficients, 0), modes.leftCols(2);
    of_chi.analytic << VectorXd::Unit(kCoefficients, 1), modes.rightCols(1);
    return of_chi;
  }

  // Beyond the modes, a size's curve departs from the common one by the leading correction, by
  // chi's background, and by the second order of the modes. Near sizes depart alike.
  [[nodiscard]] std::vector<Blend> prior(Index entry, double decay, double corrections,
                                         const Modes& modes) const {
    constexpr double kFree = 30;
    constexpr double kAnalytic = 2;
    constexpr double kOwnDeparture = 0.1;
    VectorXd common(kCoefficients);
    VectorXd departing(kCoefficients);
    for (Index k = 0; k < kCoefficients; ++k) {
      const double size = k < 2 ? 1 : std::pow(decay, k - 1);
      common(k) = k < 2 ? kFree * (k == 0 ? 100 : 1) : size;
      departing(k) = size * std::max(1.0, static_cast<double>(k) / 2);
    }
    const double unit = amplitude(entry);
    std::vector<Blend> priors;
    for (Index s = 0; s < sizes(); ++s) {
      const double span = window_.at(size(s)) / series_.analytic_scale();
      const Eigen::Vector4d causes(0.5 * std::pow(size(s), -window_.omega),
                                   std::pow(size(s), -1.75), span * span, 1e-3);
      const MatrixXd departure = (corrections * causes.norm() * departing).asDiagonal();
      MatrixXd own(kCoefficients, kCoefficients + modes.free.cols());
      own << kOwnDeparture * departure, kFree * modes.free;
      const Index smooth = smooth_.cols() * kCoefficients;
      MatrixXd shared(kCoefficients, smooth + kCoefficients + modes.analytic.cols());
      for (Index r = 0; r < smooth_.cols(); ++r)
        shared.middleCols(r * kCoefficients, kCoefficients) = smooth_(s, r) * departure;
      shared.middleCols(smooth, kCoefficients) = common.asDiagonal();
      shared.rightCols(modes.analytic.cols()) = kAnalytic * span * modes.analytic;
      priors.push_back({unit * own, unit * shared});
    }
    return priors;
  }

  const ScalingSeries& series_;
  Window window_;
  std::vector<std::vector<const MeanPoint*>> sizes_;
  MatrixXd smooth_;  ///< A row for each size; its columns span the smooth functions of ln L.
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
  if (series.control_scale) series.control_scale = window.width / kWindowOverReach;
  series.sizes.clear();
  const Curves curves(series, points, window);
  if (curves.sizes() == 0) return {series};
  const Index count = std::ssize(series.quantities);
  std::vector<Index> entries;
  for (Index i = 0; i < count; ++i) {
    if (series.quantity(i).kind != ScalingQuantity::Kind::slope) entries.push_back(i);
  }
  std::vector<Blend> priors(static_cast<std::size_t>(curves.sizes()));
  for (const Index entry : entries) {
    for (std::size_t s = 0; const Blend& own : curves.chosen_prior(entry)) {
      extend_diagonally(priors[s].own, own.own);
      extend_diagonally(priors[s++].shared, own.shared);
    }
  }
  const Index shared = priors[0].shared.cols();
  double rows = 0;
  const Posterior::Estimates found =
      Posterior(curves.data(entries, rows), std::move(priors)).estimates();

  MatrixXd to_shared(curves.sizes() * count, shared);
  Index filled = 0;
  for (Index s = 0; s < curves.sizes(); ++s) {
    const double unit = 1 / window.at(curves.size(s));
    const Eigen::Vector4d scales(1, unit, 2 * unit * unit, 6 * unit * unit * unit);
    const MatrixXd to_centre = scales.asDiagonal() * curves.polynomials.leftCols(4).transpose();
    const VectorXd zero = VectorXd::Zero(count);
    SizeData data{curves.size(s), 0, kWindowOverReach * unit, zero, zero, zero, {}};
    const Blend& noise = found.noises[static_cast<std::size_t>(s)];
    MatrixXd responses(noise.own.rows(), noise.own.cols() + shared);
    responses << noise.own, noise.shared;
    MatrixXd own = MatrixXd::Zero(count, responses.cols());
    for (Index i = 0; i < count; ++i) {
      const Index entry =
          series.quantity(i).kind == ScalingQuantity::Kind::slope ? series.quantity(i).parent : i;
      if (curves.having(s, entry).size() < 2) continue;
      const Index first = (std::ranges::find(entries, entry) - entries.begin()) * kCoefficients;
      Centre centre{
          to_centre * found.means[static_cast<std::size_t>(s)].segment(first, kCoefficients),
          to_centre * responses.middleRows(first, kCoefficients)};
      centre.derivatives(0) += curves.origin(s, entry);
      own.row(i) = take_entry(series.quantity(i), centre, i, data);
    }
    data.covariance = own * own.transpose();
    if (data.covariance.isZero(0) || !data.covariance.allFinite()) continue;
    series.sizes.push_back(std::move(data));
    to_shared.middleRows(filled, count) = own.rightCols(shared);
    filled += count;
  }
  series.covariance = to_shared.topRows(filled) * to_shared.topRows(filled).transpose();
  for (Index s = 0; const SizeData& data : series.sizes) {
    series.covariance.block(s * count, s * count, count, count) = data.covariance;
    ++s;
  }
  return {std::move(series), found.chi2, rows - found.decided};
}

}  // namespace fixscale
