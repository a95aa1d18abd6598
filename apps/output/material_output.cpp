#include "output/material_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "fixscale/internal/classes.hpp"
#include "output/text.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kMostShownShells = 10;

template <class Numbers>
std::string format_vector(Numbers numbers) {
  for (double& number : numbers) number = std::round(1e3 * number) / 1e3 + 0.0;
  return fmt::format("({})", fmt::join(numbers, ", "));
}

std::vector<Row> sublattice_rows(const MaterialSummary& summary) {
  std::vector<Row> rows{{"sublattice", "sites", "moment", "neighbours", "sign in M"}};
  for (const MaterialSummary::Site& site : summary.sites) {
    const std::string sign =
        site.weight ? (*site.weight == 0 ? "0" : (*site.weight > 0 ? "+" : "-")) : "";
    const auto is_alike = [&](const MaterialSummary::Site& other) {
      return other.sublattice == site.sublattice && other.neighbours == site.neighbours &&
             other.weight == site.weight;
    };
    if (&*std::ranges::find_if(summary.sites, is_alike) != &site) continue;
    rows.push_back({site.sublattice, std::to_string(std::ranges::count_if(summary.sites, is_alike)),
                    site.moment > 0 ? fmt::format("{:.3g}", site.moment) : "-",
                    std::to_string(site.neighbours), sign});
  }
  return rows;
}

std::vector<Row> shell_rows(const MaterialSummary& summary) {
  using Shell = MaterialSummary::Shell;
  const bool has_tensors = std::ranges::any_of(
      summary.shells, [](const Shell& shell) { return shell.moriya + shell.tensor > 0; });
  std::vector<Row> rows{{"between", "distance", "neighbours", "J", "spread"}};
  if (has_tensors) rows[0].insert(rows[0].end(), {"|D|", "tensor"});
  for (const Shell& shell :
       std::span(summary.shells).first(std::min(summary.shells.size(), kMostShownShells))) {
    rows.push_back({shell.from + " " + shell.to, fmt::format("{:.4g}", shell.distance),
                    fmt::format("{:.3g}", shell.neighbours), fmt::format("{:.5g}", shell.mean),
                    fmt::format("{:.2g}", shell.most - shell.least)});
    if (has_tensors)
      rows.back().insert(rows.back().end(), {fmt::format("{:.3g}", shell.moriya),
                                             fmt::format("{:.3g}", shell.tensor)});
  }
  return rows;
}

/// Each term of a sublattice once.
std::vector<Row> anisotropy_rows(const MaterialSummary& summary) {
  std::vector<Row> rows{{"anisotropy of", "K", "power", "axis"}};
  for (const MaterialSummary::Anisotropy& term : summary.anisotropies) {
    const Row row{
        std::ranges::find(summary.sites, term.site, &MaterialSummary::Site::name)->sublattice,
        fmt::format("{:.5g}", term.constant), std::to_string(term.power), format_vector(term.axis)};
    if (std::ranges::count(rows, row) == 0) rows.push_back(row);
  }
  return rows;
}

std::string class_in_words(const MaterialSummary& summary) {
  const UniversalityClass known = class_named(summary.universality);
  if (known.name.empty()) return "not known";
  if (!known.caveat.empty()) return known.name + ": " + known.caveat;
  if (summary.crossover_size.value_or(0) < 4) return known.name;
  return fmt::format("{}, but only beyond L = {:.0f}, since the anisotropy is weak", known.name,
                     summary.crossover_size.value_or(0));
}

std::string box_in_words(const MaterialSummary& summary) {
  const Series& series = summary.series;
  std::vector<std::string> vectors(summary.vectors.size());
  std::ranges::transform(summary.vectors, vectors.begin(), format_vector<std::vector<double>>);
  return fmt::format("{} cells along {}",
                     fmt::join(words_of_axes(series.shape, series.dim, "L"), ", "),
                     fmt::join(vectors, ", "));
}

std::vector<Row> expectation_rows(const MaterialSummary& summary) {
  std::vector<Row> rows{
      {"order", summary.order}, {"symmetry", summary.symmetry}, {"class", class_in_words(summary)}};
  if (summary.axis)
    rows[1][1] +=
        (summary.symmetry == "easy axis" ? " along " : " across ") + format_vector(*summary.axis);
  if (summary.mean_field_temperature)
    rows.push_back(
        {"mean-field T_c", fmt::format("{:.4g}{}, an upper bound", *summary.mean_field_temperature,
                                       has_units(summary.series) ? " K" : "")});
  rows.push_back({"box", box_in_words(summary)});
  if (const std::optional<MaterialSummary::Cost>& cost = summary.cost)
    rows.push_back(
        {"cost",
         fmt::format(
             "{:.3g} CPU s for 1e9 spin updates; {:.1f} MB for a chain of {} sites, at L = {}",
             1e9 * cost->seconds, cost->bytes / 0x1p20, cost->sites, cost->size)});
  return rows;
}

}  // namespace

void write_units(const std::vector<Series>& series, const Context& context) {
  if (std::ranges::any_of(series, has_units))
    context.out << '\n' << paragraph(kClassicalSpins, context.columns) << std::flush;
}

void write_material(const Material& material, const MaterialSummary& summary,
                    const Context& context) {
  const auto table = [&](const std::vector<Row>& rows) {
    context.out << indented_table(rows, context.columns) << '\n';
  };
  const std::size_t sites = summary.sites.size();
  context.out << paragraph(
      fmt::format("{}: {} magnetic site{} a cell, in {} dimensions", material.lattice.name, sites,
                  sites == 1 ? "" : "s", material.lattice.dim),
      context.columns);
  table({{"format", material.format},
         {"convention", material.convention},
         {"energy", "-J s.s' for each pair once, and -K (s.axis)^power; |s| = 1"}});
  table(sublattice_rows(summary));
  context.out << indented_table(shell_rows(summary), context.columns);
  if (summary.shells.size() > kMostShownShells)
    context.out << fmt::format("  and {} more, up to the distance {:.4g}\n",
                               summary.shells.size() - kMostShownShells,
                               summary.shells.back().distance);
  context.out << '\n';
  if (!summary.anisotropies.empty()) table(anisotropy_rows(summary));
  context.out << indented_table(expectation_rows(summary), context.columns);
  write_units({summary.series}, context);
}

}  // namespace fixscale
