#pragma once

#include <fmt/format.h>

#include "diagnose/independence.hpp"
#include "diagnose/row_history.hpp"
#include "import/import.hpp"

namespace fixscale {

/// One series of a table, with what is watched while its rows arrive.
struct Replica {
  /// A value of the first primary, and the step of its row.
  using Extreme = std::pair<double, double>;

  /// After a restart from a checkpoint the steps go back, though not to their beginning.
  bool is_repeated(double step) {
    if (std::isnan(first_step) || step <= first_step) first_step = furthest_step = step;
    catching_up =
        (catching_up || step < furthest_step) && step <= furthest_step && step > first_step;
    furthest_step = std::max(furthest_step, step);
    dropped += catching_up ? 1 : 0;
    return catching_up;
  }

  /// Grubbs' test: one bin against the scatter of all others.
  [[nodiscard]] std::optional<double> outlying_step(const Covariance& bins) const {
    const double n = bins.count();
    for (const auto& [value, step] : {lowest, highest}) {
      const double own = std::pow(value - bins.mean(0), 2) * n / (n - 1);
      if (n >= 12 && own > std::pow(6 + 30 / n, 2) * (bins(0, 0) * (n - 1) - own) / (n - 2))
        return step;
    }
    return std::nullopt;
  }

  /// What is wrong with it, but is covered by its errors. `step` is the name of that column.
  [[nodiscard]] std::vector<std::string> doubts(const Covariance& kept,
                                                const std::string& step) const {
    std::vector<std::string> doubts;
    std::uint64_t transient = 0;
    for (const RowHistory& history : histories) {
      if (history.starts_far_off(skip))
        transient = std::max({transient, history.transient(), std::uint64_t{1}});
    }
    if (transient > 0) {
      doubts.push_back(
          fmt::format("the start is not in equilibrium, for about {} rows; ingest them "
                      "again with --replace and --skip auto",
                      transient));
    } else if (const auto outlier =
                   import.head.schema.rows == Rows::bins ? outlying_step(kept) : std::nullopt) {
      doubts.push_back(
          fmt::format("the bin at {} {} lies far from all others, and sets the errors; "
                      "if it is cut off or faulty, take it out",
                      step, *outlier));
    }
    if (dropped > 0) {
      doubts.push_back(
          fmt::format("the column {0} goes back, as after a restart, so {1} rows that repeat "
                      "steps are left out; to keep them, give --ignore {0}",
                      step, dropped));
    }
    if (const double factor = repeats.factor(); factor > 1.02) {
      doubts.push_back(
          fmt::format("stretches of rows repeat, as after a restart, so the errors are "
                      "enlarged {:.2f} times",
                      std::sqrt(factor)));
    }
    return doubts;
  }

  Import import;
  Named<double> constants;
  std::uint64_t skip;
  std::vector<RowHistory> histories;
  Repeats repeats;
  std::uint64_t rows = 0;
  std::vector<double> pending = {};  ///< Its rows of the present piece.
  std::vector<double> pending_steps = {};
  double first_step = NAN;
  double furthest_step = NAN;
  bool catching_up = false;
  std::uint64_t dropped = 0;
  Extreme lowest = {HUGE_VAL, 0};
  Extreme highest = {-HUGE_VAL, 0};
};

}  // namespace fixscale
