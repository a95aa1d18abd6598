#include "import/meaning/misreading.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "schema/names.hpp"

namespace fixscale {

namespace {

constexpr const char* kAgain = "ingest them again with --replace";
// On fewer sites, totals and values per site are too alike.
constexpr double kFewestSites = 16;

std::optional<std::size_t> place_of(const Schema& schema, const char* primary) {
  const std::vector<std::string>& names = schema.channels[0].primaries;
  const auto found = std::ranges::find(names, primary);
  return found == names.end() ? std::nullopt
                              : std::optional(static_cast<std::size_t>(found - names.begin()));
}

class Judge {
 public:
  explicit Judge(const Evidence& evidence)
      : evidence_(evidence),
        meaning_(evidence.meaning),
        rows_(evidence.primaries),
        volume_(*find_named(constants_of(meaning_.schema, evidence.conditions), "V")),
        e_(meaning_.energy ? place_of(meaning_.schema, "e") : std::nullopt),
        m2_(meaning_.magnetization.size() + meaning_.moments.size() > 0
                ? place_of(meaning_.schema, "m2")
                : std::nullopt) {}

  std::vector<std::string> judge() {
    const bool single = meaning_.rows == Rows::measurements;
    if (single && !e_) {
      warnings_.emplace_back(
          "there is no energy column, so there are no derivatives in beta and no results at fixed "
          "coupling; name it with --energy");
    }
    if (rows_.count() < 2) return warnings_;
    const bool in_units = volume_ < kFewestSites || check_units();
    if (!is_time_series()) return warnings_;
    if (single && e_ && m2_ && rows_.count() >= 32) check_sign();
    if (single && in_units && e_ && m2_ && !evidence_.rows_are_declared) check_fluctuations();
    if (m2_ && !meaning_.mode.empty()) check_mode();
    return warnings_;
  }

 private:
  template <class Test>
  [[nodiscard]] bool any_history(const Test& test) const {
    return std::ranges::any_of(evidence_.histories, test);
  }

  bool is_time_series() {
    const std::size_t before = warnings_.size();
    const std::uint64_t zeros =
        std::ranges::min(evidence_.histories, {}, &RowHistory::zeros_at_end).zeros_at_end();
    if (any_history(&RowHistory::is_running_average)) {
      warnings_.emplace_back(
          "the rows look like running averages, since their steps shrink as 1/n. They give wrong "
          "fluctuations and errors, however long the run; write out each measurement, or the means "
          "of separate bins");
    } else if (any_history(&RowHistory::is_steady)) {
      warnings_.emplace_back(
          "a column changes steadily from row to row, as a counter or a scan over temperature "
          "does, and no series in equilibrium; check the columns, and name that of T with "
          "--columns");
    } else if (e_ && zeros >= 8 && rows_(*e_, *e_) > 0 && evidence_.histories.size() > 1) {
      warnings_.push_back(fmt::format(
          "the last {} rows are zeros, as in an array that was never filled; cut them off", zeros));
    } else if (any_history([&](const RowHistory& history) {
                 return history.starts_far_off(evidence_.skip);
               })) {
      std::uint64_t rows = 0;
      for (const RowHistory& history : evidence_.histories)
        rows = std::max(rows, history.transient());
      warnings_.push_back(fmt::format(
          "the start is not in equilibrium, for about {} rows; {} and --skip auto", rows, kAgain));
    }
    return warnings_.size() == before;
  }

  // A total energy grows with the volume and one per site does not, so the logarithm of its size
  // lies nearer to one of log V and 0. The result is -1 if it is V times too small, and 1 if too
  // large.
  [[nodiscard]] int power_of_energy() const {
    const double deviation = std::sqrt(rows_(*e_, *e_));
    const double per_site = std::hypot(rows_.mean(*e_), deviation) / volume_;
    const double typical = evidence_.conditions.dim / 2.0;
    if (!meaning_.per_site)
      return per_site < typical / std::sqrt(volume_) && evidence_.conditions.beta * deviation < 1
                 ? -1
                 : 0;
    return per_site > typical * std::sqrt(volume_) ? 1 : 0;
  }

  bool check_units() {
    const std::size_t before = warnings_.size();
    const int of_e = e_ ? power_of_energy() : 0;
    const double largest_m = m2_ ? std::sqrt(evidence_.histories[e_ ? 1 : 0].largest()) : 0;
    const bool small_m = m2_ && rows_.mean(*m2_) <= 1;
    const bool large_m = largest_m > 1.001 * volume_;
    const char* const mixed =
        "and a formula for the one that is per site, such as --energy 'e*V' or --magnetization "
        "'m*V'";
    if (of_e < 0) {
      warnings_.push_back(
          fmt::format("the energies are about {:.3g}, which looks like values per site. Read as "
                      "totals they give wrong derivatives; if so, {} {}",
                      rows_.mean(*e_), kAgain, small_m || !m2_ ? "and --per-site" : mixed));
    } else if (of_e > 0) {
      warnings_.push_back(
          fmt::format("the energies are about {:.3g}, which looks like totals; if so, {}, without "
                      "--per-site{}{}",
                      rows_.mean(*e_) / volume_, kAgain, large_m || !m2_ ? "" : ", ",
                      large_m || !m2_ ? "" : mixed));
    } else if (small_m) {
      warnings_.push_back(fmt::format(
          "<M^2> is read as {:.3g} on {} sites, which looks like values per site; if so, {} {}",
          rows_.mean(*m2_), volume_, kAgain, e_ ? mixed : "and --per-site"));
    } else if (large_m) {
      warnings_.push_back(fmt::format(
          "|M| reaches {:.4g} on {} sites; check the size, the dimension and --per-site. For "
          "longer spins or larger cells, scale it, as by --magnetization M/2",
          largest_m, volume_));
    }
    return warnings_.size() == before;
  }

  void check_sign() {
    const double correlation = rows_(*e_, *m2_) / std::sqrt(rows_(*e_, *e_) * rows_(*m2_, *m2_));
    if (!(correlation > std::max(5 / std::sqrt(rows_.count()), rows_.mean(*e_) > 0 ? 0.05 : 0.3)))
      return;
    warnings_.push_back(fmt::format(
        "M^2 grows with E, so E seems to have the other sign than in the weight exp(-beta E), and "
        "then so have all derivatives; if so, {} and a formula such as --energy=-E or --energy=-c1",
        kAgain));
  }

  // A magnet whose |M| is sharp but short of V has excitations, and they have a specific heat.
  void check_fluctuations() {
    const double heat = std::pow(evidence_.conditions.beta, 2) * rows_(*e_, *e_) / volume_;
    const double disorder = 1 - rows_.mean(*m2_) / (volume_ * volume_);
    if (rows_(*m2_, *m2_) > 0.05 * std::pow(rows_.mean(*m2_), 2) || heat >= disorder / 2 ||
        heat == 0)
      return;
    warnings_.push_back(
        fmt::format("E and M fluctuate as little as means over bins do; if they are such, {} and "
                    "--rows bins, and else with --rows measurements",
                    kAgain));
  }

  // Only a deeply ordered lattice has so small a mode, and then M^2 hardly fluctuates.
  void check_mode() {
    const double ratio = rows_.mean(place_of(meaning_.schema, "f").value_or(0)) / rows_.mean(*m2_);
    const bool disordered = rows_(*m2_, *m2_) > 0.1 * std::pow(rows_.mean(*m2_), 2);
    if (ratio < 3 && (!disordered || ratio > 1.0 / 400)) return;
    warnings_.push_back(
        fmt::format("the mode is very {} against M^2; it is read as |M(k)|^2, divided by V once "
                    "under --per-site, or as the components of M(k)",
                    ratio < 1 ? "small" : "large"));
  }

  const Evidence& evidence_;
  const RowMeaning& meaning_;
  const Covariance& rows_;
  double volume_;
  std::optional<std::size_t> e_;
  std::optional<std::size_t> m2_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::size_t> watched_primaries(const Schema& schema) {
  const std::optional<std::size_t> m2 = place_of(schema, "m2");
  if (m2 == 0 || schema.channels[0].primaries.size() == 1) return {0};
  return {0, m2.value_or(1)};
}

std::vector<std::string> misreadings(const Evidence& evidence) { return Judge(evidence).judge(); }

}  // namespace fixscale
