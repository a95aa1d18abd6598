#pragma once

#include <Eigen/Core>
#include <span>
#include <string>
#include <unsupported/Eigen/AutoDiff>
#include <vector>

#include "reweight/scaling_data.hpp"

namespace fixscale {

/// A number with its derivatives by the parameters. All in one formula must have as many.
using Dual = Eigen::AutoDiffScalar<Eigen::VectorXd>;

/// Each value as a variable of its own.
std::vector<Dual> variables(const Eigen::VectorXd& values);

/// What a kind of transition says of the data: parameters with Gaussian priors, and a prediction
/// for each row. The universal parameters come first. Then each series has its own, of which the
/// first is beta_c.
class Law {
 public:
  struct Row {
    const SizeData* data;
    Eigen::Index entry;    ///< In `data`.
    std::size_t quantity;  ///< Indexes `quantities`.
  };
  /// The quantities of all series, by name.
  struct Shared {
    std::string name;
    ScalingQuantity::Kind kind;
    double unit;  ///< Its natural size.
  };
  /// The sizes that count.
  struct Range {
    int min_size = 0;
    double max_share = 1;  ///< Of each series' largest size.
  };

  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;
  virtual ~Law() = default;

  [[nodiscard]] const std::vector<ScalingSeries>& series() const { return *series_; }
  [[nodiscard]] const std::vector<Shared>& quantities() const { return quantities_; }
  [[nodiscard]] const std::vector<Row>& rows(std::size_t series) const { return rows_[series]; }
  /// The index in `quantities` of an entry; their number if no series has measured it.
  [[nodiscard]] std::size_t shared(std::size_t series, Eigen::Index entry) const {
    return shared_[series][static_cast<std::size_t>(entry)];
  }

  [[nodiscard]] Eigen::Index universal_count() const { return universal_count_; }
  [[nodiscard]] Eigen::Index own(std::size_t series, Eigen::Index which) const {
    return universal_count_ + static_cast<Eigen::Index>(series) * own_count_ + which;
  }
  [[nodiscard]] Eigen::Index beta_c(std::size_t series) const { return own(series, 0); }
  /// The parameters on which a series depends: the universal ones, and its own.
  [[nodiscard]] std::vector<Eigen::Index> columns(std::size_t series) const;
  [[nodiscard]] const Eigen::VectorXd& prior_mean() const { return mean_; }
  [[nodiscard]] const Eigen::VectorXd& prior_width() const { return width_; }

  /// A row's data, reweighted to the parameters' beta_c.
  [[nodiscard]] double measured(std::size_t series, const Row& row,
                                const Eigen::VectorXd& parameters) const;
  /// Data less prediction. `jacobian` gets the derivatives of their negative by the `columns`.
  Eigen::VectorXd residuals(std::size_t series, const Eigen::VectorXd& parameters,
                            Eigen::MatrixXd& jacobian) const;
  /// The covariance of the measurements.
  [[nodiscard]] Eigen::MatrixXd noise(std::size_t series) const;
  /// That of the rows' derivatives, by which they are reweighted to beta_c.
  [[nodiscard]] DerivativeNoise first_noise(std::size_t series) const;
  /// The covariance of what the prediction leaves out.
  [[nodiscard]] virtual Eigen::MatrixXd further_terms(std::size_t series) const = 0;

 protected:
  /// Keeps a reference to the series.
  Law(const std::vector<ScalingSeries>& series, Range range);

  /// Makes the parameters, all fixed at 0 but for beta_c.
  void lay_out(Eigen::Index universal_count, Eigen::Index own_count);
  void set_prior(Eigen::Index parameter, double mean, double width);
  /// Every entry of one size at beta_c, from the parameters of `columns`.
  [[nodiscard]] virtual std::vector<Dual> predict(std::size_t series, const SizeData& data,
                                                  std::span<const Dual> parameters) const = 0;

 private:
  const std::vector<ScalingSeries>* series_;
  std::vector<Shared> quantities_;
  std::vector<std::vector<std::size_t>> shared_;
  std::vector<std::vector<Row>> rows_;
  Eigen::Index universal_count_ = 0;
  Eigen::Index own_count_ = 0;
  Eigen::VectorXd mean_;
  Eigen::VectorXd width_;
};

/// The change of beta over which chi grows by a factor of e. Without chi, the reach is about that.
double beta_unit(const ScalingSeries& series, const SizeData& data);

}  // namespace fixscale
