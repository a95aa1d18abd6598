#include "laws/kosterlitz_thouless.hpp"

#include <cmath>
#include <numbers>

namespace fixscale {
namespace {

using Moment = ScalingQuantity::Moment;
using std::numbers::pi;

/// In a square. bench/spin_waves.py finds the coefficients, which hold to 2e-5 up to eta = 0.27.
template <class Number>
Number length_of_spin_waves(const Number& eta) {
  using std::sqrt;
  return sqrt(Number(1 / (2 * pi * eta) - 0.072336 - eta * (0.002173 + 0.003476 * eta)));
}

/// Beta times the helicity modulus of a square. Its four fields that wind once have the weight
/// exp(-pi / eta) each.
Dual stiffness_of_spin_waves(const Dual& eta) {
  const Dual stiffness = 1 / (2 * pi * eta);
  return stiffness - 8 * pi * pi * stiffness * stiffness * exp(Dual(-pi / eta));
}

}  // namespace

std::vector<Eigen::Index> vortex_entries(const ScalingSeries& series) {
  std::vector<Eigen::Index> entries{series.entry_of(Moment::helicity)};
  if (series.is_square) entries.push_back(series.entry_of(Moment::r_xi));
  if (series.gives_eta) entries.push_back(series.entry_of(ScalingQuantity::Kind::susceptibility));
  std::erase_if(entries, [&](Eigen::Index entry) {
    return std::ranges::none_of(series.sizes,
                                [&](const SizeData& data) { return data.has(entry); });
  });
  return entries;
}

KosterlitzThoulessLaw::KosterlitzThoulessLaw(const std::vector<ScalingSeries>& series,
                                             const VortexAnsatz& ansatz)
    : Law(series, {ansatz.min_size}), ansatz_(ansatz), smallest_(rows(0)[0].data->size) {
  // Other lattices with a symmetry differ from the square only in the fields that wind.
  constexpr double kOtherWinding = 5e-4;
  const ScalingSeries& one = series[0];
  lay_out(std::ssize(quantities()) * kOfQuantity, kOfSeries);
  set_prior(own(0, kLogStrength), -std::log(std::log(smallest_) + 2), 1);
  for (Eigen::Index entry = 0; entry < std::ssize(one.quantities); ++entry) {
    const std::size_t q = shared(0, entry);
    const auto first = static_cast<Eigen::Index>(q) * kOfQuantity;
    if (one.quantity(entry).kind == ScalingQuantity::Kind::susceptibility) {
      set_prior(first + kFactor, 0, 30);
    } else if (!one.is_square) {
      set_prior(first + kFactor, 0, one.free_shape || one.is_twisted ? 2 : kOtherWinding);
    }
    set_prior(first + kSecond, 0, natural_size(q));
    set_prior(first + kThird, 0, 2 * natural_size(q));
  }
}

// Twice the term in g, relative to the quantity.
double KosterlitzThoulessLaw::natural_size(std::size_t quantity) const {
  const ScalingQuantity& own = *std::ranges::find(
      series()[0].quantities, quantities()[quantity].name, &ScalingQuantity::name);
  if (own.kind == ScalingQuantity::Kind::susceptibility) return ansatz_.eta();
  return own.moment == Moment::helicity ? 1 : 0.5;
}

// The background falls as L^(eta - 2), and the lattice's terms as L^-2. At a clock's warmer
// transition its anisotropy falls as L^(2 - q^2 eta/2), and at the colder one the vortices as L^(2
// - 1/(2 eta)). Both enter squared, and are strong where the sizes begin.
Eigen::MatrixXd KosterlitzThoulessLaw::further_terms(std::size_t s) const {
  struct Power {
    double exponent;
    double length = 3;  ///< At this L the term is about `kShare`.
  };
  constexpr double kShare = 0.3;
  std::vector<Power> powers{{2 - ansatz_.eta()}, {2}, {4}};
  if (const int q = ansatz_.clock_states; q > 0) {
    const double eta = ansatz_.usual_eta();
    const double exponent = (ansatz_.second ? 1 / eta : q * q * eta) - 4;
    powers.insert(powers.end(), {{exponent, 5}, {0.7 * exponent}});
  }
  if (series()[s].boundary != Boundary::periodic) powers.push_back({1});
  const std::vector<Row>& all = rows(s);
  return Eigen::MatrixXd::NullaryExpr(
      std::ssize(all), std::ssize(all), [&](Eigen::Index i, Eigen::Index j) {
        const Row& a = all[static_cast<std::size_t>(i)];
        const Row& b = all[static_cast<std::size_t>(j)];
        double sum = 0;
        for (const auto& [exponent, length] : powers)
          sum += std::pow(length * length / (a.data->size * b.data->size), exponent);
        return a.quantity == b.quantity ? kShare * kShare * sum : 0;
      });
}

std::vector<Dual> KosterlitzThoulessLaw::predict(std::size_t s, const SizeData& data,
                                                 std::span<const Dual> parameters) const {
  const std::span<const Dual> of_series = parameters.last(kOfSeries);
  const double growth = std::log(1.0 * data.size / smallest_);
  const Dual start = exp(-of_series[kLogStrength]);
  const Dual g = 1 / Dual(start + growth + log(Dual(1 + growth / start)) / 2);
  const Dual eta =
      ansatz_.second ? Dual(ansatz_.eta() * (1 + g / 2)) : Dual(ansatz_.eta() / (1 + g / 2));
  std::vector<Dual> values;
  for (Eigen::Index entry = 0; entry < data.value.size(); ++entry) {
    const ScalingQuantity& quantity = series()[s].quantity(entry);
    const std::span<const Dual> own =
        parameters.subspan(shared(s, entry) * kOfQuantity, kOfQuantity);
    const Dual rest = own[kFactor] + g * g * Dual(own[kSecond] + g * own[kThird]);
    if (quantity.moment == Moment::helicity) {
      values.emplace_back(stiffness_of_spin_waves(eta) * exp(rest) / of_series[kBeta]);
    } else if (quantity.moment == Moment::r_xi) {
      values.emplace_back(length_of_spin_waves(eta) * exp(rest));
    } else {
      // Here the free terms start with g, from the g^2 in eta(L).
      values.emplace_back(own[kFactor] + g * Dual(own[kSecond] + g * own[kThird]) +
                          (2 - ansatz_.eta()) * std::log(data.size) -
                          ansatz_.sign() * ansatz_.eta() / 2 * log(g));
    }
  }
  return values;
}

}  // namespace fixscale
