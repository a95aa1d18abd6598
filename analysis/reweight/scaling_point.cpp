#include "reweight/scaling_point.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/internal/magnet.hpp"
#include "schema/names.hpp"

namespace fixscale {

namespace {

using Kind = ScalingQuantity::Kind;

/// By its formula, since a user's quantity may have any name.
void recognise(const Schema& schema, ScalingQuantity& quantity) {
  using enum ScalingQuantity::Moment;
  const auto own = std::ranges::find(schema.quantities, quantity.name, &Quantity::name);
  if (own == schema.quantities.end() || quantity.kind == Kind::slope) return;
  const std::string& formula = own->formula;
  for (const auto& [usual, moment] : {std::pair{magnet::chi(), chi},
                                      {magnet::u4(), u4},
                                      {magnet::u6(), u6},
                                      {magnet::r_xi(), r_xi},
                                      {magnet::r_xi2(), r_xi2},
                                      {magnet::r_f(), r_f},
                                      {magnet::r_mf(), r_mf},
                                      {magnet::helicity(), helicity}}) {
    if (formula == usual.formula && (moment == chi) == (quantity.kind == Kind::susceptibility))
      quantity.moment = moment;
  }
  quantity.rescaled = quantity.kind == Kind::coupling && formula.find("L^") != formula.npos;
  const std::string divided = magnet::r_xi().formula + "/";
  const char* const end = formula.data() + formula.size();
  if (formula.starts_with(divided) &&
      std::from_chars(formula.data() + divided.size(), end, quantity.wave_number).ptr == end)
    quantity.moment = r_xi;
}

}  // namespace

std::vector<ScalingQuantity> scaling_quantities(const Schema& schema, const Request& request,
                                                bool with_helicity) {
  std::vector<std::string> chosen = request.couplings;
  for (const auto& [name, weight] : request.fix) chosen.push_back(name);
  std::vector<std::string> chosen_by_default;
  std::vector<ScalingQuantity> quantities;
  for (const Quantity& quantity : schema.quantities) {
    const bool auxiliary =
        quantity.role == Role::auxiliary && request.controls && request.auxiliary;
    if (quantity.role == Role::coupling || auxiliary) chosen_by_default.push_back(quantity.name);
  }
  for (const std::string& name : chosen.empty() ? chosen_by_default : chosen) {
    const auto known = std::ranges::find(schema.quantities, name, &Quantity::name);
    quantities.push_back({name, Kind::coupling, 0,
                          known != schema.quantities.end() && known->role == Role::auxiliary});
  }
  const Eigen::Index couplings = std::ssize(quantities);
  for (Eigen::Index i = 0; i < couplings; ++i) {
    const std::string coupling = quantities[static_cast<std::size_t>(i)].name;
    const auto slope =
        std::ranges::find(schema.quantities, "d(" + coupling + ")", &Quantity::formula);
    if (slope != schema.quantities.end() && slope->role == Role::observable) {
      quantities.push_back({slope->name, Kind::slope, i});
    } else if (schema.channels[0].conjugate.empty()) {
      quantities.push_back({"d" + coupling, Kind::slope, i});
    }
  }
  if (std::ranges::count(schema.quantities, schema.susceptibility, &Quantity::name) > 0) {
    quantities.push_back({schema.susceptibility, Kind::susceptibility});
    quantities.push_back(
        {"dlog_" + schema.susceptibility, Kind::slope, std::ssize(quantities) - 1});
  }
  const Quantity helicity = magnet::helicity();
  if (with_helicity && chosen.empty() &&
      std::ranges::count(schema.quantities, helicity.formula, &Quantity::formula) > 0)
    quantities.push_back({helicity.name, Kind::coupling, 0, true});
  for (ScalingQuantity& quantity : quantities) recognise(schema, quantity);
  return quantities;
}

ScalingPoint::ScalingPoint(const Expansion& expansion, Eigen::ArrayXd leverage,
                           std::vector<ScalingQuantity> quantities, std::optional<int> order)
    : quantities_(std::move(quantities)),
      jackknife_(expansion.jackknife()),
      leverage_(std::move(leverage)),
      beta_(expansion.beta()),
      spread_(expansion.spread()) {
  for (const ScalingQuantity& quantity : quantities_) {
    if (quantity.kind != Kind::slope) {
      taylors_.push_back(expansion[quantity.name]);
      continue;
    }
    const auto parent = static_cast<std::size_t>(quantity.parent);
    const Taylor slope = taylors_[parent].derivative();
    taylors_.push_back(quantities_[parent].kind == Kind::coupling ? slope
                                                                  : slope / taylors_[parent]);
  }
  for (Taylor& taylor : taylors_) taylor = taylor.truncated(order.value_or(Taylor::kMaxOrder));
}

bool ScalingPoint::has_enough_blocks() const {
  return are_enough_blocks(jackknife_.effective_blocks(), quantities_.size());
}

std::optional<SizeData> ScalingPoint::at(double beta) const {
  const double shift = beta - beta_;
  if (spread_ == 0 || std::abs(shift) * spread_ > kReach || !has_enough_blocks())
    return std::nullopt;
  const Eigen::Index count = std::ssize(quantities_);
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(count);
  SizeData data{0, 0, spread_, zero, zero, zero, {}};
  Eigen::MatrixXd deviations = Eigen::MatrixXd::Zero(leverage_.size(), 2 * count);
  const auto deviations_of = [&](const Resamples& samples) -> Eigen::VectorXd {
    return jackknife_.deviations(samples).array() / (1 - leverage_);
  };
  double used = 0;
  for (Eigen::Index i = 0; i < count; ++i) {
    const ScalingQuantity& quantity = quantities_[static_cast<std::size_t>(i)];
    const Taylor& taylor = taylors_[static_cast<std::size_t>(i)];
    if (taylor.order() < 1 || !taylor.coefficients().allFinite()) continue;
    const Resamples samples = taylor.at(shift);
    const Eigen::VectorXd own = deviations_of(samples);
    const double unit = quantity.kind == Kind::coupling ? 1 : samples(0);
    if (!(own.norm() > 1e-12 * std::abs(samples(0))) ||
        (quantity.kind != Kind::coupling && own.norm() > kLargestErrorForLog * std::abs(unit)) ||
        (quantity.kind == Kind::slope && deviations.col(quantity.parent).isZero(0)) ||
        (taylor.order() > 1 && !reaches(taylor, shift, spread_, own.norm()))) {
      continue;
    }
    const Taylor first = taylor.central().derivative();
    data.value(i) = samples(0);
    data.first(i) = first.at(shift)(0) / unit;
    data.second(i) = first.order() > 0 ? first.derivative().at(shift)(0) / unit : 0;
    deviations.col(i) = own / unit;
    deviations.col(count + i) = deviations_of(taylor.derivative().at(shift)) / unit;
    if (quantity.kind != Kind::coupling) {
      data.value(i) = std::log(std::abs(unit));
      data.second(i) -= data.first(i) * data.first(i);
      deviations.col(count + i) -= data.first(i) * deviations.col(i);
    }
    ++used;
  }
  if (used == 0) return std::nullopt;
  data.deviations = deviations * std::sqrt(wishart_factor(jackknife_.effective_blocks(), used));
  data.square_deviations();
  return data;
}

}  // namespace fixscale
