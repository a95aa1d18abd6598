#include "report/page.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "fixscale/internal/classes.hpp"
#include "output/fit_output.hpp"
#include "output/ladder_output.hpp"
#include "output/line_output.hpp"
#include "output/material_output.hpp"
#include "report/diagram.hpp"
#include "report/figures.hpp"

namespace fixscale {

namespace {

constexpr std::size_t kMostWarnings = 100;
constexpr std::size_t kMostCalls = 200;
// Of a scan. With more, the page has only the diagram and its table.
constexpr std::size_t kMostSeriesInFull = 12;

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.45 sans-serif; color: #111; background: #fff; max-width: 1160px; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 2px solid #111; margin-top: 1.6em }
.table { overflow-x: auto; margin: .6em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .15em 1.4em .15em 0; vertical-align: top }
th { border-bottom: 1px solid #111 }
figure { display: inline-block; margin: .4em 0; max-width: 100% }
svg { max-width: 100%; height: auto; display: block }
figure button:first-of-type { margin-left: 84px }
.warnings { color: #8a3800 }
@media print { button { display: none } }
</style>
<script>
function save(button, kind) {
  const svg = button.parentNode.querySelector("svg");
  const numbers = button.parentNode.querySelector("template").content.textContent;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(kind == "svg"
    ? new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"})
    : new Blob([numbers], {type: "text/csv"}));
  link.download = svg.firstChild.textContent.replace(/[^\p{L}\p{N}]+/gu, "-") + "." + kind;
  link.click();
}
</script>
)";

std::string element(const char* tag, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, html_text(text));
}

std::string table(const std::vector<Row>& rows) {
  std::string html = R"(<div class="table"><table>)";
  for (const Row& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += element(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>";
  }
  return html + "</table></div>\n";
}

/// Draws the plots of one section, and adds their numbers to the page's.
struct Figures {
  std::string section;
  std::string& csv;

  std::string operator()(const std::vector<Plot>& plots) const {
    std::string html;
    for (const Plot& plot : plots) {
      const std::string svg = draw_svg(plot);
      if (svg.empty()) continue;
      const std::string rows = plot_csv(section, plot);
      csv += rows;
      html += "<figure>" + svg + "<template>" + html_verbatim(kPlotCsvHead + rows) + "</template>" +
              R"html(<button onclick="save(this, 'svg')">Save as SVG</button> )html"
              R"html(<button onclick="save(this, 'csv')">Save as CSV</button></figure>)html"
              "\n";
    }
    return html;
  }
};

std::vector<Row> result_rows(const SeriesDigest& digest) {
  std::vector<Row> rows{
      {"L", "β", "measurements", "observable", "standard", "fixed coupling", "gain", "βf"}};
  for (const auto& [size, point] : digest.best) {
    Row start{std::to_string(size), fmt::format("{}", point.point.beta),
              format_count(point.results.measurements, point.results.samples)};
    for (const auto& [name, fixed] : point.results.fixed) {
      Row& row = rows.emplace_back(std::exchange(start, Row(3)));
      row.insert(row.end(), {name, format_estimate(*find_named(point.results.standard, name)),
                             format_estimate(fixed.estimate), format_gain(fixed),
                             format_estimate(fixed.beta_f)});
    }
  }
  return rows;
}

std::vector<Row> lambda_rows(const SeriesDigest& digest) {
  std::map<std::string, Row> known;
  for (const auto& [size, point] : digest.best) {
    for (const auto& [name, fixed] : point.results.fixed) {
      if (fixed.combination.lambda.empty()) continue;
      known[name] = {
          name, format_lambda(fixed.combination), fmt::format("{:.7g}", fixed.combination.target),
          point.results.lambda_size ? fmt::format("L = {}", *point.results.lambda_size) : "--fix"};
      if (!fixed.combination.mu.empty())
        known[name][1] += "; rescaled with μ = " + format_sum(fixed.combination.mu);
    }
  }
  std::vector<Row> rows{{"observable", "combination λ", "target", "from"}};
  for (const auto& [name, row] : known) rows.push_back(row);
  return rows;
}

std::string literature_table(const JointFit& fit) {
  const auto shown = [](const Fitted& value) {
    return value.error > 0 ? format_fitted(value) : fmt::format("{:.6g}", value.value);
  };
  std::vector<Row> rows{
      {"source", "ν", "η"},
      {"this study", format_fitted(fit.exponents.nu), format_fitted(fit.exponents.eta)}};
  for (const Published& one : class_named(fit.universality).published)
    rows.push_back({one.source, shown(one.nu), shown(one.eta)});
  return rows.size() > 2 ? table(rows) : "";
}

std::string fit_section(const JointFit& fit, std::string& csv) {
  const Exponents& exponents = fit.exponents;
  const Figures figures{title_of(fit), csv};
  const std::string html =
      element("h2", (has_power_law(exponents) ? "Exponents: " : "Transition: ") + title_of(fit)) +
      element("p", fmt::format("Kind of transition: {}.", name_of(exponents.transition))) +
      table(exponent_rows(fit, true));
  if (exponents.trials.empty())
    return html + element("p", basis_of(exponents)) + figures(fit_plots(fit));
  return html + element("p", basis_of(exponents)) +
         (fit.series.size() > 1 ? table(series_rows(fit)) : "") + literature_table(fit) +
         table(budget_rows(fit)) +
         figures(exponents.held ? std::vector<Plot>() : min_size_plots(fit)) +
         element("h3", "The fit") + figures(fit_plots(fit));
}

std::string warning_list(const std::vector<std::string>& warnings) {
  if (warnings.empty()) return element("p", "No warnings.");
  std::string html = R"(<ul class="warnings">)";
  for (std::size_t i = 0; i < std::min(warnings.size(), kMostWarnings); ++i)
    html += element("li", warnings[i]);
  if (warnings.size() > kMostWarnings)
    html += element("li", "There are more; 'fixscale query' gives all.");
  return html + "</ul>\n";
}

std::string series_section(const JointFit& fit, std::size_t series, const SeriesDigest& digest,
                           std::string& csv) {
  const Figures figures{format_series(fit.series[series]), csv};
  const std::string thermal =
      element("h3", "Against " + (digest.control.empty() ? "the temperature" : digest.control)) +
      figures(thermal_plots(digest));
  return element("h2", format_series(fit.series[series])) + thermal +
         element("h3", "At fixed coupling") +
         element("p", "For each size, the point with the smallest error.") +
         table(result_rows(digest)) + table(lambda_rows(digest)) +
         figures({gain_plot(digest), binning_plot(digest)}) + element("h3", "Couplings") +
         figures(crossing_plots(digest, fit.exponents.nu, fit.exponents.beta_c[series]));
}

std::string ladder_section(const Status& status, const Series& series, std::string& csv) {
  const auto index =
      static_cast<std::size_t>(std::ranges::find(status.series, series) - status.series.begin());
  const std::vector<Row> rows = ladder_rows(status, index);
  if (rows.empty()) return "";
  return element("h3", "Tempering") + table(rows) +
         Figures{format_series(series), csv}(ladder_plots(status, index));
}

std::string diagram_section(const StudyFit& fit, std::size_t warnings, std::string& csv) {
  const std::vector<LinePoint> line = line_of(fit);
  return element("h2", "Phase diagram") + Figures{"Phase diagram", csv}(diagram_plots(line)) +
         (warnings > 0 ? R"(<p class="warnings">There are <a href="#warnings">warnings</a>.</p>)"
                       : "") +
         table(line_rows(line, &fit)) +
         (line.size() > kMostSeriesInFull
              ? element("p", "For the fit and the curves of some values, name them with --param.")
              : "");
}

std::string provenance(const Status& status, const std::string& command) {
  std::vector<Row> rows{{"shard", "seed", "started", "version", "hardware", "command"}};
  for (const ShardStatus& shard : status.shards) {
    for (const Call& call : shard.calls) {
      if (rows.size() > kMostCalls) break;
      rows.push_back({shard.name(), std::to_string(shard.seed), call.started, call.version,
                      call.hardware, call.command});
    }
  }

  return element("h2", "Provenance") +
         element("p", fmt::format("Made by fixscale {} with: {}", version(), command)) +
         table(rows);
}

}  // namespace

Page make_page(const Study& study, Query query, const FitOptions& options, const std::string& name,
               const std::string& command) {
  const StudyFit fit = study.fit(query, options);
  std::vector<std::string> warnings;
  const auto note = [&](const std::string& warning) {
    if (warnings.size() <= kMostWarnings && std::ranges::count(warnings, warning) == 0)
      warnings.push_back(warning);
  };
  for (const Warning& warning : leading_warnings(fit)) note(format_warning(warning));
  std::vector<JointFit> fits = leading_fits(fit);
  for (const JointFit& one : fits) {
    for (const Warning& warning : one.exponents.warnings) note(format_warning(warning));
  }
  const bool has_t_c_plan = study.contents().is_scan;
  const bool has_diagram = is_a_scan(fit) || (has_t_c_plan && fit.series.size() > 1);
  if (has_diagram && fit.series.size() > kMostSeriesInFull) fits.clear();
  std::map<std::string, SeriesDigest> digests;
  query.request.plots = true;
  if (!fits.empty()) {
    study.query(query, [&](const PointResults& point) {
      digests[format_series(point.point.series)].add(point);
      // A plan for T_c does not serve the results at fixed coupling, and its fits tell of its
      // points.
      if (has_t_c_plan) return;
      for (const Warning& warning : point.results.diagnostics) note(format_warning(warning));
    });
  }
  const Status status = study.status();
  const std::string title = "fixscale: " + name;
  std::string html = kHead + element("title", title) + "</head><body>" + element("h1", title) +
                     element("p", fmt::format("State of the study: {}, {:.0f}% done.",
                                              name_of(status.state), 100 * status.fraction));
  if (std::ranges::any_of(series_of(fit), has_units)) html += element("p", kClassicalSpins);
  std::string csv = kPlotCsvHead;
  if (has_diagram) html += diagram_section(fit, warnings.size(), csv);
  html += "<h2 id=\"warnings\">Warnings</h2>\n" + warning_list(warnings);
  for (const JointFit& one : fits) html += fit_section(one, csv);
  for (const JointFit& one : fits) {
    for (std::size_t s = 0; s < one.series.size(); ++s) {
      html += series_section(one, s, digests[format_series(one.series[s])], csv);
      html += ladder_section(status, one.series[s], csv);
    }
  }
  html += provenance(status, command) + "</body></html>\n";
  return {html, !warnings.empty(), fit.lost_chains, csv};
}

}  // namespace fixscale
