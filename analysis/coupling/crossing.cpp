#include "coupling/crossing.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>
#include <string>

namespace fixscale {
namespace {

constexpr double kSignificant = 4;
// No single node decides, however precise it is.
constexpr double kLargestVote = 10;

// Curves of close sizes differ by little more than their noise, so they have their turn last.
std::optional<Node> crossing_of(const CurveSet::Family& family) {
  for (const double ratio : {2.0 / 3, 1.0}) {
    for (auto larger = family.rbegin(); larger != family.rend(); ++larger) {
      const auto smaller = std::find_if(std::next(larger), family.rend(), [&](const auto& one) {
        return one.first <= ratio * larger->first + 1e-9;
      });
      if (smaller == family.rend()) break;
      if (const auto crossing = find_crossing(smaller->second, larger->second)) return crossing;
    }
  }
  return std::nullopt;
}

}  // namespace

void CurveSet::add(int size, double beta, const Named<Curve>& curves) {
  const auto last = last_beta_.find(size);
  const double border = last == last_beta_.end() ? -HUGE_VAL : (last->second + beta) / 2;
  last_beta_[size] = beta;
  for (const auto& [name, nodes] : curves) {
    auto family = std::ranges::find(families_, name, &Named<Family>::value_type::first);
    if (family == families_.end()) family = families_.insert(family, {name, {}});
    if (nodes.empty()) continue;
    Curve& curve = family->second[size];
    while (!curve.empty() && curve.back().beta >= border) curve.pop_back();
    std::ranges::copy_if(nodes, std::back_inserter(curve),
                         [&](const Node& node) { return node.beta >= border; });
  }
}

std::optional<Node> interpolate(const Curve& curve, double beta) {
  const auto above = std::ranges::lower_bound(curve, beta, {}, &Node::beta);
  if (above == curve.end()) return std::nullopt;
  if (above->beta == beta) return *above;
  if (above == curve.begin()) return std::nullopt;
  const Node& below = *std::prev(above);
  const double share = (beta - below.beta) / (above->beta - below.beta);
  return Node{beta, std::lerp(below.value, above->value, share),
              std::lerp(below.error, above->error, share)};
}

// Noise makes the difference change sign wherever the curves are close. Every node votes with its
// significance, and the change of sign that most of the votes agree with is the crossing. There the
// larger size is the steeper one, in the direction in which the curves run as a whole. Where they
// have a hump they cross a second time, the other way round.
std::optional<Node> find_crossing(const Curve& smaller, const Curve& larger) {
  Curve gaps;
  for (const Node& node : larger) {
    if (const std::optional<Node> other = interpolate(smaller, node.beta)) {
      gaps.push_back({node.beta, node.value - other->value, std::hypot(node.error, other->error)});
    }
  }
  if (gaps.size() < 2) return std::nullopt;
  const double trend =
      smaller.back().value - smaller.front().value + larger.back().value - larger.front().value;
  const auto vote = [](const Node& gap) {
    return std::clamp(gap.value / gap.error, -kLargestVote, kLargestVote);
  };
  double after = 0;
  for (const Node& gap : gaps) after += vote(gap);
  double before = 0;
  double best = 0;
  std::optional<Node> crossing;
  for (std::size_t i = 1; i < gaps.size(); ++i) {
    const Node& left = gaps[i - 1];
    const Node& right = gaps[i];
    before += vote(left);
    after -= vote(left);
    const double sign = right.value > left.value ? 1 : -1;
    if (left.value * right.value > 0 || left.value == right.value || sign * trend < 0 ||
        sign * (after - before) <= best) {
      continue;
    }
    const auto is_clearly = [&](double side) {
      return [&, side](const Node& gap) { return side * vote(gap) >= kSignificant; };
    };
    if (std::ranges::none_of(std::span(gaps).first(i), is_clearly(-sign)) ||
        std::ranges::none_of(std::span(gaps).subspan(i), is_clearly(sign))) {
      continue;
    }
    best = sign * (after - before);
    const double slope = (right.value - left.value) / (right.beta - left.beta);
    const double beta = left.beta - left.value / slope;
    crossing = {beta, interpolate(larger, beta).value_or(Node{}).value,
                left.error / std::abs(slope)};
  }
  return crossing;
}

std::optional<Node> find_crossing(const CurveSet& curves, const std::string& preferred) {
  if (const CurveSet::Family* const family = find_named(curves.families(), preferred)) {
    if (const auto crossing = crossing_of(*family)) return crossing;
  }
  for (const auto& [name, family] : curves.families()) {
    if (const auto crossing = crossing_of(family)) return crossing;
  }
  return std::nullopt;
}

}  // namespace fixscale
