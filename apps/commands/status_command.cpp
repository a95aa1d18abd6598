#include <fmt/format.h>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include "commands/commands.hpp"

#include "fixscale/study/json.hpp"
#include "output/ladder_output.hpp"
#include "output/results_output.hpp"

namespace fixscale {
namespace {

std::string format_goal(const PointStatus& point) {
  if (point.share) return fmt::format("{:.0f}% of the time", 100 * *point.share);
  return point.goal ? std::to_string(*point.goal) : "time";
}

void write_status_table(const Status& status, const Context& context) {
  std::ostream& out = context.out;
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
    shards.push_back({shard.name(), name_of(shard.state), std::to_string(shard.seed), call.started,
                      call.version, call.hardware});
  }
  for (const std::string& line : align(shards, context.columns)) out << line << '\n';
  for (std::size_t series = 0; series < status.series.size(); ++series) {
    std::vector<Row> rows{
        {"L", control_of(status.series[series]), "measurements", "goal", "CPU time", "per CPU s"}};
    for (const PointStatus& point : status.points) {
      if (point.series != series) continue;
      const std::optional<double> rate = point.rate();
      rows.push_back({std::to_string(point.size), fmt::format("{}", point.beta),
                      format_count(point.measurements, point.samples), format_goal(point),
                      format_duration(point.cpu_seconds),
                      rate ? fmt::format("{:.3g}", *rate) : "-"});
    }
    out << '\n'
        << paragraph(format_series(status.series[series]), context.columns)
        << indented_table(rows, context.columns, 2);
    if (const std::vector<Row> ladders = ladder_rows(status, series); !ladders.empty())
      out << '\n' << indented_table(ladders, context.columns);
  }
}

void write_status_csv(const Status& status, std::ostream& out) {
  out << "model,parameters,dim,update,L,beta,measurements,goal,cpu_seconds,rate,state\n";
  for (const PointStatus& point : status.points) {
    const Series& series = status.series[point.series];
    out << fmt::format("{},{},{},{},{},{}\n", csv_place({series, point.size, point.beta}),
                       point.measurements, point.goal ? std::to_string(*point.goal) : "",
                       point.cpu_seconds, csv_number(point.rate()), name_of(status.state));
  }
}

class StatusCommand : public Command {
 public:
  StatusCommand()
      : Command({"status", "STUDY",
                 "Tell whether a study is running, finished, stopped or died, and how far it is.",
                 "fixscale status cubic"}) {
    add_format_option(options, {"table", "json", "csv"}, format_);
  }

  int run(const Context& context) override {
    const Status status = study(context).status();
    warn(context, status.warnings);
    if (format_ == "json") {
      context.out << to_json(status) << '\n';
    } else if (format_ == "csv") {
      write_status_csv(status, context.out);
    } else {
      write_status_table(status, context);
    }
    return kDone;
  }

 private:
  std::string format_;
};

}  // namespace

std::unique_ptr<Command> status_command() { return std::make_unique<StatusCommand>(); }

}  // namespace fixscale
