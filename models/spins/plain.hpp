#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "fixscale/stream.hpp"
#include "spins/spins.hpp"

namespace fixscale {

/// Any description in double precision, with a list of its links: the oracle of the vector kernels.
/// It inverts no sublattice, and enlarges no cell. A colour is its number, in the first component.
class PlainSpins final : public Spins {
 public:
  static constexpr std::size_t kReplicas = kReplicasPerSample;
  using Configuration = std::vector<SpinVector>;

  struct Bond {
    std::size_t from, to;
    std::size_t link;  ///< Of the cell.
    double coupling;   ///< Before disorder.
    int factor;        ///< Of the boundary that it crosses.
  };

  PlainSpins(const Description& whole, const StreamKey& key);

  void draw_samples() override;
  void copy_samples(const Spins& from) override;
  void start(Start how) override;
  void exchange(Spins& other, std::span<const std::uint8_t> flags) override;
  void save(StateWriter& state) const override;
  void load(StateReader& state) override;

  /// In this sample; 0 if an end is vacant.
  [[nodiscard]] double coupling(std::size_t bond) const;
  /// s.s', or for colours whether they are equal.
  [[nodiscard]] double product(const SpinVector& a, const SpinVector& b) const;
  /// The sum of H.s
  [[nodiscard]] double along_field(const Configuration& spins) const;
  [[nodiscard]] double energy(const Configuration& spins) const;
  [[nodiscard]] double energy_change(const Configuration& spins, std::size_t site,
                                     const SpinVector& to) const;
  /// The weight of a spin apart from the energy is exp(-action).
  [[nodiscard]] double action(const SpinVector& value) const;
  /// Of any state, or near `from` at any scale. The reverse is as likely.
  SpinVector propose(const SpinVector& from);

  const Description description;
  std::vector<Bond> bonds;
  std::vector<std::vector<double>> weights;  ///< By component of M, and by site.
  std::vector<std::uint64_t> occupied;       ///< By site.
  std::array<Configuration, kReplicas> replicas;
  ScalarStream random;

 private:
  [[nodiscard]] double bond_energy(std::size_t bond, const SpinVector& from,
                                   const SpinVector& to) const;
  [[nodiscard]] double anisotropy_energy(std::size_t site, const SpinVector& value) const;
  [[nodiscard]] double in_field(const SpinVector& value) const;
  [[nodiscard]] SpinVector state(std::size_t number) const;

  double stiffness_;
  bool has_tensors_;
  std::vector<std::vector<std::size_t>> bonds_of_;  ///< By site.
  std::vector<std::uint64_t> inverted_;             ///< By bond.
};

}  // namespace fixscale
