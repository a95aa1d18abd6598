#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "commands.hpp"
#include "figures.hpp"
#include "fit_output.hpp"
#include "fixscale/engine/run.hpp"
#include "fixscale/engine/status.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kMostWarnings = 100;
constexpr std::size_t kMostCalls = 200;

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
figure button { margin-left: 84px }
.warnings { color: #8a3800 }
@media print { button { display: none } }
</style>
<script>
function save(button) {
  const svg = button.previousElementSibling;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"}));
  link.download = svg.firstChild.textContent.replace(/[^\p{L}\p{N}]+/gu, "-") + ".svg";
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

std::string figures(const std::vector<Plot>& plots) {
  std::string html;
  for (const Plot& plot : plots) {
    if (const std::string svg = draw_svg(plot); !svg.empty()) {
      html += "<figure>" + svg + "<button onclick=\"save(this)\">Save as SVG</button></figure>\n";
    }
  }
  return html;
}

std::vector<Row> result_rows(const SeriesDigest& digest) {
  std::vector<Row> rows{
      {"L", "β", "measurements", "observable", "standard", "fixed coupling", "gain", "βf"}};
  for (const auto& [size, point] : digest.best) {
    Row start{std::to_string(size), fmt::format("{}", point.point.beta),
              format_count(point.results.measurements, point.results.samples)};
    for (const auto& [name, fixed] : point.results.fixed) {
      Row& row = rows.emplace_back(std::exchange(start, Row(3)));
      row.insert(row.end(), {name, format_estimate(*find_named(point.results.standard, name)),
                             format_estimate(fixed.estimate), format_gain(fixed.gain),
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
          name, format_lambda(fixed.combination.lambda),
          fmt::format("{:.7g}", fixed.combination.target),
          point.results.lambda_size ? fmt::format("L = {}", *point.results.lambda_size) : "--fix"};
    }
  }
  std::vector<Row> rows{{"observable", "combination λ", "target", "from"}};
  for (const auto& [name, row] : known) rows.push_back(row);
  return rows;
}

std::string fits_section(const Exponents& exponents) {
  std::string html;
  for (const ExponentField& field : kExponentFields) {
    for (const Scan& scan : (exponents.*field.member).scans) {
      if (scan.weight == 0) continue;
      html += element("h4", fmt::format("{} from {}, weight {:.2f}", field.symbol, scan.observable,
                                        scan.weight)) +
              figures(scan_plots(scan, field.member == &Exponents::beta_c)) +
              "<details><summary>All fits</summary>" + table(trial_rows(scan)) + "</details>\n";
    }
  }
  return html.empty() ? html : element("h3", "Scaling fits") + html;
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

std::string series_section(const SeriesFit& fit, const SeriesDigest& digest) {
  return element("h2", format_series(fit.series)) + table(summary_rows(fit.exponents)) +
         element("h3", "Results") +
         element("p", "For each size, the point with the smallest error.") +
         table(result_rows(digest)) + table(lambda_rows(digest)) +
         figures({gain_plot(digest), binning_plot(digest)}) + element("h3", "Couplings") +
         figures(crossing_plots(digest, fit.exponents)) + fits_section(fit.exponents);
}

std::string provenance(const Status& status, const Arguments& arguments) {
  std::vector<Row> rows{{"shard", "seed", "started", "version", "hardware", "command"}};
  for (const ShardStatus& shard : status.shards) {
    for (const Call& call : shard.calls) {
      if (rows.size() > kMostCalls) break;
      rows.push_back({shard.shard.name(), std::to_string(shard.shard.seed), call.started,
                      call.version, call.hardware, call.command});
    }
  }
  std::string command = "fixscale report";
  for (const std::string& word : arguments.words()) command += " " + shell_word(word);
  return element("h2", "Provenance") +
         element("p", fmt::format("Made by fixscale {} with: {}", version(), command)) +
         table(rows);
}

/// A failed write leaves an earlier report as it was.
void write_file(const std::filesystem::path& file, const std::string& text) {
  std::error_code error;
  const auto kind = std::filesystem::symlink_status(file, error).type();
  const bool replace =
      kind == std::filesystem::file_type::regular || kind == std::filesystem::file_type::not_found;
  const std::filesystem::path fresh = replace ? file.string() + ".new" : file.string();
  std::ofstream out(fresh, std::ios::binary);
  out << text;
  out.close();
  if (out.fail() || (replace && std::rename(fresh.c_str(), file.c_str()) != 0)) {
    const std::string reason = std::generic_category().message(errno);
    if (replace) std::filesystem::remove(fresh, error);
    throw StoreError(fmt::format("cannot write {}: {}", file.string(), reason));
  }
}

int run_report(const Arguments& arguments, const Context& context) {
  Query query = parse_query(arguments);
  query.request.plots = true;
  const FitOptions options = parse_fit(arguments);
  const std::filesystem::path file = arguments.text("output").value_or("report.html");
  const std::filesystem::path folder =
      std::filesystem::absolute(file.empty() ? "." : file).parent_path();
  if (file.empty() || std::filesystem::is_directory(file) ||
      !std::filesystem::is_directory(folder) || file.extension() == ".h5") {
    throw InputError(
        fmt::format("--output: '{}' is no place for a report; name an .html file in an "
                    "existing folder",
                    file.string()));
  }
  const Study study(arguments.positional()[0]);
  require_a_point(study, query);
  const Status status = read_status(study);

  std::vector<std::pair<Series, SeriesDigest>> digests;
  std::vector<std::string> warnings = study.warnings();
  const std::vector<SeriesFit> fits =
      fit_study(study, query, options, [&](const PointResults& point) {
        if (digests.empty() || digests.back().first != point.point.series) {
          digests.emplace_back(point.point.series, SeriesDigest());
        }
        digests.back().second.add(point);
        for (const std::string& warning : point.results.warnings) {
          if (warnings.size() <= kMostWarnings)
            warnings.push_back(format_place(point.point) + ": " + warning);
        }
      });

  const std::string title = "fixscale: " + arguments.positional()[0];
  std::string html = kHead + element("title", title) + "</head><body>" + element("h1", title) +
                     element("p", fmt::format("State of the study: {}, {:.0f}% done.",
                                              name_of(status.state), 100 * status.fraction));
  int code = kDone;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    html += series_section(fits[i], digests[i].second);
    for (const std::string& warning : fits[i].exponents.warnings) {
      if (std::ranges::find(warnings, warning) == warnings.end())
        warnings.insert(warnings.begin(), warning);
    }
    if (fits[i].lost_chains) code = kFailed;
  }
  write_file(file, html + element("h2", "Warnings") + warning_list(warnings) +
                       provenance(status, arguments) + "</body></html>\n");
  context.err << fmt::format("fixscale: wrote {}{}\n", printable(file.string()),
                             warnings.empty() ? "" : "; it has warnings");
  return code;
}

}  // namespace

Command report_command() {
  Options options = fit_options();
  options.insert(options.begin(), {"output,o", "FILE", "default: report.html"});
  return {"report",
          "STUDY",
          "Write one HTML file with tables, plots and fits, also while a study runs.",
          "fixscale report cubic -o report.html",
          options,
          run_report};
}

}  // namespace fixscale
