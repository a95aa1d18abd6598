#pragma once

#include <cstdint>
#include <memory>
#include <utility>

#include "discrete/lane_chain.hpp"

// What the models with quenched disorder share.

namespace fixscale {

enum class Disorder : std::uint8_t { sites, bonds };

/// Without frustration.
Mixture disordered_mixture(const Point& point);

/// Makes a `spin_schema` one of disorder averages, with U22.
void add_disorder(Schema& schema, Role role_of_u22, std::optional<double> u22);

/// The 8 columns of a word are the replicas of a sample, and the places within a column are
/// different samples.
class DisorderedChain : public LaneChain {
 public:
  /// `share` is that of the occupied sites, or of the negative bonds.
  DisorderedChain(const Point& point, const StreamKey& key, const Mixture& mixture,
                  Disorder disorder, double share);

  void next_samples() override;
  void copy_samples(const TemperedChain& from) override;
  void load(std::span<const std::uint64_t> words) override;
  void measure(std::size_t channel, std::span<double> table) override;

 protected:
  /// True once for each set of samples.
  bool has_new_samples() { return !std::exchange(counted_, true); }

 private:
  void start_spins();
  void count_excess();
  void write_own(std::size_t channel, std::size_t replica, TableWriter& out) const override;

  double share_;
  Words& drawn_;
  /// Of each sample: its occupied sites or negative bonds, less their mean.
  std::vector<double> excess_;
  bool counted_ = false;
};

/// It has a parameter p, and is pure at p = 1.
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
