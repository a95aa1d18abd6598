#pragma once

#include <cstdint>
#include <memory>

#include "discrete/lane_chain.hpp"

// What the models with quenched disorder share. Each has a parameter p, and is pure at p = 1.

namespace fixscale {

enum class Disorder : std::uint8_t { sites, bonds };

/// Without frustration.
Mixture disordered_mixture(const Point& point);

class DisorderedModel : public Model {
 public:
  explicit DisorderedModel(Disorder disorder) : disorder_(disorder) {}

  [[nodiscard]] Plan plan(const Point& point) const override;
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override;

 protected:
  [[nodiscard]] virtual Mixture mixture(const Point& point) const {
    return disordered_mixture(point);
  }
  /// Adds the critical points at p = 1.
  static ModelInfo with_pure_points(ModelInfo info);

 private:
  [[nodiscard]] Schema schema_of(const Series& series) const;

  Disorder disorder_;
};

}  // namespace fixscale
