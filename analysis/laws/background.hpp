#pragma once

#include <vector>

#include "laws/law.hpp"

namespace fixscale {

/// What is analytic in a magnet's modes: Gaussian noise that adds to each of them, and a factor
/// 1 + z k^2 from the lattice.
struct Background {
  Dual share;          ///< The noise's variance over the singular part of chi.
  Dual lattice;        ///< z
  Dual per_component;  ///< 1/N, for N components of the magnetisation.
};

/// Turns the singular parts of a size's quantities into what is measured. The susceptibility is
/// a logarithm. Quantities that are not known as moments stay as they are.
void add_background(const ScalingSeries& series, int size, const Background& background,
                    std::vector<Dual>& values);

}  // namespace fixscale
