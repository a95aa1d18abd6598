#include "fit_output.hpp"

#include <fmt/format.h>

#include <ostream>

#include "json.hpp"

namespace fixscale {
namespace {

Estimate as_estimate(const std::optional<Fitted>& fitted) {
  return fitted ? Estimate{fitted->value, fitted->error, {}, {}} : Estimate{};
}

void write_table(const SeriesFit& fit, bool with_trials, std::ostream& out) {
  for (const ExponentField& field : kExponentFields) {
    for (const Scan& scan : (fit.exponents.*field.member).scans) {
      if (!with_trials || scan.weight == 0) continue;
      out << fmt::format("{} from {}: {}, weight {:.2f}\n", field.name, scan.observable,
                         format_estimate(as_estimate(scan.result)), scan.weight);
      for (const std::string& line : align(trial_rows(scan))) out << "  " << line << '\n';
    }
  }
  out << '\n' << printable(format_series(fit.series)) << ": exponents\n";
  for (const std::string& line : align(summary_rows(fit.exponents))) out << "  " << line << '\n';
}

Json json_of(const Fitted& fitted) {
  return {{"value", fitted.value},
          {"error", fitted.error},
          {"statistical", fitted.statistical},
          {"systematic", fitted.systematic}};
}

Json json_of(const Exponent& exponent) {
  if (!exponent.result) return {};
  Json json = json_of(*exponent.result);
  for (const Scan& scan : exponent.scans) {
    Json source = json_of(scan.result);
    source["weight"] = scan.weight;
    for (const Trial& trial : scan.trials) {
      source["fits"].push_back({{"min_size", trial.min_size},
                                {"corrections", trial.corrections},
                                {"value", trial.value},
                                {"error", trial.error},
                                {"chi2", trial.chi2},
                                {"dof", trial.dof},
                                {"weight", trial.weight},
                                {"chosen", &trial == &scan.trials[scan.chosen]}});
    }
    json["from"][scan.observable] = std::move(source);
  }
  return json;
}

void write_json(const std::vector<SeriesFit>& fits, std::ostream& out) {
  Json json{{"schema", kJsonSchema}, {"series", Json::array()}};
  for (const SeriesFit& fit : fits) {
    Json series = json_of(fit.series);
    series["omega"] = or_null(fit.exponents.omega);
    series["warnings"] = fit.exponents.warnings;
    for (const ExponentField& field : kExponentFields) {
      series[field.name] = json_of(fit.exponents.*field.member);
    }
    json["series"].push_back(std::move(series));
  }
  out << dump(json) << '\n';
}

void write_csv(const std::vector<SeriesFit>& fits, std::ostream& out) {
  out << "model,parameters,dim,update,quantity,value,error,statistical,systematic\n";
  for (const auto& [series, exponents, lost] : fits) {
    for (const ExponentField& field : kExponentFields) {
      const std::optional<Fitted>& result = (exponents.*field.member).result;
      out << fmt::format("{},{},{},{},{},{}\n", csv_text(series.model),
                         csv_text(format_parameters(series)), series.dim, csv_text(series.update),
                         field.name,
                         result ? fmt::format("{},{},{},{}", result->value, result->error,
                                              result->statistical, result->systematic)
                                : ",,,");
    }
  }
}

void write_latex(const std::vector<SeriesFit>& fits, std::ostream& out) {
  out << "\\begin{tabular}{llll}\n\\hline\nseries";
  for (const ExponentField& field : kExponentFields) out << " & $" << field.latex << '$';
  out << " \\\\\n\\hline\n";
  for (const SeriesFit& fit : fits) {
    out << latex_text(format_series(fit.series));
    for (const ExponentField& field : kExponentFields) {
      out << " & " << latex_estimate(as_estimate((fit.exponents.*field.member).result));
    }
    out << " \\\\\n";
  }
  out << "\\hline\n\\end{tabular}\n";
}

}  // namespace

std::vector<Row> summary_rows(const Exponents& exponents) {
  std::vector<Row> rows{{"", "value", "statistical", "systematic"}};
  for (const ExponentField& field : kExponentFields) {
    const std::optional<Fitted>& result = (exponents.*field.member).result;
    rows.push_back({field.name, format_estimate(as_estimate(result)),
                    result ? fmt::format("{:.2g}", result->statistical) : "-",
                    result ? fmt::format("{:.2g}", result->systematic) : "-"});
  }
  return rows;
}

std::vector<Row> trial_rows(const Scan& scan) {
  std::vector<Row> rows{{"from L", "corrections", "value", "chi2/dof", "weight", ""}};
  for (const Trial& trial : scan.trials) {
    rows.push_back({std::to_string(trial.min_size),
                    trial.corrections.empty()
                        ? "none"
                        : fmt::format("L^-{:.3g}", fmt::join(trial.corrections, " L^-")),
                    format_estimate({trial.value, trial.error, {}, {}}),
                    fmt::format("{:.1f}/{}", trial.chi2, trial.dof),
                    trial.weight > 0 ? fmt::format("{:.2f}", trial.weight) : "-",
                    &trial == &scan.trials[scan.chosen] ? "chosen" : ""});
  }
  return rows;
}

void write_fits(const std::vector<SeriesFit>& fits, const std::string& format, std::ostream& out) {
  if (format == "json") {
    write_json(fits, out);
  } else if (format == "csv") {
    write_csv(fits, out);
  } else if (format == "latex") {
    write_latex(fits, out);
  } else {
    for (const SeriesFit& fit : fits) write_table(fit, format == "table", out);
  }
}

}  // namespace fixscale
