#include "results_output.hpp"

#include <fmt/format.h>

#include <memory>
#include <ostream>

#include "json.hpp"
#include "text.hpp"

namespace fixscale {
namespace {

class Writer {
 public:
  virtual ~Writer() = default;
  virtual void write(const PointResults& point, std::ostream& out) = 0;
  virtual void finish(std::ostream& /*out*/) {}
};

class TableWriter : public Writer {
 public:
  explicit TableWriter(std::optional<double> at_beta) : at_beta_(at_beta) {}

  void write(const PointResults& point, std::ostream& out) override {
    const Results& results = point.results;
    out << (first_ ? "" : "\n") << printable(format_series(point.point.series)) << ", "
        << format_place(point.point) << ": " << results.measurements << " measurements"
        << (results.samples ? fmt::format(" of {} samples, ", *results.samples) : ", ")
        << fmt::format("{:.3g}", point.effort.cpu_seconds) << " CPU s\n";
    first_ = false;
    std::vector<Row> rows{{"", at_beta_ ? fmt::format("at beta = {}", *at_beta_) : "standard",
                           "fixed coupling", "gain", "beta_f", "lambda"}};
    for (const auto& [name, standard] : results.standard) {
      Row& row = rows.emplace_back(Row{name, format_estimate(standard)});
      if (const FixedEstimate* const fixed = find_named(results.fixed, name)) {
        row.insert(row.end(),
                   {format_estimate(fixed->estimate), format_gain(fixed->gain),
                    format_estimate(fixed->beta_f), format_lambda(fixed->combination.lambda)});
      }
    }
    for (const std::string& line : align(rows)) out << "  " << line << '\n';
    std::vector<std::string> taus;
    for (const auto& [name, tau] : results.tau_int) {
      if (tau) taus.push_back(fmt::format("{} {:.3g}", name, *tau));
    }
    if (!taus.empty()) {
      out << fmt::format("  tau_int in measurements, {} updates apart: {}\n",
                         point.effort.cadence.measure_every, fmt::join(taus, ", "));
    }
  }

 private:
  std::optional<double> at_beta_;
  bool first_ = true;
};

class JsonWriter : public Writer {
 public:
  JsonWriter(ResultsFormat format, std::optional<double> at_beta, std::ostream& out)
      : format_(std::move(format)), at_beta_(at_beta) {
    out << R"({"schema":)" << kJsonSchema << R"(,"points":[)";
  }

  void write(const PointResults& point, std::ostream& out) override {
    Json json = json_of(point);
    if (at_beta_) json["at_beta"] = *at_beta_;
    if (format_.covariance) json["covariance"] = covariance_json(point.results);
    if (format_.jackknife) json["jackknife"] = jackknife_json(point.results);
    out << (first_ ? "\n" : ",\n") << dump(json);
    first_ = false;
  }
  void finish(std::ostream& out) override { out << "\n]}\n"; }

 private:
  ResultsFormat format_;
  std::optional<double> at_beta_;
  bool first_ = true;
};

class CsvWriter : public Writer {
 public:
  CsvWriter(std::optional<double> at_beta, std::ostream& out) : at_beta_(at_beta) {
    out << "model,parameters,dim,update,L,beta,measurements,quantity,value,error,fixed_value,"
           "fixed_error,gain,beta_f,beta_f_error,target,lambda,at_beta\n";
  }

  void write(const PointResults& point, std::ostream& out) override {
    const Series& series = point.point.series;
    const std::string start =
        fmt::format("{},{},{},{},{},{},{}", csv_text(series.model),
                    csv_text(format_parameters(series)), series.dim, csv_text(series.update),
                    point.point.size, point.point.beta, point.results.measurements);
    const FixedEstimate none;
    for (const auto& [name, standard] : point.results.standard) {
      const FixedEstimate* const found = find_named(point.results.fixed, name);
      const FixedEstimate& fixed = found != nullptr ? *found : none;
      std::vector<std::string> lambda;
      for (const auto& [coupling, weight] : fixed.combination.lambda) {
        lambda.push_back(fmt::format("{}={}", coupling, weight));
      }
      out << start << ',' << csv_text(name);
      for (const std::optional<double> number :
           {standard.value, standard.error, fixed.estimate.value, fixed.estimate.error, fixed.gain,
            fixed.beta_f.value, fixed.beta_f.error,
            lambda.empty() ? std::nullopt : std::optional(fixed.combination.target)}) {
        out << ',' << csv_number(number);
      }
      out << ',' << csv_text(fmt::format("{}", fmt::join(lambda, ","))) << ','
          << csv_number(at_beta_) << '\n';
    }
  }

 private:
  std::optional<double> at_beta_;
};

/// One tabular per series, in the manner of the paper's tables.
class LatexWriter : public Writer {
 public:
  void write(const PointResults& point, std::ostream& out) override {
    if (series_ != point.point.series) {
      finish(out);
      series_ = point.point.series;
      out << "% " << printable(format_series(point.point.series))
          << "\n\\begin{tabular}{rllllr}\n\\hline\n"
             "$L$ & $\\beta$ & quantity & standard & fixed coupling & gain \\\\\n\\hline\n";
    }
    std::string place = fmt::format("{} & {}", point.point.size, point.point.beta);
    for (const auto& [name, standard] : point.results.standard) {
      const FixedEstimate* const fixed = find_named(point.results.fixed, name);
      out << fmt::format("{} & {} & {} & {} & {} \\\\\n", place, latex_text(name),
                         latex_estimate(standard),
                         fixed != nullptr ? latex_estimate(fixed->estimate) : "",
                         fixed != nullptr && fixed->gain ? format_gain(fixed->gain) : "");
      place = " &";
    }
    out << "\\hline\n";
  }
  void finish(std::ostream& out) override {
    if (series_) out << "\\end{tabular}\n";
  }

 private:
  std::optional<Series> series_;
};

std::unique_ptr<Writer> make_writer(const ResultsFormat& format, std::optional<double> at_beta,
                                    std::ostream& out) {
  if (format.name == "json") return std::make_unique<JsonWriter>(format, at_beta, out);
  if (format.name == "csv") return std::make_unique<CsvWriter>(at_beta, out);
  if (format.name == "latex") return std::make_unique<LatexWriter>();
  return std::make_unique<TableWriter>(at_beta);
}

}  // namespace

void warn(const Context& context, const std::string& message) {
  context.err << "warning: " + printable(message) + '\n';
}

bool write_results(const Study& study, const Query& query, const ResultsFormat& format,
                   const Context& context) {
  check_query(study, query);
  for (const std::string& warning : study.warnings()) warn(context, warning);
  const std::unique_ptr<Writer> writer = make_writer(format, query.request.at_beta, context.out);
  bool whole = true;
  query_study(study, query, [&](const PointResults& point) {
    writer->write(point, context.out);
    whole = whole && !point.effort.lost_chains;
    for (const std::string& warning : point.results.warnings) {
      warn(context, format_place(point.point) + ": " + warning);
    }
  });
  writer->finish(context.out);
  return whole;
}

}  // namespace fixscale
