#include "fit/evidence.hpp"

#include <cmath>

namespace fixscale {

namespace {

/// Integrates over the first `count` parameters, which have unit priors. `products` keeps the rest.
/// Returns the logarithm of the determinant.
double integrate_out(Eigen::MatrixXd& products, Eigen::Index count) {
  const Eigen::Index rest = products.rows() - count;
  products.diagonal().head(count).array() += 1;
  const Eigen::LLT<Eigen::MatrixXd> cholesky(products.topLeftCorner(count, count));
  const Eigen::MatrixXd overlap = cholesky.matrixL().solve(products.topRightCorner(count, rest));
  products = (products.bottomRightCorner(rest, rest) - overlap.transpose() * overlap).eval();
  return log_determinant(cholesky);
}

}  // namespace

Evidence::Evidence(const Solution& solution, const std::vector<std::vector<Term>>& terms)
    : widths_(solution.law().prior_width().head(solution.law().universal_count())) {
  const Law& law = solution.law();
  const Eigen::VectorXd moved = solution.parameters() - law.prior_mean();
  for (std::size_t s = 0; s < terms.size(); ++s) {
    Eigen::MatrixXd jacobian;
    const Eigen::VectorXd residuals = law.residuals(s, solution.parameters(), jacobian);
    const std::vector<Eigen::Index> columns = law.columns(s);
    const Eigen::Index own = jacobian.cols() - widths_.size();
    Eigen::MatrixXd problem(jacobian.rows(), jacobian.cols() + 1);
    problem << jacobian.rightCols(own) * law.prior_width().segment(law.beta_c(s), own).asDiagonal(),
        jacobian.leftCols(widths_.size()), residuals + jacobian * moved(columns).eval();
    blocks_.push_back({FurtherTerms(law, s), solution.noise(s), std::move(problem)});
    set_terms(s, terms[s]);
  }
}

void Evidence::set_terms(std::size_t series, std::span<const Term> terms) {
  Block& block = blocks_[series];
  const Eigen::LLT<Eigen::MatrixXd> total(block.noise + block.further.covariance(terms));
  const Eigen::MatrixXd whitened = total.matrixL().solve(block.problem);
  block.products = whitened.transpose() * whitened;
  block.log_determinant =
      log_determinant(total) + integrate_out(block.products, whitened.cols() - widths_.size() - 1);
}

double Evidence::logarithm() const {
  Eigen::VectorXd scale(widths_.size() + 1);
  scale << widths_, 1;
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(scale.size(), scale.size());
  double twice = 0;
  for (const Block& block : blocks_) {
    products += block.products;
    twice += block.log_determinant;
  }
  products = scale.asDiagonal() * products * scale.asDiagonal();
  twice += integrate_out(products, widths_.size());
  twice += products(0, 0);
  return std::isfinite(twice) ? -twice / 2 : -HUGE_VAL;
}

}  // namespace fixscale
