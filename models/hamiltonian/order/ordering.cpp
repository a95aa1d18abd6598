#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "hamiltonian/order/order.hpp"
#include "hamiltonian/order/spectrum.hpp"

// The order of a lattice from its links.

namespace fixscale {
namespace {

using WaveVector = Spectrum::WaveVector;
using Maximum = Spectrum::Maximum;

constexpr std::size_t kMostRealWeights = 8;
// Eigenvalues count as equal within this share of the largest.
constexpr double kTie = 1e-10;

/// The signs of the sites that satisfy every link, if they alternate from cell to cell along the
/// axes in the bit mask.
std::optional<Wave> satisfying_signs(const UnitCell& cell, unsigned alternating) {
  std::vector<int> signs(cell.sites.size());
  for (auto first = signs.begin(); first != signs.end(); first = std::ranges::find(signs, 0)) {
    *first = 1;
    for (std::vector<int> before; before != signs;) {
      before = signs;
      for (const UnitCell::Link& link : cell.links) {
        int wanted = link.coupling > 0 ? 1 : -1;
        for (std::size_t a = 0; a < cell.dim(); ++a) {
          if ((alternating >> a & 1U) != 0 && link.offset[a] % 2 != 0) wanted = -wanted;
        }
        if (signs[link.to] == 0) signs[link.to] = wanted * signs[link.from];
        if (signs[link.from] == 0) signs[link.from] = wanted * signs[link.to];
        if (signs[link.from] * signs[link.to] == -wanted) return std::nullopt;
      }
    }
  }
  Wave wave{{}, {signs.begin(), signs.end()}};
  for (std::size_t a = 0; a < cell.dim(); ++a) wave.q[a] = (alternating >> a & 1U) / 2.0;
  return wave;
}

/// Appends the eigenvectors at the peak's height, each with the mean square 1.
void add_modes(const UnitCell& cell, const Maximum& peak, double tie, std::vector<Wave>& waves) {
  const Spectrum::Solver solver(Spectrum(cell, 1).at(peak.q));
  const std::size_t sites = cell.sites.size();
  const std::size_t first = waves.size();
  for (Eigen::Index k = solver.eigenvalues().size(); k-- > 0;) {
    if (solver.eigenvalues()(k) < peak.height - tie) break;
    const double* const parts = &solver.eigenvectors()(0, k);
    std::vector<std::complex<double>> mode(sites);
    for (std::size_t s = 0; s < sites; ++s)
      mode[s] = {parts[s], Spectrum::is_own_opposite(peak.q) ? 0 : parts[sites + s]};
    // The real matrix has i times each mode as well, which this leaves nothing of.
    for (std::size_t w = first; w < waves.size(); ++w) {
      std::complex<double> share;
      for (std::size_t s = 0; s < sites; ++s) share += std::conj(waves[w].amplitudes[s]) * mode[s];
      for (std::size_t s = 0; s < sites; ++s)
        mode[s] -= share * waves[w].amplitudes[s] / static_cast<double>(sites);
    }
    double square = 0;
    for (const std::complex<double>& amplitude : mode) square += std::norm(amplitude);
    if (square < 1e-6) continue;
    for (std::complex<double>& amplitude : mode)
      amplitude *= std::sqrt(static_cast<double>(sites) / square);
    waves.push_back({peak.q, mode});
  }
}

/// M is then the staggered magnetisation that other programs and experiments give.
void keep_signs(Wave& wave) {
  const auto counts = [](std::complex<double> amplitude) { return std::abs(amplitude) > 1e-6; };
  const auto used = static_cast<double>(std::ranges::count_if(wave.amplitudes, counts));
  const double size = std::copysign(std::sqrt(static_cast<double>(wave.amplitudes.size()) / used),
                                    std::ranges::find_if(wave.amplitudes, counts)->real());
  for (std::complex<double>& amplitude : wave.amplitudes)
    amplitude = counts(amplitude) ? (amplitude.real() > 0 ? size : -size) : 0;
}

Ordering ordering_of_peaks(const UnitCell& cell, std::vector<Maximum> peaks) {
  const Spectrum spectrum(cell, 1);
  const double top = peaks[0].height;
  const double tie = kTie * std::abs(top);
  const std::size_t climbs = std::min<std::size_t>(peaks.size(), cell.sites.size() > 16 ? 2 : 12);
  for (std::size_t i = 0; i < climbs; ++i) {
    if (const Maximum higher = spectrum.climb(peaks[i], tie); higher.height > top + tie)
      return {Ordering::kIncommensurate, {{{higher.q, {}}}}};
  }
  std::erase_if(peaks, [&](const Maximum& peak) { return peak.height < top - tie; });
  // Rounding must not decide which mode comes first.
  std::ranges::sort(peaks, std::greater(), &Maximum::q);
  if (peaks.size() > kMostRealWeights) return {Ordering::kDegenerate, {}};
  OrderParameter order;
  for (const Maximum& peak : peaks) {
    if (spectrum.highest_around(peak.q, Spectrum::kProbe).height > top - tie)
      return {Ordering::kDegenerate, {}};
    add_modes(cell, peak, 100 * tie, order.waves);
  }
  if (order.weights(order.block(cell.dim())).size() > kMostRealWeights)
    return {Ordering::kDegenerate, {}};
  if (order.is_collinear(cell.dim())) keep_signs(order.waves[0]);
  return {Ordering::kCommensurate, order};
}

}  // namespace

Ordering ordering_of_couplings(const UnitCell& cell) {
  for (unsigned alternating = 0; alternating < 1U << cell.dim(); ++alternating) {
    if (const std::optional<Wave> signs = satisfying_signs(cell, alternating))
      return {Ordering::kUnfrustrated, {{*signs}}};
  }
  if (cell.sites.size() > kMostSitesOfASpectrum) return {Ordering::kTooLarge, {}};
  const std::vector<Maximum> peaks = Spectrum(cell, 1).scan_grid();
  Ordering ordering = ordering_of_peaks(cell, peaks);
  double strength = 0;
  for (const UnitCell::Link& link : cell.links) strength += 2 * std::abs(link.coupling);
  ordering.share =
      std::min(peaks[0].height * static_cast<double>(cell.sites.size()) / strength, 1.0);
  return ordering;
}

// The exchanges of neighbouring axes and one reflection generate the group. The spectrum at a wave
// vector of no symmetry stands for all.
bool has_cubic_symmetry(const UnitCell& cell) {
  constexpr WaveVector kGeneric{0.113, 0.218, 0.355};
  if (cell.sites.size() > 16 || cell.dim() > 3 || cell.is_anisotropic() ||
      std::abs(cell.wave_number() - 1) > 1e-9)
    return false;
  const Eigen::VectorXd own = Spectrum(cell, 1).eigenvalues(kGeneric);
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    WaveVector image = kGeneric;
    if (a == 0) {
      image[0] = -image[0];
    } else {
      std::swap(image[a - 1], image[a]);
    }
    if (!Spectrum(cell, 1).eigenvalues(image).isApprox(own, 1e-10)) return false;
  }
  return true;
}

}  // namespace fixscale
