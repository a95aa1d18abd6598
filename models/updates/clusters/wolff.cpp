#include "updates/clusters/wolff.hpp"

#include <cmath>

namespace fixscale {

Wolff::Wolff(const Geometry& geometry, double beta, Sites& sites)
    : dim_(geometry.dim), probability_(-std::expm1(-2 * beta)), queue_(geometry.volume + 1) {
  for (std::size_t a = 0; a < dim_; ++a) {
    const auto step = static_cast<std::int32_t>(geometry.stride[a]);
    const auto span = static_cast<std::int32_t>(geometry.stride[a + 1]) - step;
    for (std::size_t faces = 0; faces < steps_.size(); ++faces) {
      steps_[faces][2 * a] = (faces >> 2 * a & 1) != 0 ? span : -step;
      steps_[faces][2 * a + 1] = (faces >> (2 * a + 1) & 1) != 0 ? -span : step;
    }
    for (std::size_t slab = 0; slab < geometry.volume; slab += geometry.stride[a + 1]) {
      for (std::size_t i = slab; i < slab + geometry.stride[a]; ++i) {
        sites[i] |= static_cast<std::uint8_t>(2U << 2 * a);
        sites[i + static_cast<std::size_t>(span)] |= static_cast<std::uint8_t>(4U << 2 * a);
      }
    }
  }
}

std::size_t Wolff::flip_cluster(std::size_t seed, SingleReplica& spins) {
  return dim_ == 2 ? grow<4>(seed, spins) : grow<6>(seed, spins);
}

// Every neighbour is written to the end of the queue, and the end moves on only if it joins.
template <std::size_t kNeighbours>
std::size_t Wolff::grow(std::size_t seed, SingleReplica& spins) {
  std::uint8_t* const sites = spins.sites.data();
  const auto* const bond_bytes = reinterpret_cast<const std::uint8_t*>(spins.decisions.data());
  std::uint32_t* const queue = queue_.data();
  sites[seed] ^= 1;
  const unsigned flipped = sites[seed] & 1U;
  queue[0] = static_cast<std::uint32_t>(seed);
  std::size_t end = 1;
  std::size_t taken = spins.decisions_taken;
  for (std::size_t next = 0; next < end; ++next) {
    if (taken == SingleReplica::kDecisionBytes) [[unlikely]] {
      draw_bernoulli(spins.updates, probability_, spins.decisions);
      taken = 0;
    }
    const unsigned bonds = bond_bytes[taken++];
    const std::uint32_t site = queue[next];
    const std::array<std::int32_t, 8>& steps = steps_[sites[site] >> 1];
    for (std::size_t k = 0; k < kNeighbours; ++k) {
      const std::uint32_t neighbour = site + static_cast<std::uint32_t>(steps[k]);
      const unsigned byte = sites[neighbour];
      const unsigned joins = (byte ^ flipped) & bonds >> k & 1;
      sites[neighbour] = static_cast<std::uint8_t>(byte ^ joins);
      queue[end] = neighbour;
      end += joins;
    }
  }
  spins.decisions_taken = taken;
  return end;
}

}  // namespace fixscale
