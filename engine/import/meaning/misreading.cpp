#include "import/meaning/misreading.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "schema/names.hpp"

namespace fixscale {

namespace {

struct Judge : Evidence {
  [[nodiscard]] std::string no_series() const {
    if (std::ranges::any_of(histories, &RowHistory::is_running_average)) {
      return "the rows look like running averages, since their steps shrink as 1/n; write out each "
             "measurement, or the means of separate bins";
    }
    if (std::ranges::any_of(histories, &RowHistory::is_steady)) {
      return "a column changes steadily from row to row, as a counter or a scan over temperature "
             "does; check the columns, and name that of T with --columns";
    }
    const std::uint64_t zeros =
        std::min(histories[0].zeros_at_end(), histories.back().zeros_at_end());
    if (!e || zeros < 8 || primaries(*e, *e) == 0 || histories.size() < 2) return "";
    return fmt::format(
        "the last {} rows are zeros, as in an array that was never filled; cut them off", zeros);
  }

  // A total energy grows with the volume and one per site does not, so the logarithm of its size
  // lies nearer to one of log V and 0. On few sites the two are too alike.
  [[nodiscard]] std::string wrong_units() const {
    constexpr double kFewestSites = 16;
    if (volume < kFewestSites) return "";
    const double deviation = e ? std::sqrt(primaries(*e, *e)) : NAN;
    const double size =
        e ? std::hypot(primaries.mean(*e), deviation) / volume / (point.series.dim / 2.0) : NAN;
    const double largest_m = m2 ? std::sqrt(histories.back().largest()) : 0;
    const bool small_m = m2 && primaries.mean(*m2) <= 1;
    const bool large_m = largest_m > 1.001 * volume;
    const char* const mixed =
        "give a formula for the one that is per site, such as --energy 'e*V' or --magnetization "
        "'m*V'";
    if (!options.columns.per_site && size < 1 / std::sqrt(volume) &&
        std::abs(point.beta) * deviation < 1) {
      return fmt::format("the energies are about {:.3g}, which looks like values per site; {}",
                         primaries.mean(*e), small_m || !m2 ? "give --per-site" : mixed);
    }
    if (options.columns.per_site && size > std::sqrt(volume)) {
      return fmt::format(
          "the energies are about {:.3g}, which looks like totals; leave out --per-site{}",
          primaries.mean(*e) / volume, large_m || !m2 ? "" : std::string(", and ") + mixed);
    }
    if (small_m) {
      return fmt::format(
          "<M^2> is read as {:.3g} on {} sites, which looks like values per site; {}",
          primaries.mean(*m2), volume, e ? mixed : "give --per-site");
    }
    if (!large_m) return "";
    return fmt::format(
        "|M| reaches {:.4g} on {} sites; check the size, the dimension and "
        "--per-site. For larger cells, give --volume",
        largest_m, volume);
  }

  [[nodiscard]] std::string wrong_sign() const {
    if (!single || primaries.count() < 32) return "";
    const double correlation =
        primaries(*e, *m2) / std::sqrt(primaries(*e, *e) * primaries(*m2, *m2));
    if (!(correlation >
          std::max(5 / std::sqrt(primaries.count()), primaries.mean(*e) > 0 ? 0.05 : 0.3)))
      return "";
    return "M^2 grows with E, so E seems to have the other sign than in the weight exp(-beta E); "
           "give "
           "a formula such as --energy=-E or --energy=-c1";
  }

  // A magnet whose |M| is sharp but short of V has excitations, and they have a specific heat.
  [[nodiscard]] std::string hidden_bins() const {
    if (!single || options.columns.rows || primaries.count() < 16 || histories[0].has_ties())
      return "";
    const double heat = std::pow(point.beta, 2) * primaries(*e, *e) / volume;
    const double disorder = 1 - primaries.mean(*m2) / (volume * volume);
    if (spread_of_m2() > 0.05 || heat >= disorder / 2 || heat == 0) return "";
    return "E and M fluctuate as little as means over bins do; give --rows bins if they are such, "
           "and "
           "else --rows measurements";
  }

  // Only a deeply ordered lattice has so small a mode, and then M^2 hardly fluctuates.
  [[nodiscard]] std::string wrong_mode() const {
    const std::optional<std::size_t> f = choice.usual("f");
    if (!m2 || !f || primaries.count() < 16) return "";
    const double ratio = primaries.mean(*f) / primaries.mean(*m2);
    if (ratio >= 0 && ratio < 3 && (spread_of_m2() <= 0.1 || ratio > 1.0 / 400)) return "";
    return fmt::format(
        "the mode is very {} against M^2; it is read as |M(k)|^2, divided by V once "
        "under --per-site. If it is something else, give --mode none",
        ratio < 1 ? "small" : "large");
  }

  [[nodiscard]] double spread_of_m2() const {
    return primaries(*m2, *m2) / std::pow(primaries.mean(*m2), 2);
  }

  double volume = volume_of(choice.schema.volume, point.series.dim, point.size);
  std::optional<std::size_t> e = choice.usual("e");
  std::optional<std::size_t> m2 = choice.usual("m2");
  bool single = m2 && !choice.schema.channels[0].conjugate.empty();
};

}  // namespace

std::vector<std::size_t> watched_primaries(const ColumnChoice& choice) {
  if (choice.usual("m2") == 0U || choice.primaries.size() == 1) return {0};
  return {0, choice.usual("m2").value_or(1)};
}

std::string find_misreading(const Evidence& evidence) {
  const Judge judge{evidence};
  if (evidence.primaries.count() < 2) return "";
  for (const auto check : {&Judge::no_series, &Judge::wrong_units, &Judge::wrong_sign,
                           &Judge::hidden_bins, &Judge::wrong_mode}) {
    if (std::string fault = (judge.*check)(); !fault.empty()) return fault;
  }
  return "";
}

}  // namespace fixscale
