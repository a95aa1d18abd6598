#include "diagnose/curve_noise.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

namespace fixscale {

// The mean weight 1/s^2 of an estimate with n degrees of freedom is n / (n - 2) times too large, so
// the squares are divided by less than n.
Eigen::VectorXd noise_about_curve(const Eigen::VectorXd& x, const Eigen::VectorXd& y) {
  if (y.minCoeff() > 0 && y.maxCoeff() > 30 * y.minCoeff())
    return y.cwiseProduct(noise_about_curve(x, y.array().log() - std::log(y.maxCoeff())));
  const Eigen::Index near = std::min<Eigen::Index>(x.size(), 17);
  const Eigen::Index terms = near / 2;
  const auto divisor = static_cast<double>(std::max<Eigen::Index>(near - terms - 2, 2));
  Eigen::VectorXd errors(x.size());
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const Eigen::Index first = std::clamp<Eigen::Index>(i - near / 2, 0, x.size() - near);
    const Eigen::ArrayXd own = x.segment(first, near);
    const Eigen::ArrayXd t = (own - own.mean()) / (own(near - 1) - own(0));
    Eigen::MatrixXd powers = Eigen::MatrixXd::Ones(near, terms);
    for (Eigen::Index k = 1; k < terms; ++k) powers.col(k) = powers.col(k - 1).array() * t;
    const Eigen::VectorXd values = y.segment(first, near);
    errors(i) =
        (values - powers * powers.householderQr().solve(values)).norm() / std::sqrt(divisor);
  }
  return errors;
}

}  // namespace fixscale
