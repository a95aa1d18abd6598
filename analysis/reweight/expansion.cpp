#include "reweight/expansion.hpp"

#include <algorithm>
#include <cmath>

#include "accumulate/sample_batch.hpp"
#include "reweight/controls.hpp"
#include "schema/names.hpp"

namespace fixscale {
namespace {

constexpr Eigen::Index kFewestFilledBlocks = 8;
constexpr double kTruncationInErrors = 0.25;

using Terms = Eigen::Matrix<double, kTerms, kTerms>;

/// One row of all blocks, as a block x term table.
Taylor::Coefficients gather(const std::vector<Track>& tracks, std::size_t row) {
  Taylor::Coefficients table(static_cast<Eigen::Index>(count_blocks(tracks)), kTerms);
  Eigen::Index at = 0;
  for (const Track& track : tracks) {
    for (std::size_t block = 0; block < track.blocks(); ++block) {
      table.row(at++) =
          Eigen::Map<const Eigen::Array<double, 1, kTerms>>(&track.sums(block, row, 0));
    }
  }
  return table;
}

/// The sums over all blocks, then over all blocks but one.
Taylor::Coefficients leave_one_out(const Taylor::Coefficients& blocks) {
  Taylor::Coefficients sums(blocks.rows() + 1, kTerms);
  sums.row(0) = blocks.colwise().sum();
  sums.bottomRows(blocks.rows()) = (-blocks).rowwise() + sums.row(0);
  return sums;
}

/// Row k holds the series in beta of t^k / k!, where t is the change of the channel's exponent.
/// It turns sums of O (X - X0)^k into the series of the reweighted sum of O exp(t (X - X0)).
Terms reweighting_matrix(const Channel& channel, double beta) {
  if (channel.conjugate.empty()) return Terms::Identity();
  const Taylor exponent = Formula(channel.exponent).evaluate({{"beta", Taylor::variable(1, beta)}});
  const Taylor change = exponent - Taylor::constant(1, exponent.at(0)(0));
  Terms matrix;
  Taylor term = Taylor::constant(1, 1);
  for (int k = 0; k <= Taylor::kMaxOrder; ++k) {
    matrix.row(k) = term.coefficients().matrix();
    term = (1.0 / (k + 1)) * (term * change);
  }
  return matrix;
}

}  // namespace

Expansion::Expansion(const Schema& schema, const Conditions& conditions, const Pool& pool,
                     const std::vector<Track>& tracks, const Controls& controls, double enlargement)
    : jackknife_(gather(tracks, 0).col(0), enlargement), beta_(conditions.beta) {
  const Eigen::Index samples = jackknife_.shares().size() + 1;
  symbols_.emplace("beta", Taylor::variable(samples, conditions.beta));
  for (const auto& [name, value] : constants_of(schema, conditions)) {
    symbols_.try_emplace(name, Taylor::constant(samples, value));
  }

  for (std::size_t c = 0; c < schema.channels.size(); ++c) {
    const Channel& channel = schema.channels[c];
    const std::size_t first = pool.channels()[c].first;
    const Taylor::Coefficients weights = gather(tracks, first);
    int order = schema.quenched ? SampleBatch::kOrder : Taylor::kMaxOrder;
    if (channel.conjugate.empty()) order = 0;
    if (c > 0 && (weights.col(0) > 0).count() < kFewestFilledBlocks) {
      sparse_.push_back(channel.name);
      order = -1;
    }
    const Terms reweight = reweighting_matrix(channel, conditions.beta);
    const bool linear_in_beta = reweight.isDiagonal(0);
    const Resamples counts = leave_one_out(weights).col(0);
    const auto reweighted = [&](const Taylor::Coefficients& blocks) {
      Taylor::Coefficients means = leave_one_out(blocks).colwise() / counts;
      if (order > 0) controls.correct(means, jackknife_);
      if (!linear_in_beta) return Taylor(means.matrix().lazyProduct(reweight).array(), order);
      means.rowwise() *= reweight.diagonal().transpose().array();
      return Taylor(std::move(means), order);
    };
    const Taylor norm = reweighted(weights);
    std::size_t row = first;
    for (const std::string& name : row_names(channel)) {
      const bool squared_pair = channel.paired && row >= first + channel.primaries.size();
      symbols_.emplace(name,
                       (reweighted(gather(tracks, ++row)) / norm)
                           .truncated(squared_pair ? SampleBatch::kOrderOfSquaredPairs : order));
    }
    if (const auto conjugate = pool.channels()[c].conjugate; c == 0 && conjugate) {
      const auto total = weights.colwise().sum().eval();
      const double variance = schema.quenched
                                  ? gather(tracks, first + 1 + *conjugate).col(1).sum() / total(0)
                                  : total(2) / total(0) - std::pow(total(1) / total(0), 2);
      spread_ =
          std::abs(reweight(1, 1)) * std::sqrt(std::max(variance, 0.0) * (channel.paired ? 2 : 1));
    }
  }
  for (const auto& [name, value] : conditions.parameters)
    symbols_.try_emplace(name, Taylor::constant(samples, value));
  for (const Quantity& quantity : schema.quantities) {
    symbols_.insert_or_assign(quantity.name, Formula(quantity.formula).evaluate(symbols_));
  }
}

// The series converge at least out to distance 1, so the first missing term is at most the last
// one times the distance. The term before stands in where the last happens to be small.
bool within_reach(double distance, double last, double before_last, double error) {
  const double missing = distance * std::max(std::abs(last), distance * std::abs(before_last));
  return distance <= kMaxDistance && missing <= kTruncationInErrors * error;
}

bool reaches(const Taylor& taylor, double shift, double spread, double error) {
  const int order = taylor.order();
  if (order < 2 || spread == 0) return false;
  const auto term = [&](int k) { return taylor.coefficients()(0, k) * std::pow(shift, k); };
  return within_reach(std::abs(shift) * spread, term(order), term(order - 1), error);
}

}  // namespace fixscale
