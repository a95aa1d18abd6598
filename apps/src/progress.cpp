#include "progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>
#include <set>

#include "json.hpp"
#include "text.hpp"

namespace fixscale {
namespace {

using Lines = std::vector<std::string>;

std::string headline(const Progress& progress) {
  if (progress.rows)
    return fmt::format("{} elapsed, {} rows", format_duration(progress.elapsed), *progress.rows);
  std::string line =
      fmt::format("{:.0f}%  {} elapsed, {} left", std::floor(100 * progress.fraction),
                  format_duration(progress.elapsed),
                  progress.seconds_left ? format_duration(*progress.seconds_left) : "?");
  if (progress.points_done > 0) {
    line += fmt::format(", {} of {} points done", progress.points_done, progress.points);
  }
  return line;
}

/// The first observable of each point; for the built-in models that is chi.
std::vector<Row> point_rows(const Progress& progress) {
  const auto differs = [&](auto part) {
    return std::ranges::any_of(progress.shown, [&](const PointResults& point) {
      return point.point.*part != progress.shown[0].point.*part;
    });
  };
  const bool many_series = differs(&Point::series);
  const bool many_betas = differs(&Point::beta);
  std::vector<Row> rows;
  for (const PointResults& point : progress.shown) {
    if (point.results.fixed.empty()) continue;
    const auto& [name, fixed] = point.results.fixed.front();
    if (rows.empty()) rows.push_back({"L", name, "fixed coupling", "gain", "beta_f", "lambda"});
    std::string place = std::to_string(point.point.size);
    if (many_betas) place += fmt::format(" at {}", point.point.beta);
    if (many_series) place += " " + printable(format_series(point.point.series));
    rows.push_back({place,
                    point.results.measurements == 0
                        ? "thermalising"
                        : format_estimate(*find_named(point.results.standard, name)),
                    format_estimate(fixed.estimate), format_gain(fixed.gain),
                    format_estimate(fixed.beta_f), format_lambda(fixed.combination.lambda)});
  }
  return rows;
}

Lines warning_lines(const Progress& progress) {
  Lines lines;
  for (const PointResults& point : progress.shown) {
    if (point.results.measurements == 0) continue;
    for (const std::string& warning : point.results.warnings) {
      lines.push_back(
          printable(fmt::format("warning: {}: {}", format_place(point.point), warning)));
    }
  }
  return lines;
}

/// Only notices.
class Quiet : public Observer {
 public:
  explicit Quiet(const Context& context) : context_(context) {}

  [[nodiscard]] std::optional<double> interval() const override { return std::nullopt; }
  void progress(const Progress& /*progress*/) override {}
  void notice(const std::string& message) override {
    emit("fixscale: " + printable(message) + '\n');
  }

 protected:
  void emit(const std::string& text) const { context_.err << text << std::flush; }
  [[nodiscard]] const Context& context() const { return context_; }

 private:
  const Context& context_;
};

/// For a log. Reports thin out as the run ages, so that weeks give a file of modest size.
class Plain : public Quiet {
 public:
  using Quiet::Quiet;

  [[nodiscard]] std::optional<double> interval() const override { return interval_; }
  void progress(const Progress& progress) override {
    interval_ = std::clamp(progress.elapsed / 4, 2.0, 1800.0);
    std::string text = "progress: " + headline(progress) + '\n';
    for (const std::string& line : align(point_rows(progress))) text += "  " + line + '\n';
    const Lines warnings = warning_lines(progress);
    for (const std::string& line : warnings) {
      if (!standing_.contains(line)) text += line + '\n';
    }
    standing_ = {warnings.begin(), warnings.end()};
    emit(text);
  }

 private:
  std::atomic<double> interval_ = 2;
  std::set<std::string> standing_;
};

/// Redraws itself in place.
class Live : public Quiet {
 public:
  using Quiet::Quiet;

  [[nodiscard]] std::optional<double> interval() const override { return 0.25; }
  void progress(const Progress& progress) override {
    constexpr std::size_t kBar = 24;
    const auto filled = static_cast<std::size_t>(std::clamp(progress.fraction, 0.0, 1.0) * kBar);
    Lines lines{fmt::format("[{:.<{}}] {}", std::string(filled, '#'), kBar, headline(progress))};
    for (const Lines& more : {align(point_rows(progress)), warning_lines(progress)}) {
      lines.insert(lines.end(), more.begin(), more.end());
    }
    // A line that wrapped or scrolled away could not be taken back.
    const TerminalSize size = context().terminal().value_or(TerminalSize{});
    lines.resize(std::min(lines.size(), size.rows - 1));
    std::string text = erasure();
    for (const std::string& line : lines) text += line.substr(0, size.columns - 1) + '\n';
    drawn_ = lines.size();
    emit(text);
  }
  void notice(const std::string& message) override {
    emit(erasure());
    drawn_ = 0;
    Quiet::notice(message);
  }

 private:
  [[nodiscard]] std::string erasure() const {
    return drawn_ == 0 ? "" : fmt::format("\r\x1b[{}A\x1b[J", drawn_);
  }

  std::size_t drawn_ = 0;
};

class JsonLines : public Quiet {
 public:
  using Quiet::Quiet;

  [[nodiscard]] std::optional<double> interval() const override { return 1; }
  void progress(const Progress& progress) override {
    Json json{{"schema", kJsonSchema},
              {"elapsed", progress.elapsed},
              {"fraction", progress.fraction},
              {"seconds_left", or_null(progress.seconds_left)},
              {"points_done", progress.points_done},
              {"points_total", progress.points},
              {"points", Json::array()}};
    if (progress.rows) json["rows"] = *progress.rows;
    for (const PointResults& point : progress.shown) json["points"].push_back(json_of(point));
    emit(dump(json) + '\n');
  }
  void notice(const std::string& message) override {
    emit(dump({{"schema", kJsonSchema}, {"notice", message}}) + '\n');
  }
};

}  // namespace

std::unique_ptr<Observer> make_observer(const std::string& style, const Context& context) {
  if (style == "none") return std::make_unique<Quiet>(context);
  if (style == "json") return std::make_unique<JsonLines>(context);
  if (style == "auto" && context.terminal()) return std::make_unique<Live>(context);
  return std::make_unique<Plain>(context);
}

}  // namespace fixscale
