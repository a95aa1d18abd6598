#include "support/enumeration.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <sstream>

namespace fixscale::test {

Enumeration::Enumeration(int size) : size_(size) {
  for (unsigned state = 0; state < 1U << size * size; ++state) {
    const auto spin = [&](int x, int y) {
      return (state >> (x % size + y % size * size) & 1) != 0 ? -1 : 1;
    };
    int energy = 0;
    int seam = 0;
    double m = 0;
    std::complex<double> along_x;
    std::complex<double> along_y;
    for (int y = 0; y < size; ++y) {
      seam += spin(size - 1, y) * spin(0, y);
      for (int x = 0; x < size; ++x) {
        energy -= spin(x, y) * (spin(x + 1, y) + spin(x, y + 1));
        m += spin(x, y);
        along_x += std::polar(1.0, 2 * std::numbers::pi * x / size) * double(spin(x, y));
        along_y += std::polar(1.0, 2 * std::numbers::pi * y / size) * double(spin(x, y));
      }
    }
    const double e = energy;
    const double f = (std::norm(along_x) + std::norm(along_y)) / 2;
    const std::array<double, 10> terms{
        1, e, e * e, m * m, std::pow(m, 4), std::pow(m, 6), f, f * f, m * m * f, std::abs(m)};
    for (std::size_t i = 0; i < terms.size(); ++i) periodic_[energy][i] += terms[i];
    ++antiperiodic_[energy + 2 * seam];
  }
}

double Enumeration::operator()(const std::string& name, double beta) const {
  if (name[0] == 'd') {
    constexpr double kStep = 1e-5;
    return ((*this)(name.substr(1), beta + kStep) - (*this)(name.substr(1), beta - kStep)) /
           (2 * kStep);
  }
  std::array<double, 10> sums{};
  for (const auto& [energy, terms] : periodic_) {
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i] * std::exp(-beta * energy);
  }
  const double z = sums[0];
  for (double& sum : sums) sum /= z;
  double twisted = 0;
  for (const auto& [energy, states] : antiperiodic_) twisted += states * std::exp(-beta * energy);
  const auto [one, e, e2, m2, m4, m6, f, f2, m2f, abs_m] = sums;
  const double volume = size_ * size_;
  const std::map<std::string, double> values{
      {"energy", e / volume},
      {"specific_heat", beta * beta * (e2 - e * e) / volume},
      {"magnetization", abs_m / volume},
      {"chi_connected", (m2 - abs_m * abs_m) / volume},
      {"chi", m2 / volume},
      {"U4", m4 / (m2 * m2)},
      {"U6", m6 / (m2 * m2 * m2)},
      {"Rxi", std::sqrt(m2 / f - 1) / (2 * std::sin(std::numbers::pi / size_)) / size_},
      {"RZ", twisted / z},
      {"RF", f2 / (f * f)},
      {"RMF", m2f / (m2 * f)}};
  return values.at(name);
}

double Enumeration::beta_f(const Combination& combination, double start) const {
  double beta = start;
  for (int iteration = 0; iteration < 20; ++iteration) {
    double mismatch = -combination.target;
    double slope = 0;
    for (const auto& [name, weight] : combination.lambda) {
      mismatch += weight * (*this)(name, beta);
      slope += weight * (*this)("d" + name, beta);
    }
    beta -= mismatch / slope;
  }
  return beta;
}

double Enumeration::fixed(const std::string& name, const Combination& combination,
                          double beta_f) const {
  double exponent = combination.mu_target;
  for (const auto& [coupling, weight] : combination.mu)
    exponent -= weight * (*this)(coupling, beta_f);
  return (*this)(name, beta_f) * std::exp(exponent);
}

std::vector<TableRow> exact_table(const std::string& file) {
  std::istringstream lines(read_file(FIXSCALE_SOURCE "/tests/data/" + file));
  std::vector<std::string> names;
  std::vector<TableRow> rows;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    const bool heading = names.empty();
    if (!heading) rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) {
      if (heading) {
        names.push_back(cell);
      } else {
        rows.back().emplace(names.at(rows.back().size()), cell);
      }
    }
  }
  return rows;
}

}  // namespace fixscale::test
