#include <fmt/format.h>

#include <cmath>
#include <ostream>

#include "commands.hpp"
#include "fixscale/engine/status.hpp"
#include "json.hpp"
#include "results_output.hpp"
#include "text.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

/// Measurements per CPU second.
std::optional<double> rate_of(const PointStatus& point) {
  if (point.measurements == 0 || point.cpu_seconds <= 0) return std::nullopt;
  return static_cast<double>(point.measurements) / point.cpu_seconds;
}

void write_status_table(const Study& study, const Status& status, std::ostream& out) {
  out << name_of(status.state);
  if (status.state != RunState::finished) {
    out << fmt::format(": {:.0f}% done, {} left", std::floor(100 * status.fraction),
                       status.seconds_left ? format_duration(*status.seconds_left) : "?");
    if (status.state != RunState::running) out << "; 'fixscale run' resumes it";
  }
  out << "\n\n";
  std::vector<Row> shards{{"shard", "state", "seed", "last start", "version", "hardware"}};
  for (const ShardStatus& shard : status.shards) {
    const Call call = shard.calls.empty() ? Call{} : shard.calls.back();
    shards.push_back({shard.shard.name(), name_of(shard.state), std::to_string(shard.shard.seed),
                      call.started, call.version, call.hardware});
  }
  for (const std::string& line : align(shards)) out << printable(line) << '\n';
  out << '\n';
  std::vector<Row> points{{"series", "L", "beta", "measurements", "goal", "CPU time", "per CPU s"}};
  for (const PointStatus& point : status.points) {
    const std::optional<double> rate = rate_of(point);
    points.push_back(
        {format_series(study.series()[point.series].series), std::to_string(point.size),
         fmt::format("{}", point.beta), format_count(point.measurements, point.samples),
         point.goal ? std::to_string(*point.goal) : "time", format_duration(point.cpu_seconds),
         rate ? fmt::format("{:.3g}", *rate) : "-"});
  }
  for (const std::string& line : align(points)) out << printable(line) << '\n';
}

void write_status_json(const Study& study, const Status& status, std::ostream& out) {
  Json json{{"schema", kJsonSchema},       {"state", name_of(status.state)},
            {"fraction", status.fraction}, {"seconds_left", or_null(status.seconds_left)},
            {"warnings", status.warnings}, {"shards", Json::array()},
            {"points", Json::array()}};
  for (const ShardStatus& shard : status.shards) {
    Json calls = Json::array();
    for (const Call& call : shard.calls) {
      calls.push_back({{"started", call.started},
                       {"version", call.version},
                       {"command", call.command},
                       {"hardware", call.hardware}});
    }
    json["shards"].push_back(
        {{"shard", shard.shard.is_imported() ? Json() : Json(shard.shard.number)},
         {"seed", shard.shard.seed},
         {"state", name_of(shard.state)},
         {"seconds_left", or_null(shard.seconds_left)},
         {"calls", calls}});
  }
  for (const PointStatus& point : status.points) {
    Json entry = json_of(study.series()[point.series].series);
    entry.update({{"L", point.size},
                  {"beta", point.beta},
                  {"measurements", point.measurements},
                  {"goal", or_null(point.goal)},
                  {"cpu_seconds", point.cpu_seconds},
                  {"rate", or_null(rate_of(point))}});
    if (point.samples) entry["samples"] = *point.samples;
    json["points"].push_back(std::move(entry));
  }
  out << dump(json) << '\n';
}

void write_status_csv(const Study& study, const Status& status, std::ostream& out) {
  out << "model,parameters,dim,update,L,beta,measurements,goal,cpu_seconds,rate,state\n";
  for (const PointStatus& point : status.points) {
    const Series& series = study.series()[point.series].series;
    out << fmt::format("{},{},{},{},{},{},{},{},{},{},{}\n", csv_text(series.model),
                       csv_text(format_parameters(series)), series.dim, csv_text(series.update),
                       point.size, point.beta, point.measurements,
                       point.goal ? std::to_string(*point.goal) : "", point.cpu_seconds,
                       csv_number(rate_of(point)), name_of(status.state));
  }
}

int run_status(const Arguments& arguments, const Context& context) {
  const std::string format =
      arguments.get("format", Choice{{"table", "json", "csv"}}).value_or("table");
  const Study study(arguments.positional()[0]);
  const Status status = read_status(study);
  for (const std::string& warning : status.warnings) warn(context, warning);
  if (format == "json") {
    write_status_json(study, status, context.out);
  } else if (format == "csv") {
    write_status_csv(study, status, context.out);
  } else {
    write_status_table(study, status, context.out);
  }
  return kDone;
}

}  // namespace

Command status_command() {
  return {"status",
          "STUDY",
          "Tell whether a study is running, finished, stopped or died, and how far it is.",
          "fixscale status cubic",
          {{"format", "FORMAT", "table (default), json or csv"}},
          run_status};
}

}  // namespace fixscale
