#pragma once

#include <string>
#include <vector>

#include "output/text.hpp"

namespace fixscale {

/// Published exponents, shown beside a fit and used for nothing else.
struct Published {
  const char* universality;
  Fitted nu;
  Fitted eta;
  const char* source;
};

/// The most precise of each class comes first.
inline std::vector<Published> published_for(const std::string& universality) {
  const auto known = [](double value, double error) {
    return Fitted{.value = value, .error = error};
  };
  std::vector<Published> all{
      {"ising-2d", known(1, 0), known(0.25, 0), "exact"},
      {"potts3-2d", known(5.0 / 6, 0), known(4.0 / 15, 0), "exact"},
      {"ising-3d", known(0.62997097, 12e-8), known(0.03629761, 5e-8),
       "conformal bootstrap, arXiv:2411.15300"},
      {"ising-3d", known(0.63002, 10e-5), known(0.03627, 10e-5), "Monte Carlo, arXiv:1004.4486"},
      {"random-ising-3d", known(0.683, 2e-3), known(0.036, 1e-3), "Monte Carlo, cond-mat/0611707"},
      {"spin-glass-3d", known(2.45, 0.15), known(-0.375, 0.010), "Monte Carlo, arXiv:0809.3329"},
      {"o2-3d", known(0.67169, 7e-5), known(0.03810, 8e-5), "Monte Carlo, arXiv:1910.05916"},
      {"o3-3d", known(0.71164, 10e-5), known(0.03784, 5e-5), "Monte Carlo, arXiv:2005.04448"}};
  std::erase_if(all, [&](const Published& one) { return one.universality != universality; });
  return all;
}

}  // namespace fixscale
