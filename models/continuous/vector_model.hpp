#pragma once

#include <memory>

#include "continuous/vector_spins.hpp"
#include "fixscale/chain.hpp"

namespace fixscale {

/// A model whose spins are vectors, with the energy -sum J s.s'. One update is a cycle of sweeps.
/// With "auto", some also reflect clusters.
class VectorModel : public Model {
 public:
  [[nodiscard]] Plan plan(const Point& point) const override;
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override;

 protected:
  /// Fills in the dimensions, updates and lattices.
  static ModelInfo on_any_lattice(ModelInfo info);

 private:
  [[nodiscard]] virtual VectorKind kind(const Series& series) const = 0;
};

}  // namespace fixscale
