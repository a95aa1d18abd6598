#include "observables/signs/loops.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace fixscale {
namespace {

/// The bonds of one sample. Link a of a site leads to its lower neighbour along the axis a.
class Couplings {
 public:
  Couplings(const LaneLayout& layout, const Words& negative, std::size_t replica)
      : size_(layout.size()) {
    const auto plane = static_cast<std::ptrdiff_t>(layout.words() * kColumns);
    for (auto first = negative.begin(); first != negative.end(); first += plane)
      layout.extract({first, first + plane}, replica, negative_.emplace_back(layout.volume()));
  }

  [[nodiscard]] std::size_t dim() const { return negative_.size(); }
  [[nodiscard]] std::size_t below(std::size_t site, std::size_t a) const {
    return is_first(site, a) ? site + (size_ - 1) * strides_[a] : site - strides_[a];
  }
  [[nodiscard]] bool is_first(std::size_t site, std::size_t a) const {
    return site / strides_[a] % size_ == 0;
  }
  [[nodiscard]] int link(std::size_t site, std::size_t a) const {
    return 1 - 2 * negative_[a][site];
  }
  [[nodiscard]] int plaquette(std::size_t site, std::size_t a, std::size_t b) const {
    return link(site, a) * link(site, b) * link(below(site, a), b) * link(below(site, b), a);
  }
  [[nodiscard]] int line(std::size_t first, std::size_t a) const {
    int product = 1;
    for (std::size_t k = 0; k < size_; ++k) product *= link(first + k * strides_[a], a);
    return product;
  }

 private:
  std::size_t size_;
  std::array<std::size_t, 3> strides_{1, size_, size_* size_};
  std::vector<std::vector<std::uint8_t>> negative_;
};

}  // namespace

Loops count_loops(const LaneLayout& layout, const Words& negative, std::size_t replica) {
  const Couplings couplings(layout, negative, replica);
  Loops loops;
  for (std::size_t a = 0; a < couplings.dim(); ++a) {
    std::vector<int> around(layout.volume());  // Of each link, the sum of its plaquettes.
    for (std::size_t site = 0; site < layout.volume(); ++site) {
      if (couplings.is_first(site, a)) loops.lines += couplings.line(site, a);
      for (std::size_t b = 0; b < couplings.dim(); ++b) {
        const int sign = b == a ? 0 : couplings.plaquette(site, a, b);
        around[site] += sign;
        around[couplings.below(site, b)] += sign;
      }
    }
    for (const int sum : around) {
      loops.plaquettes += sum / 4.0;
      loops.pairs += (sum * sum - 2 * (layout.dim() - 1)) / 2.0;
    }
  }
  return loops;
}

}  // namespace fixscale
