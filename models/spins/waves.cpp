#include "spins/waves.hpp"

namespace fixscale {

// The parts add independent terms, so their cumulants add. Those of a sign are 1, -2 and 16. With m
// and v for a part's sum and modes, M^2 F needs the fourth cumulant m^2 v.v, and F^2 needs (v.v)^2.
EvenMoments average_over_signs(std::span<const Waves> parts, int dim) {
  double m2 = 0;
  double m4 = 0;
  double m6 = 0;
  double f = 0;
  // Over pairs of different parts: the sums of (v.v')^2 and of m m' v.v'.
  double modes = 0;
  double mixed = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Waves& part = parts[i];
    const double square = part[0] * part[0];
    m2 += square;
    m4 += square * square;
    m6 += square * square * square;
    for (std::size_t j = 0; j <= i; ++j) {
      double overlap = 0;
      for (std::size_t k = 1; k < part.size(); ++k) overlap += part[k] * parts[j][k];
      if (j == i) {
        f += overlap;
      } else {
        modes += overlap * overlap;
        mixed += part[0] * parts[j][0] * overlap;
      }
    }
  }
  return {m2,
          3 * m2 * m2 - 2 * m4,
          15 * m2 * (m2 * m2 - 2 * m4) + 16 * m6,
          f / dim,
          (f * f + 4 * modes) / (dim * dim),
          (m2 * f + 4 * mixed) / dim};
}

}  // namespace fixscale
