#include "fixscale/models/spin_sums.hpp"

#include <cmath>
#include <numbers>

namespace fixscale {
namespace {

/// From the values at k = 0...6 to the coefficients, by Moebius inversion over the digits.
void to_polynomial(Probe::Polynomial& values) {
  for (const std::size_t digit : {1U, 2U, 4U}) {
    for (std::size_t term = 0; term < values.size(); ++term) {
      if ((term & digit) != 0) values[term] -= values[term ^ digit];
    }
  }
}

}  // namespace

Probe::Probe(int dim, int size, double beta) {
  for (int x = 0; x < size; ++x) {
    cosines.push_back(std::cos(2 * std::numbers::pi * x / size));
    sines.push_back(std::sin(2 * std::numbers::pi * x / size));
  }
  for (std::size_t k = 0; k < kDigitTerms; ++k) {
    energy[k] = static_cast<double>(k) - dim;
    const double cost = -4 * energy[k];
    rate[k] = 1 / (1 + std::exp(beta * cost));
    energy_rate[k] = rate[k] * cost;
  }
  for (Polynomial* values : {&energy, &rate, &energy_rate}) to_polynomial(*values);
}

}  // namespace fixscale
