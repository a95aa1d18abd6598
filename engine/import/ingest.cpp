#include "import/ingest.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <chrono>
#include <numeric>
#include <set>

#include "evaluate/imported.hpp"
#include "import/store_imports.hpp"
#include "import/table_reading.hpp"
#include "store/limits.hpp"

namespace fixscale {

namespace {

/// One call. Files are stored together at its end. A single pipe cannot be read again, so it is
/// checkpointed on the way.
class Ingestion {
 public:
  Ingestion(const std::filesystem::path& study, const IngestOptions& options, Observer& observer,
            const std::atomic<bool>& stop)
      : study_(study),
        options_(options),
        observer_(observer),
        stop_(stop),
        tables_(find_tables(options, passed_over_)) {}

  Ingested run() {
    if (!passed_over_.empty()) {
      observer_.warn(
          {"import",
           fmt::format("the pattern passes over {} paths that fit it only in part, such as {}",
                       passed_over_.size(), passed_over_[0])});
    }
    for (; done_ < tables_.size(); ++done_) {
      if (!take(tables_[done_])) return {false, stored_};
    }
    return finish();
  }

 private:
  static constexpr std::size_t kMostWarnings = 10;

  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  bool take(const TableFiles& files) try {
    TableImport::Setting setting{.origin = {}, .of_path = {}, .tables = tables_.size()};
    std::optional<TableReading> reading(std::in_place, files, options_, setting);
    if (!read(*reading)) return false;
    if (options_.find_skip) setting.skips = reading->table->transients();
    std::ranges::copy(setting.skips, std::back_inserter(skips_));
    const bool again = std::reduce(setting.skips.begin(), setting.skips.end()) > 0;
    if (again && !read(reading.emplace(files, options_, setting))) return false;
    keep(*reading);
    return true;
  } catch (const EmptyTable& error) {
    leave_out(error.what());
    return true;
  }

  void leave_out(const std::string& reason) {
    if (first_left_out_.empty()) first_left_out_ = reason;
    if (tables_.size() > 1) observer_.warn({"import", reason + ", and is left out"});
  }

  bool read(TableReading& reading) {
    const bool live = tables_.size() == 1 && reading.source().is_pipe();
    read_a_pipe_ = read_a_pipe_ || reading.source().is_pipe();
    double due = std::min(options_.checkpoint_seconds, 1.0);
    while (!stop_) {
      if (!advance(reading)) return true;
      if (!reading.table) continue;
      if (live) describe(reading);
      show_progress(reading);
      if (!live || elapsed() < due || reading.table->imports().empty()) continue;
      try {
        checkpoint(reading);
      } catch (const Misread&) {
        if (reading.table->rows() >= TableImport::kRowsToJudge) throw;
      }
      due = elapsed() + std::min(options_.checkpoint_seconds, elapsed());
    }
    if (live && reading.table) checkpoint(reading);
    observer_.notice(live ? fmt::format("stopped; {} measurements are stored", stored_)
                          : "stopped; nothing is stored");
    return false;
  }

  bool advance(TableReading& reading) try {
    return reading.advance();
  } catch (const InputError& error) {
    if (stored_ == 0) throw;
    checkpoint(reading);
    throw StoreError(
        fmt::format("{}; the {} measurements before it are stored", error.what(), stored_));
  }

  // Once a pipe is stored, a sign of misreading must not lose it.
  void checkpoint(TableReading& reading) {
    reading.review(options_.trust || stored_ > 0);
    store(reading.table->imports());
  }

  void describe(const TableReading& reading) {
    if (const std::string now = reading.table->description();
        std::exchange(description_, now) != now)
      observer_.notice(fmt::format("{}: {}", reading.source().name(), now));
  }

  void store(const std::vector<Import*>& imports) {
    std::uint64_t total = 0;
    for (const Import* one : imports) total += one->measurements();
    if (total == 0) return;
    // What came through a pipe cannot be read again, so it waits even after a stop.
    const Patience patience{[&](const std::string& text) { observer_.notice(text); },
                            [&] { return stop_ && !read_a_pipe_; }};
    if (const std::size_t replaced =
            store_imports(study_, imports, options_.command, options_.replace, patience);
        replaced > 0)
      observer_.notice(
          fmt::format("{} earlier import{} replaced", replaced, replaced == 1 ? "" : "s"));
    stored_ = total;
  }

  // What is left out is not stored with the data, so it is always told.
  void keep(TableReading& reading) {
    const std::string& name = reading.source().name();
    const Warnings warnings = reading.review(options_.trust || stored_ > 0);
    describe(reading);
    for (const std::string& text : reading.source().warnings()) observer_.warn({"import", text});
    const std::vector<Import*> imports = reading.table->imports();
    if (imports.empty())
      return leave_out(name + (warnings.empty() ? " has no rows" : ": " + warnings[0].text));
    for (std::set<std::string> told; const Warning& warning : warnings) {
      if (told.insert(warning.text).second && ++warnings_ <= kMostWarnings)
        observer_.warn({warning.code, name + ": " + warning.text});
    }
    for (const Fact& fact : reading.table->unnamed_parameters()) {
      const Point& point = imports[0]->head.point;
      const double first =
          parameters_.try_emplace({format_series(point.series), point.size, fact.name}, fact.value)
              .first->second;
      if (first == fact.value) continue;
      throw InputError(
          fmt::format("{0}: {1} is {2}, but {3} in another file; if it is a parameter give "
                      "--param {1} or --control {1}, and else --ignore {1}",
                      name, fact.name, fact.value, first));
    }
    for (Import* one : imports) {
      one->close();
      imports_.push_back(std::move(*one));
    }
    if (imports_.size() > kMostImportedReplicas)
      throw InputError(fmt::format("one call takes {} replicas at most", kMostImportedReplicas));
  }

  Ingested finish() {
    if (imports_.empty()) throw InputError(first_left_out_);
    if (warnings_ > kMostWarnings)
      observer_.warn(
          {"more-warnings",
           fmt::format("there are {} more warnings; 'fixscale query' gives those about points",
                       warnings_ - kMostWarnings)});
    std::vector<Import*> imports(imports_.size());
    std::ranges::transform(imports_, imports.begin(), [](Import& one) { return &one; });
    store(imports);
    const Schema& schema = imports_[0].head.schema;
    const auto has = [&](const char* name) {
      return std::ranges::count(schema.quantities, name, &Quantity::name) > 0;
    };
    if (options_.find_skip)
      observer_.notice(fmt::format("--skip auto dropped {} rows, at most {} of one replica",
                                   std::reduce(skips_.begin(), skips_.end()),
                                   std::ranges::max(skips_)));
    if (schema.rows != Rows::measurements) observer_.warn({"means", what_means_lack(schema)});
    if (!schema.channels[0].conjugate.empty() && has("chi") && !has("Rxi"))
      observer_.notice(
          "with E and M alone, fixing a coupling gains little; the lowest Fourier mode, as --mode, "
          "gives Rxi and far smaller errors");
    Ingested ingested{true, stored_, {}, schema.rows};
    for (std::set<std::string> seen; const Import& one : imports_) {
      if (seen.insert(point_name(one.head.point)).second) ingested.points.push_back(one.head.point);
    }
    return ingested;
  }

  void show_progress(TableReading& reading) {
    const std::optional<double> interval = observer_.interval();
    if (!interval || elapsed() < shown_ + std::max(*interval, 1.0)) return;
    Progress progress;
    shown_ = progress.elapsed = elapsed();
    progress.fraction = (static_cast<double>(done_) + reading.source().fraction()) /
                        static_cast<double>(tables_.size());
    progress.points = 1;
    progress.rows = reading.table->rows();
    if (const std::vector<Import*> imports = reading.table->imports(); !imports.empty())
      progress.shown = results_of({imports.back()}, {});
    observer_.progress(progress);
  }

  const std::filesystem::path& study_;
  const IngestOptions& options_;
  Observer& observer_;
  const std::atomic<bool>& stop_;
  bool read_a_pipe_ = false;
  std::vector<std::string> passed_over_;
  const std::vector<TableFiles> tables_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double shown_ = 0;
  std::string description_;  ///< Of the last table; the same is not told again.
  std::size_t done_ = 0;
  std::size_t warnings_ = 0;
  std::uint64_t stored_ = 0;
  std::vector<std::uint64_t> skips_{0};
  std::string first_left_out_;
  std::map<std::tuple<std::string, int, std::string>, double> parameters_;  ///< That nobody named.
  std::deque<Import> imports_;
};

}  // namespace

Ingested ingest_tables(const std::filesystem::path& study, const IngestOptions& options,
                       Observer& observer, const std::atomic<bool>& stop) {
  find_shards(study);
  try {
    return Ingestion(study, options, observer, stop).run();
  } catch (const GaveUpWaiting& error) {
    observer.notice(fmt::format("{}; nothing is stored", error.what()));
    return {};
  }
}

}  // namespace fixscale
