#include "fit/budget.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

namespace {

/// In the order of `Budget`. The amplitude is the coefficient of L^-omega in the first quantity.
std::vector<Dual> results_of(const PowerLaw& law, const std::vector<Dual>& parameters) {
  const auto at = [&](Eigen::Index i) { return parameters[static_cast<std::size_t>(i)]; };
  const double dim = law.series()[0].dim;
  const Dual nu = 1 / at(PowerLaw::kThermal);
  const Dual eta = 2 - at(PowerLaw::kMagnetic);
  std::vector<Dual> results{nu, eta, nu * (2 - eta), nu * (dim - 2 + eta) / 2, 2 - dim * nu};
  for (std::size_t s = 0; s < law.series().size(); ++s) {
    results.push_back(at(law.beta_c(s)));
    results.emplace_back(at(law.own(s, PowerLaw::kU)) * at(PowerLaw::index(0, PowerLaw::kG)));
  }
  for (std::size_t q = 0; q < law.quantities().size(); ++q)
    results.push_back(at(PowerLaw::index(q, PowerLaw::kConstant)));
  return results;
}

/// What the terms of one origin leave open.
Eigen::MatrixXd covariance_from(Term::Origin origin, const PowerFit& fit,
                                const Solution::Response& response) {
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(response.total.rows(), response.total.cols());
  for (std::size_t s = 0; s < response.to_rows.size(); ++s) {
    std::vector<Term> terms = fit.ansatz().terms[s];
    std::erase_if(terms, [&](const Term& term) { return term.origin != origin; });
    if (terms.empty()) continue;
    const Eigen::MatrixXd& gain = response.to_rows[s];
    sum += gain.transpose() * (FurtherTerms(fit.law(), s).covariance(terms) * gain);
  }
  return sum;
}

}  // namespace

Budget::Budget(const PowerFit& fit) : series_(fit.law().series().size()) {
  const std::vector<Dual> results = results_of(fit.law(), variables(fit.parameters()));
  values_.resize(std::ssize(results));
  Eigen::MatrixXd gradients(fit.parameters().size(), values_.size());
  for (Eigen::Index i = 0; const Dual& result : results) {
    values_(i) = result.value();
    gradients.col(i++) = result.derivatives();
  }
  Solution::Response response = fit.response(gradients);
  const Eigen::RowVectorXd to_omega = response.to_priors.row(PowerLaw::kOmega);
  response.to_priors.row(PowerLaw::kOmega).setZero();
  add("statistical", response.statistical);
  add("corrections", response.to_priors.transpose() * response.to_priors);
  using enum Term::Origin;
  for (const auto& [origin, part] : {std::pair{fast, "corrections"},
                                     {slow, "slow_corrections"},
                                     {boundary, "boundary"},
                                     {shape, "shape"},
                                     {growing, "crossover"}})
    add(part, covariance_from(origin, fit, response));
  add("omega", to_omega.transpose() * to_omega);
}

Eigen::MatrixXd Budget::covariance() const {
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(values_.size(), values_.size());
  for (const auto& [name, part] : parts_) sum += part;
  return sum;
}

Fitted Budget::operator[](Eigen::Index result) const {
  return combined(Eigen::VectorXd::Unit(values_.size(), result));
}

Fitted Budget::combined(const Eigen::VectorXd& weights) const {
  const auto variance = [&](const auto& part) { return weights.dot(part.second * weights); };
  double systematic = 0;
  for (const auto& part : std::span(parts_).subspan(1)) systematic += variance(part);
  return with_more_error({weights.dot(values_), std::sqrt(std::max(variance(parts_[0]), 0.0))},
                         systematic);
}

ErrorParts Budget::parts(Eigen::Index result) const {
  ErrorParts errors;
  for (const auto& [name, part] : parts_) {
    if (part(result, result) > 0) errors.emplace_back(name, std::sqrt(part(result, result)));
  }
  return errors;
}

void Budget::add(const std::string& part, const Eigen::MatrixXd& covariance) {
  const auto known = std::ranges::find(parts_, part, &Named<Eigen::MatrixXd>::value_type::first);
  if (known == parts_.end()) {
    parts_.emplace_back(part, covariance);
  } else {
    known->second += covariance;
  }
}

void Budget::add_shift(const std::string& part, const Eigen::ArrayXd& variances,
                       const Eigen::VectorXd& other) {
  const Eigen::ArrayXd size = (variances > 0).select(variances, 0).sqrt();
  const Eigen::VectorXd shift = (other.array() < values_.array()).select(-size, size);
  add(part, shift * shift.transpose());
}

Fitted with_more_error(Fitted fitted, double variance) {
  fitted.systematic = std::sqrt(fitted.systematic * fitted.systematic + std::max(variance, 0.0));
  fitted.error = std::hypot(fitted.statistical, fitted.systematic);
  return fitted;
}

FittedValue over_power(FittedValue logarithm, double power, std::string divisor) {
  FittedValue shown = std::move(logarithm);
  shown.value = std::exp(shown.value) / std::pow(shown.size, power);
  shown.fitted = std::exp(shown.fitted) / std::pow(shown.size, power);
  shown.error *= shown.value;
  shown.divisor = std::move(divisor);
  return shown;
}

Fitted inverse(const Fitted& fitted) {
  const double slope = 1 / (fitted.value * fitted.value);
  return {1 / fitted.value, slope * fitted.statistical, slope * fitted.systematic,
          slope * fitted.error};
}

}  // namespace fixscale
