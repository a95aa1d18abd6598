#include "updates/clusters/row_flood.hpp"

#include <array>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "updates/clusters/row_flood.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Integer, std::size_t kWidth>
class Spreader {
 public:
  explicit Spreader(RowFlood<Integer, kWidth>& flood)
      : flood_(flood), lattice_(flood.lattice), active_(lattice_.rows()) {}

  // The result does not depend on the order, and so not on the width of the vectors either.
  void run() {
    for (std::size_t row = 0; row < lattice_.rows(); ++row) {
      for (const RowLattice::Neighbour& neighbour : lattice_.neighbours(row)) {
        if (neighbour.outgoing && neighbour.shift != 0)
          renew_ghosts(flood_.bonds(row, neighbour.link));
      }
      const Integer* const marks = flood_.marks(row);
      Integer any = 0;
      for (std::size_t i = 0; i < lattice_.length() * kWidth; ++i) any |= marks[i];
      if (any != 0) announce(row);
    }
    for (bool forward = true, busy = true; busy; forward = !forward) {
      busy = false;
      for (std::size_t i = 0; i < active_.size(); ++i) {
        const std::size_t row = forward ? i : active_.size() - 1 - i;
        if (!std::exchange(active_[row].waiting, false) || !pull(row, forward)) continue;
        announce(row);
        busy = true;
      }
    }
  }

 private:
  struct Flag {
    bool waiting = false;
  };

  HWY_INLINE void renew_ghosts(Integer* row) const {
    const auto places = static_cast<int>(flood_.kBits / lattice_.regions());
    Integer* const end = row + lattice_.length() * kWidth;
    for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(lattice_.reach() * kWidth); ++i) {
      end[i] = std::rotr(row[i], places);
      row[-1 - i] = std::rotl(end[-1 - i], places);
    }
  }

  HWY_INLINE void announce(std::size_t row) {
    renew_ghosts(flood_.marks(row));
    for (std::size_t n = lattice_.neighbours(row).size(); n-- > 0;)
      active_[lattice_.neighbour_row(row, n)].waiting = true;
  }

  /// Takes the marks of the row's neighbours, and tells whether any was new.
  HWY_INLINE bool pull(std::size_t row, bool forward) {
    std::array<const Integer*, kMostNeighbours> bonds;
    std::array<const Integer*, kMostNeighbours> others;
    std::size_t count = 0;
    for (const RowLattice::Neighbour& neighbour : lattice_.neighbours(row)) {
      const std::size_t other = lattice_.neighbour_row(row, count);
      const std::ptrdiff_t shift = neighbour.shift * static_cast<std::ptrdiff_t>(kWidth);
      bonds[count] = neighbour.outgoing ? flood_.bonds(row, neighbour.link)
                                        : flood_.bonds(other, neighbour.link) + shift;
      others[count++] = flood_.marks(other) + shift;
    }
    const hn::CappedTag<Integer, 64 / sizeof(Integer)> tag;
    Integer* const marks = flood_.marks(row);
    const std::size_t vectors = (lattice_.length() * kWidth - 1) / hn::Lanes(tag) + 1;
    auto changed = hn::Zero(tag);
    for (std::size_t k = 0; k < vectors; ++k) {
      const std::size_t i = (forward ? k : vectors - 1 - k) * hn::Lanes(tag);
      const auto old = hn::LoadU(tag, marks + i);
      auto mark = old;
      for (std::size_t n = 0; n < count; ++n)
        mark = hn::OrAnd(mark, hn::LoadU(tag, bonds[n] + i), hn::LoadU(tag, others[n] + i));
      changed = hn::Or(changed, hn::Xor(mark, old));
      hn::StoreU(mark, tag, marks + i);
    }
    return !hn::AllTrue(tag, hn::Eq(changed, hn::Zero(tag)));
  }

  RowFlood<Integer, kWidth>& flood_;
  const RowLattice& lattice_;
  std::vector<Flag> active_;  ///< The rows with a neighbour that has changed.
};

void spread_wide(WideFlood& flood) { Spreader(flood).run(); }
void spread_narrow(NarrowFlood& flood) { Spreader(flood).run(); }

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(spread_wide);
HWY_EXPORT(spread_narrow);

void spread(WideFlood& flood) { HWY_DYNAMIC_DISPATCH(spread_wide)(flood); }
void spread(NarrowFlood& flood) { HWY_DYNAMIC_DISPATCH(spread_narrow)(flood); }

}  // namespace fixscale
#endif
