#include "hamiltonian/order/order.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace fixscale {
namespace {

constexpr double kNegligibleWeight = 1e-7;

bool is_whole(double x) { return std::abs(x - std::round(x)) < 1e-9; }

/// 0 if there is no short one.
int denominator_of(double q) {
  for (int n = 1; n <= kLongestPeriod; ++n) {
    if (is_whole(n * q)) return n;
  }
  return 0;
}

double rounded_weight(double weight) {
  return std::abs(weight - std::round(weight)) < kNegligibleWeight ? std::round(weight) + 0.0
                                                                   : weight;
}

}  // namespace

OrderParameter OrderParameter::uniform(const UnitCell& cell) {
  return {{{{}, std::vector<std::complex<double>>(cell.sites.size(), 1)}}};
}

Box OrderParameter::block(std::size_t dim) const {
  Box cells{std::vector<Box::Axis>(dim)};
  for (const Wave& wave : waves) {
    for (std::size_t a = 0; a < dim; ++a)
      cells.axes[a].extent = std::lcm(cells.axes[a].extent, denominator_of(wave.q[a]));
  }
  return cells;
}

std::vector<std::vector<double>> OrderParameter::weights(const Box& cells) const {
  std::vector<std::vector<double>> all;
  for (const Wave& wave : waves) {
    std::array<std::vector<double>, 2> parts;
    for (std::size_t copy = 0; copy < static_cast<std::size_t>(cells.cells()); ++copy) {
      const UnitCell::Offset at = cells.coordinates(copy);
      const double turns = std::inner_product(at.begin(), at.end(), wave.q.begin(), 0.0);
      for (const std::complex<double>& amplitude : wave.amplitudes) {
        const std::complex<double> weight =
            amplitude * std::polar(1.0, 2 * std::numbers::pi * turns);
        parts[0].push_back(rounded_weight(weight.real()));
        parts[1].push_back(rounded_weight(weight.imag()));
      }
    }
    for (std::vector<double>& part : parts) {
      if (std::ranges::count(part, 0.0) < std::ssize(part)) all.push_back(std::move(part));
    }
  }
  return all;
}

bool OrderParameter::is_uniform() const {
  return waves.size() == 1 && waves[0].q == UnitCell::Vector{} &&
         std::ranges::all_of(waves[0].amplitudes, [](auto amplitude) { return amplitude == 1.0; });
}

// A real state holds the wave at -q too, with the conjugate amplitudes.
bool OrderParameter::overlaps(const OrderParameter& other) const {
  const auto overlap = [](const Wave& a, const Wave& b, double sign) {
    for (std::size_t i = 0; i < kMostDims; ++i) {
      if (!is_whole(a.q[i] - sign * b.q[i])) return false;
    }
    std::complex<double> sum;
    for (std::size_t s = 0; s < a.amplitudes.size(); ++s)
      sum += (sign > 0 ? std::conj(a.amplitudes[s]) : a.amplitudes[s]) * b.amplitudes[s];
    return std::abs(sum) > 1e-6;
  };
  return std::ranges::any_of(waves, [&](const Wave& own) {
    return std::ranges::any_of(other.waves, [&](const Wave& theirs) {
      return overlap(own, theirs, 1) || overlap(own, theirs, -1);
    });
  });
}

std::string OrderParameter::wave_vectors(std::size_t dim) const {
  std::vector<std::string> texts;
  for (const Wave& wave : waves) {
    std::vector<std::string> parts;
    for (std::size_t a = 0; a < dim; ++a) {
      const int n = denominator_of(wave.q[a]);
      parts.push_back(n > 1 && n <= 12 ? fmt::format("{}/{}", std::lround(n * wave.q[a]), n)
                                       : fmt::format("{:.3g}", wave.q[a]));
    }
    const std::string text = fmt::format("({})", fmt::join(parts, ", "));
    if (std::ranges::count(texts, text) == 0) texts.push_back(text);
  }
  return fmt::format("{}", fmt::join(texts, " and "));
}

}  // namespace fixscale
