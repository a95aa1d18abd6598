#include "scaling/ansatz.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

namespace {

using Kind = ScalingQuantity::Kind;

constexpr double kUnconstrained = 30;
// A quantity that is analytic in beta changes by its own size over about beta / this.
constexpr double kAnalyticRate = 3;
// Of g for a model that is not improved. It is about 0.3 for the cubic Ising model.
constexpr double kOrdinaryG = 0.3;
// The cubic Ising and Blume-Capel models have h near 0.5.
constexpr double kHOverGSquared = 6;
// In the Blume-Capel model the common part of the term L^-4 is about twice the rest.
constexpr double kShiftOverOwn = 2;

/// The change of beta over which chi grows by a factor of e. Without chi, the reach is about that.
double beta_unit(const ScalingSeries& series, const SizeData& data) {
  const Eigen::Index chi =
      std::ranges::find(series.quantities, Kind::susceptibility, &ScalingQuantity::kind) -
      series.quantities.begin();
  return 1 / (chi < std::ssize(series.quantities) && data.has(chi) ? std::abs(data.first(chi))
                                                                   : data.spread);
}

/// A coupling's unit is its change over that range, but at least a tenth of its value, or for an
/// auxiliary one all of it. That of a logarithm is 1.
double unit_of(const ScalingSeries& series, const SizeData& data, Eigen::Index entry) {
  const ScalingQuantity& quantity = series.quantities[static_cast<std::size_t>(entry)];
  if (quantity.kind != Kind::coupling) return 1;

  return std::max(std::abs(data.first(entry)) * beta_unit(series, data),
                  std::abs(data.value(entry)) / (quantity.auxiliary ? 1 : 10));
}

}  // namespace

ScalingModel::ScalingModel(const std::vector<ScalingSeries>& series, Ansatz ansatz)
    : series_(&series), ansatz_(std::move(ansatz)) {
  for (const ScalingSeries& one : series) add_rows(one);
  set_priors();
}

// All sizes name the quantities, so that the parameters do not depend on the smallest one.
void ScalingModel::add_rows(const ScalingSeries& series) {
  std::vector<Row>& rows = rows_.emplace_back();
  for (const SizeData& data : series.sizes) {
    std::vector<std::size_t> shared(series.quantities.size());
    for (Eigen::Index i = 0; i < data.value.size(); ++i) {
      if (!data.has(i)) continue;
      const ScalingQuantity& quantity = series.quantities[static_cast<std::size_t>(i)];
      const auto q = static_cast<std::size_t>(
          std::ranges::find(quantities_, quantity.name, &Shared::name) - quantities_.begin());
      if (q == quantities_.size())
        quantities_.push_back({quantity.name, quantity.kind, unit_of(series, data, i)});
      shared[static_cast<std::size_t>(i)] = q;
      if (data.size >= ansatz_.min_size)
        rows.push_back({&data, i, q, shared[static_cast<std::size_t>(quantity.parent)]});
    }
  }
}

void ScalingModel::set_priors() {
  mean_ = Eigen::VectorXd::Zero(index(quantities_.size(), kConstant));
  width_ = Eigen::VectorXd::Constant(mean_.size(), kUnconstrained);
  mean_(kOmega) = ansatz_.omega;
  width_(kOmega) = ansatz_.omega_width;
  for (std::size_t s = 0; s < rows_.size(); ++s) {
    const ScalingSeries& one = series()[s];
    mean_(index(s, kBeta)) = one.beta;
    width_(index(s, kBeta)) = 3 / one.sizes.back().spread;
    mean_(index(s, kU)) = s == ansatz_.reference ? 1 : 0;
    width_(index(s, kU)) = s == ansatz_.reference ? 0 : 2;
    width_(index(s, kUSlope)) = ansatz_.calibrated ? kAnalyticRate / one.beta : 0;
  }
  width_(index(0, kSlopeFactor)) = 0;
  for (std::size_t q = 0; q < quantities_.size(); ++q) {
    const double unit = quantities_[q].unit;
    width_(index(q, kConstant)) *= quantities_[q].kind == Kind::susceptibility ? 0 : 10 * unit;
    width_(index(q, kG)) = unit * ansatz_.leading_size;
    width_(index(q, kH)) = unit * kHOverGSquared * std::pow(ansatz_.typical_g, 2);
    width_(index(q, kK)) = unit * 2 * kHOverGSquared * std::pow(ansatz_.typical_g, 3);
  }
}

double ScalingModel::measured(std::size_t s, const Row& row,
                              const Eigen::VectorXd& parameters) const {
  const double shift = parameters(index(s, kBeta)) - series()[s].beta;
  const SizeData& data = *row.data;
  return data.value(row.entry) +
         shift * (data.first(row.entry) + shift / 2 * data.second(row.entry));
}

Eigen::VectorXd ScalingModel::residuals(std::size_t s, const Eigen::VectorXd& parameters,
                                        Eigen::MatrixXd& jacobian) const {
  Eigen::VectorXd residuals(rows_[s].size());
  jacobian.setZero(residuals.size(), parameters.size());
  const double shift = parameters(index(s, kBeta)) - series()[s].beta;
  for (Eigen::Index i = 0; i < residuals.size(); ++i) {
    const Row& row = rows_[s][static_cast<std::size_t>(i)];
    const SizeData& data = *row.data;
    const double log_size = std::log(data.size);
    const double decay = std::exp(-parameters(kOmega) * log_size);
    const double w = parameters(index(s, kU)) * decay;
    double ansatz = 0;
    const auto add = [&](Eigen::Index parameter, double factor) {
      ansatz += factor * parameters(parameter);
      jacobian(i, parameter) += factor;
      return parameters(parameter);
    };
    add(index(row.quantity, kConstant), 1);
    const double g = add(index(row.quantity, kG), w);
    const double h = add(index(row.quantity, kH), w * w);
    const double k = add(index(row.quantity, kK), w * w * w);
    const double by_w = g + w * (2 * h + 3 * w * k);
    jacobian(i, index(s, kU)) = by_w * decay;
    jacobian(i, kOmega) = -by_w * w * log_size;
    jacobian(i, index(s, kBeta)) = -data.first(row.entry) - shift * data.second(row.entry);
    if (quantities_[row.quantity].kind == Kind::susceptibility) {
      add(index(s, kChiFactor), 1);
      add(kMagnetic, log_size);
    } else if (quantities_[row.quantity].kind == Kind::slope) {
      add(index(s, kSlopeFactor), 1);
      add(kThermal, log_size);
      // The share of the slope that comes from du/dbeta. The rest has the usual form.
      const double per_rate =
          decay / data.first(series()[s].quantities[static_cast<std::size_t>(row.entry)].parent);
      const double parent_h = parameters(index(row.parent, kH));
      const double parent_by_w = parameters(index(row.parent, kG)) + 2 * w * parent_h;
      const double u_slope = parameters(index(s, kUSlope));
      const double share = u_slope * parent_by_w * per_rate;
      ansatz += share + share * share / 2;
      const double per_product = (1 + share) * per_rate;
      jacobian(i, index(s, kUSlope)) = per_product * parent_by_w;
      jacobian(i, index(row.parent, kG)) += per_product * u_slope;
      jacobian(i, index(row.parent, kH)) += per_product * u_slope * 2 * w;
      jacobian(i, index(s, kU)) += per_product * u_slope * 2 * parent_h * decay;
      jacobian(i, kOmega) -= per_product * u_slope * (parent_by_w + 2 * w * parent_h) * log_size;
    }
    residuals(i) = measured(s, row, parameters) - ansatz;
  }
  return residuals;
}

Eigen::MatrixXd ScalingModel::noise(std::size_t s) const {
  const std::vector<Row>& rows = rows_[s];
  const ScalingSeries& one = series()[s];
  const auto place = [&](const Row& row) {
    return (row.data - one.sizes.data()) * std::ssize(one.quantities) + row.entry;
  };
  return Eigen::MatrixXd::NullaryExpr(
      std::ssize(rows), std::ssize(rows), [&](Eigen::Index i, Eigen::Index j) {
        const Row& a = rows[static_cast<std::size_t>(i)];
        const Row& b = rows[static_cast<std::size_t>(j)];
        if (one.covariance.size() > 0) return one.covariance(place(a), place(b));
        return a.data == b.data ? a.data->covariance(a.entry, b.entry) : 0.0;
      });
}

DerivativeNoise ScalingModel::first_noise(std::size_t s) const {
  const std::vector<Row>& rows = rows_[s];
  if (std::ranges::all_of(rows, [](const Row& row) { return row.data->first_noise.empty(); }))
    return {};
  const auto by_rows = [&](const Eigen::MatrixXd DerivativeNoise::* matrix) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::NullaryExpr(
        std::ssize(rows), std::ssize(rows), [&](Eigen::Index i, Eigen::Index j) {
          const Row& a = rows[static_cast<std::size_t>(i)];
          const Row& b = rows[static_cast<std::size_t>(j)];
          const DerivativeNoise& noise = a.data->first_noise;
          return a.data == b.data && !noise.empty() ? (noise.*matrix)(a.entry, b.entry) : 0.0;
        });
  };
  return {by_rows(&DerivativeNoise::cross), by_rows(&DerivativeNoise::own)};
}

// Each row of `shapes` is one term at its prior's width, with an independent amplitude for each
// quantity. But true corrections are coherent, and the fit must not average them away. So the
// slopes have half of their variance in common, and `shifts` moves all quantities as a change of
// beta does.
Eigen::MatrixXd ScalingModel::further_terms(std::size_t s) const {
  const ScalingSeries& one = series()[s];
  const std::vector<Row>& rows = rows_[s];
  std::vector<Term> terms = ansatz_.terms;
  if (s < ansatz_.amplitudes.size()) {
    // The products of the leading correction with L^-2 and L^-4.
    const double factor = 2 * ansatz_.typical_g * ansatz_.amplitudes[s];
    terms.insert(terms.end(), {{ansatz_.omega + 2, factor},
                               {2 * ansatz_.omega + 2, factor * factor / 2},
                               {ansatz_.omega + 4, 2 * factor}});
  }
  const Eigen::Index count = std::ssize(terms);
  Eigen::MatrixXd shapes = Eigen::MatrixXd::Zero(count + 2, std::ssize(rows));
  Eigen::MatrixXd shifts = Eigen::MatrixXd::Zero(count, std::ssize(rows));
  for (Eigen::Index i = 0; i < shapes.cols(); ++i) {
    const Row& row = rows[static_cast<std::size_t>(i)];
    const bool slope = quantities_[row.quantity].kind == Kind::slope;
    // From one size for all. A shape with each size's own noise would let the fit absorb that
    // noise.
    const SizeData& smallest =
        *std::ranges::find_if(one.sizes, [&](const SizeData& data) { return data.has(row.entry); });
    for (Eigen::Index t = 0; t < count; ++t) {
      const Term& term = terms[static_cast<std::size_t>(t)];
      const double size = term.size * std::pow(row.data->size, -term.exponent);
      if (slope || !term.only_slopes) shapes(t, i) = quantities_[row.quantity].unit * size;
      if (!term.only_slopes)
        shifts(t, i) = kShiftOverOwn * smallest.first(row.entry) * beta_unit(one, smallest) * size;
    }
    if (!slope) continue;
    // The derivatives of u, unless it is a parameter, and of chi's factor a.
    const double rate =
        kAnalyticRate / one.beta * std::pow(1.0 * smallest.size / row.data->size, ansatz_.thermal) /
        std::abs(smallest.first(one.quantities[static_cast<std::size_t>(row.entry)].parent));
    if (!ansatz_.calibrated && ansatz_.leading_size > 0) {
      shapes(count, i) = rate * kOrdinaryG * quantities_[row.parent].unit *
                         std::pow(row.data->size, -ansatz_.omega);
    }
    if (quantities_[row.parent].kind == Kind::susceptibility) shapes(count + 1, i) = rate;
  }
  Eigen::MatrixXd covariance = shapes.transpose() * shapes;
  for (Eigen::Index j = 0; j < covariance.cols(); ++j) {
    for (Eigen::Index i = 0; i < covariance.rows(); ++i) {
      const std::size_t a = rows[static_cast<std::size_t>(i)].quantity;
      const std::size_t b = rows[static_cast<std::size_t>(j)].quantity;
      const bool slopes = quantities_[a].kind == Kind::slope && quantities_[b].kind == Kind::slope;
      if (a != b) covariance(i, j) *= slopes ? 0.5 : 0;
    }
  }
  return covariance + shifts.transpose() * shifts;
}

}  // namespace fixscale
