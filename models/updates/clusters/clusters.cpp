#include "updates/clusters/clusters.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "fixscale/internal/clones.hpp"

namespace fixscale {
namespace {

std::size_t whole_words(std::size_t columns) {
  return (columns + kColumns - 1) / kColumns * kColumns;
}

inline std::uint32_t lowest_site(std::size_t word, std::uint64_t bits) {
  return static_cast<std::uint32_t>(64 * word) + static_cast<std::uint32_t>(std::countr_zero(bits));
}

/// Nearly every tree is shallow, so the first steps are taken without asking.
inline std::uint32_t find_root(const std::uint32_t* parent, std::uint32_t site) {
  std::uint32_t root = parent[parent[parent[site]]];
  while (parent[root] != root) [[unlikely]] {
    root = parent[root];
  }
  return root;
}

inline void join(std::uint32_t* parent, std::uint32_t a, std::uint32_t b) {
  const std::uint32_t root_a = find_root(parent, a);
  const std::uint32_t root_b = find_root(parent, b);
  const std::uint32_t root = std::min(root_a, root_b);
  parent[parent[a]] = root;
  parent[parent[b]] = root;
  parent[root_a ^ root_b ^ root] = root;
}

FIXSCALE_CLONES std::size_t count_bits(std::span<const std::uint64_t> words) {
  std::size_t count = 0;
  for (const std::uint64_t word : words) count += static_cast<std::size_t>(std::popcount(word));
  return count;
}

}  // namespace

Clusters::Clusters(const Geometry& geometry, double beta)
    : geometry_(geometry),
      probability_(-std::expm1(-2 * beta)),
      half_probability_(-std::expm1(-beta)),
      spins_(geometry),
      words_(spins_.words()),
      bonds_(whole_words(geometry.dim * words_)),
      parent_(64 * words_),
      crossings_(geometry.volume) {}

BondSums Clusters::build(const Sites& sites, LaneStreams& streams, const Sites* occupied) {
  draw_bonds(sites, streams);
  if (occupied != nullptr) keep_bonds_within(*occupied);
  const auto bonds = static_cast<double>(count_bits({bonds_.data(), geometry_.dim * words_}));
  join_inside();
  const int wound = std::popcount(join_across_boundaries());
  return {bonds, 1 - wound / static_cast<double>(geometry_.dim)};
}

void Clusters::draw_bonds(const Sites& sites, LaneStreams& streams) {
  spins_.assign(sites);
  draw_bernoulli(streams, probability_, bonds_);
  for (std::size_t a = 0; a < geometry_.dim; ++a) {
    for (std::size_t word = 0; word < words_; ++word) {
      bonds_[a * words_ + word] &= ~(spins_[word] ^ spins_.below(a, word)) & spins_.used(word);
    }
  }
}

void Clusters::keep_bonds_within(const Sites& occupied) {
  spins_.assign(occupied);
  for (std::size_t a = 0; a < geometry_.dim; ++a) {
    for (std::size_t word = 0; word < words_; ++word)
      bonds_[a * words_ + word] &= spins_[word] & spins_.below(a, word);
  }
}

void Clusters::join_inside() {
  std::uint32_t* const parent = parent_.data();
  std::uint32_t run = 0;
  for (std::size_t word = 0; word < words_; ++word) {
    std::uint64_t along = bonds_[word] & ~spins_.first_face(0, word);
    const auto first = static_cast<std::uint32_t>(64 * word);
    for (std::uint32_t site = first; site != first + 64; ++site, along >>= 1) {
      run = std::max(run, site & (static_cast<std::uint32_t>(along & 1) - 1));
      parent[site] = run;
    }
    for (std::size_t a = 1; a < geometry_.dim; ++a) {
      const auto step = static_cast<std::uint32_t>(geometry_.stride[a]);
      for (std::uint64_t bits = bonds_[a * words_ + word] & ~spins_.first_face(a, word); bits != 0;
           bits &= bits - 1) {
        const std::uint32_t site = lowest_site(word, bits);
        join(parent, site, site - step);
      }
    }
  }
}

std::pair<std::uint32_t, unsigned> Clusters::root_and_crossings(std::uint32_t site) {
  unsigned crossings = 0;
  while (parent_[site] != site) {
    const std::uint32_t parent = parent_[site];
    crossings_[site] ^= crossings_[parent];
    parent_[site] = parent_[parent];
    crossings ^= crossings_[site];
    site = parent_[site];
  }
  return {site, crossings};
}

// A bond that closes a loop winds it oddly around the axes whose boundary the loop passes an odd
// number of times. Every loop is a sum of such loops, so none is missed.
unsigned Clusters::join_across_boundaries() {
  std::ranges::fill(crossings_, 0);
  unsigned wound = 0;
  for (std::size_t a = 0; a < geometry_.dim; ++a) {
    const auto span = static_cast<std::uint32_t>(geometry_.stride[a + 1] - geometry_.stride[a]);
    for (std::size_t word = 0; word < words_; ++word) {
      for (std::uint64_t bits = bonds_[a * words_ + word] & spins_.first_face(a, word); bits != 0;
           bits &= bits - 1) {
        const std::uint32_t site = lowest_site(word, bits);
        const auto [near_root, near_crossings] = root_and_crossings(site);
        const auto [far_root, far_crossings] = root_and_crossings(site + span);
        const unsigned crossings = near_crossings ^ far_crossings ^ 1U << a;
        if (near_root == far_root) {
          wound |= crossings;
        } else {
          const std::uint32_t child = std::max(near_root, far_root);
          parent_[child] = std::min(near_root, far_root);
          crossings_[child] = static_cast<std::uint8_t>(crossings);
        }
      }
    }
  }
  return wound;
}

// The number of links between occupied sites fluctuates, so the bonds alone do not carry the whole
// dependence on beta. Give each link 1 + s s' half-bonds instead, each present with probability
// q = 1 - exp(-beta): their weight is (exp(beta) - 1)^count. A bond is one or two of them.
double Clusters::count_half_bonds(LaneStreams& streams) {
  const double q = half_probability_;
  Words single(bonds_.size());
  Words second(bonds_.size());
  draw_bernoulli(streams, Probability(q), single);
  draw_bernoulli(streams, Probability(q / (2 - q)), second);
  for (std::size_t a = 0; a < geometry_.dim; ++a) {
    for (std::size_t word = 0, i = a * words_; word < words_; ++word, ++i) {
      const std::uint64_t beside_empty =
          ~(spins_[word] & spins_.below(a, word)) & spins_.used(word);
      single[i] = (single[i] & beside_empty) | (second[i] & bonds_[i]);
    }
  }
  const std::size_t words = geometry_.dim * words_;
  return static_cast<double>(count_bits({bonds_.data(), words}) +
                             count_bits({single.data(), words}));
}

// Every site draws a spin, then copies that of its parent, which comes earlier and is final.
void Clusters::assign_spins(LaneStreams& streams, Sites& sites) {
  draw_uniform(streams, {bonds_.data(), whole_words(words_)});
  unpack_spins(bonds_, sites);
  std::uint8_t* const bytes = sites.data();
  const std::uint32_t* const parent = parent_.data();
  const std::size_t volume = geometry_.volume;
  for (std::size_t site = 0; site < volume; ++site) {
    bytes[site] = static_cast<std::uint8_t>((bytes[site] & ~1U) | (bytes[parent[site]] & 1U));
  }
}

}  // namespace fixscale
