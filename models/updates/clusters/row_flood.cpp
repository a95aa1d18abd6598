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
      : flood_(flood),
        lattice_(flood.lattice),
        rows_(lattice_.rows()),
        along_(lattice_.kinds(), ~std::size_t{0}) {
    for (std::size_t i = 0; const UnitCell::Link& link : lattice_.cell().links) {
      if (link.from == link.to && link.offset == UnitCell::Offset{1}) along_[link.from] = i;
      ++i;
    }
  }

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
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        const std::size_t row = forward ? i : rows_.size() - 1 - i;
        if (!std::exchange(rows_[row].waiting, false) || !pull(row)) continue;
        announce(row);
        busy = true;
      }
    }
  }

 private:
  using Tag = hn::CappedTag<Integer, 64 / sizeof(Integer)>;
  static constexpr std::size_t kLanes = hn::MaxLanes(Tag());

  /// The times count the changes of any row.
  struct Row {
    bool waiting = false;  ///< A neighbour has changed.
    std::uint64_t changed = 0;
    std::uint64_t visited = 0;
  };
  struct Source {
    const Integer* bonds;
    const Integer* marks;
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
    rows_[row].changed = ++time_;
    for (std::size_t n = lattice_.neighbours(row).size(); n-- > 0;)
      rows_[lattice_.neighbour_row(row, n)].waiting = true;
  }

  /// One pass along a row. Returns the new marks of all its vectors together.
  template <std::size_t kCount, bool kForward>
  HWY_INLINE hn::Vec<Tag> take(const Source* given, std::size_t count, Integer* marks) const {
    std::array<Source, std::max<std::size_t>(kCount, 1)> copies{};
    std::copy_n(given, kCount, copies.begin());
    const Source* const sources = kCount > 0 ? copies.data() : given;
    const std::size_t vectors = (lattice_.length() * kWidth - 1) / kLanes + 1;
    auto changed = hn::Zero(Tag());
    for (std::size_t k = 0; k < vectors; ++k) {
      const std::size_t i = (kForward ? k : vectors - 1 - k) * kLanes;
      const auto old = hn::LoadU(Tag(), marks + i);
      auto mark = old;
      for (std::size_t n = 0; n < (kCount > 0 ? kCount : count); ++n)
        mark = hn::OrAnd(mark, hn::LoadU(Tag(), sources[n].bonds + i),
                         hn::LoadU(Tag(), sources[n].marks + i));
      changed = hn::Or(changed, hn::Xor(mark, old));
      hn::StoreU(mark, Tag(), marks + i);
    }
    return changed;
  }

  /// Along the links between neighbours in a row, there and back, with the marks in registers.
  HWY_INLINE hn::Vec<Tag> run_along(const Integer* bonds, Integer* marks) const {
    constexpr std::size_t kSlices = std::max<std::size_t>(kWidth / kLanes, 1);
    const std::size_t end = lattice_.length() * kWidth;
    auto changed = hn::Zero(Tag());
    std::array<hn::Vec<Tag>, kSlices> carried;
    const auto step = [&](const Integer* gate, Integer* site) HWY_ATTR {
      for (std::size_t s = 0; s < kSlices; ++s) {
        const auto old = hn::LoadU(Tag(), site + s * kLanes);
        carried[s] = hn::OrAnd(old, carried[s], hn::LoadU(Tag(), gate + s * kLanes));
        changed = hn::Or(changed, hn::Xor(carried[s], old));
        hn::StoreU(carried[s], Tag(), site + s * kLanes);
      }
    };
    for (std::size_t s = 0; s < kSlices; ++s)
      carried[s] = hn::LoadU(Tag(), marks - kWidth + s * kLanes);
    for (std::size_t i = 0; i < end; i += kWidth) step(bonds + i - kWidth, marks + i);
    for (std::size_t s = 0; s < kSlices; ++s)
      carried[s] = hn::LoadU(Tag(), marks + end + s * kLanes);
    for (std::size_t i = end; i > 0; i -= kWidth) step(bonds + i - kWidth, marks + i - kWidth);
    return changed;
  }

  /// Takes the marks of the neighbours that have changed, and tells whether any was new.
  HWY_INLINE bool pull(std::size_t row) {
    std::array<Source, kMostNeighbours> sources;
    const Integer* along = nullptr;
    const std::uint64_t last = std::exchange(rows_[row].visited, time_);
    std::size_t count = 0;
    for (std::size_t n = 0; const RowLattice::Neighbour& neighbour : lattice_.neighbours(row)) {
      const std::size_t other = lattice_.neighbour_row(row, n++);
      const std::ptrdiff_t shift = neighbour.shift * static_cast<std::ptrdiff_t>(kWidth);
      if (kWidth >= kLanes && neighbour.link == along_[lattice_.kind(row)]) {
        along = flood_.bonds(row, neighbour.link);
      } else if (rows_[other].changed > last) {
        sources[count++] = {neighbour.outgoing ? flood_.bonds(row, neighbour.link)
                                               : flood_.bonds(other, neighbour.link) + shift,
                            flood_.marks(other) + shift};
      }
    }
    Integer* const marks = flood_.marks(row);
    auto changed = hn::Zero(Tag());
    if (count == 1) changed = take<1, true>(sources.data(), count, marks);
    if (count == 2) changed = take<2, true>(sources.data(), count, marks);
    if (count == 4) changed = take<4, true>(sources.data(), count, marks);
    if (count == 3 || count > 4)
      changed = time_ % 2 == 0 ? take<0, true>(sources.data(), count, marks)
                               : take<0, false>(sources.data(), count, marks);
    if (along != nullptr) changed = hn::Or(changed, run_along(along, marks));
    return !hn::AllTrue(Tag(), hn::Eq(changed, hn::Zero(Tag())));
  }

  RowFlood<Integer, kWidth>& flood_;
  const RowLattice& lattice_;
  std::vector<Row> rows_;
  std::vector<std::size_t> along_;  ///< By kind: its link to the next site of the row, if any.
  std::uint64_t time_ = 0;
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
