#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <ostream>

#include "commands.hpp"
#include "fixscale/errors.hpp"
#include "progress.hpp"
#include "table_import.hpp"
#include "text.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kMostFiles = 1000;
constexpr std::size_t kFewestBlocksPerFile = 32;

Options ingest_options() {
  return {
      {"dim", "D", "the dimension; the volume is L^D"},
      {"size", "L", "the lattice size"},
      {"beta", "B", "at which the data were taken, with the weight exp(-beta E)"},
      {"energy", "COLUMN", "a name, a number from 1, or none (default: E or energy)"},
      {"magnetization", "COLUMN", "likewise (default: M or mag)"},
      {"mode", "COLUMN", "|M(k)|^2 at the lowest k, which gives Rxi (default: F)"},
      {"per-site", nullptr, "those three are divided by the volume"},
      {"skip", "N", "rows to drop at the start of each file"},
      {"model", "NAME", "names the series (default: imported)"},
      {"param", "NAME=VALUE", "a parameter that tells series apart", true},
      {"primary", "NAME=FORMULA", "of one row, with columns by name or as c1, c2, ...", true},
      {"coupling", "NAME=FORMULA", "of the means of primaries; dNAME is added", true},
      {"observable", "NAME=FORMULA", "likewise, to be evaluated at fixed coupling", true},
      {"checkpoint-every", "DURATION", "for a pipe (default: 60s)"},
      {"progress", "STYLE", "auto, plain, json or none"},
  };
}

Named<std::string> parse_formulas(std::string_view text) {
  Named<std::string> formulas = parse_definitions(text);
  for (const auto& [name, formula] : formulas) static_cast<void>(Formula(formula));
  return formulas;
}

double parse_one_beta(std::string_view text) {
  const std::vector<double> betas = parse_betas(text);
  if (betas.size() != 1) throw InputError("the files of one call have one beta");
  return betas[0];
}

TableOptions parse_tables(const Arguments& arguments) {
  for (const char* name : {"dim", "size", "beta"}) {
    if (!arguments.has(name))
      throw InputError(fmt::format("--{} is missing; a table does not tell it", name));
  }
  TableOptions options;
  Series& series = options.point.series;
  series = {arguments.get("model", lower_case).value_or("imported"),
            static_cast<int>(*arguments.get("dim", Count{1, 9})),
            {},
            "external"};
  series.parameters = arguments.get("param", parse_parameters).value_or(series.parameters);
  check_names(series);
  options.point.size = static_cast<int>(*arguments.get("size", Count{2, 1'000'000}));
  options.point.beta = *arguments.get("beta", parse_one_beta);
  options.skip = arguments.get("skip", Count{0, 1'000'000'000'000'000'000}).value_or(0);
  options.wishes = {
      arguments.text("energy"), arguments.text("magnetization"), arguments.text("mode"), {}};
  RowMeaning& declared = options.wishes.declared;
  declared.per_site = arguments.has("per-site");
  declared.primaries = arguments.get("primary", parse_formulas).value_or(declared.primaries);
  declared.couplings = arguments.get("coupling", parse_formulas).value_or(declared.couplings);
  declared.observables = arguments.get("observable", parse_formulas).value_or(declared.observables);
  return options;
}

/// One call. Files are stored together at its end. A single pipe cannot be read again, so it is
/// checkpointed on the way.
class Ingestion {
 public:
  Ingestion(const Arguments& arguments, const Context& context)
      : context_(context),
        study_(arguments.positional()[0]),
        files_(arguments.positional().begin() + 1, arguments.positional().end()),
        options_(parse_tables(arguments)),
        command_(command_line("ingest", arguments)),
        checkpoint_seconds_(arguments.get("checkpoint-every", parse_duration).value_or(60)),
        observer_(make_observer(
            arguments.get("progress", Choice{{"auto", "plain", "json", "none"}}).value_or("auto"),
            context)) {
    if (files_.size() > kMostFiles)
      throw InputError(fmt::format("one call takes {} files at most", kMostFiles));
    find_shards(study_);
    options_.blocks = std::max(Import::kBlocks / files_.size(), kFewestBlocksPerFile);
  }

  int run() {
    for (const std::string& file : files_) {
      TableImport table(file, options_, *observer_);
      const bool live = files_.size() == 1 && table.source().is_pipe();
      if (!(live ? read_pipe(table) : read_file(table))) return kStopped;
      for (const std::string& doubt : table.doubts())
        observer_->notice(fmt::format("warning: {}: {}", table.source().name(), doubt));
      imports_.push_back(std::move(*table.replica()));
    }
    Import::store(study_, imports_, command_);
    std::uint64_t total = 0;
    for (const Import& one : imports_) total += one.measurements();
    context_.out << printable(fmt::format("{}, {}: {} measurements added",
                                          format_series(options_.point.series),
                                          format_place(options_.point), total))
                 << '\n';
    return kDone;
  }

 private:
  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  bool read_file(TableImport& table) {
    while (!context_.stop) {
      if (!table.advance()) return true;
      show_progress(table);
    }
    observer_->notice("stopped; nothing is stored");
    return false;
  }

  bool read_pipe(TableImport& table) {
    double due = std::min(checkpoint_seconds_, 1.0);
    while (!context_.stop) {
      if (!advance_pipe(table)) return true;
      show_progress(table);
      if (elapsed() < due || table.replica() == nullptr || !table.replica()->is_identified())
        continue;
      checkpoint(table);
      due = elapsed() + std::min(checkpoint_seconds_, elapsed());
    }
    checkpoint(table);
    observer_->notice(fmt::format("stopped; {} measurements are stored", stored_));
    return false;
  }

  bool advance_pipe(TableImport& table) try {
    return table.advance();
  } catch (const InputError& error) {
    if (stored_ == 0) throw;
    checkpoint(table);
    throw StoreError(
        fmt::format("{}; the {} measurements before it are stored", error.what(), stored_));
  }

  void checkpoint(TableImport& table) {
    Import* const replica = table.replica();
    if (replica == nullptr || replica->measurements() == stored_) return;
    Import::store(study_, {replica, 1}, command_);
    stored_ = replica->measurements();
  }

  void show_progress(TableImport& table) {
    const std::optional<double> interval = observer_->interval();
    if (!interval || elapsed() < shown_ + std::max(*interval, 1.0)) return;
    Progress progress;
    shown_ = progress.elapsed = elapsed();
    progress.fraction = (static_cast<double>(imports_.size()) + table.source().fraction()) /
                        static_cast<double>(files_.size());
    progress.points = 1;
    progress.rows = table.rows();
    if (const Import* const replica = table.replica()) progress.shown = {replica->results({})};
    observer_->progress(progress);
  }

  const Context& context_;
  std::filesystem::path study_;
  std::vector<std::string> files_;
  TableOptions options_;
  std::string command_;
  double checkpoint_seconds_;
  std::unique_ptr<Observer> observer_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double shown_ = 0;
  std::uint64_t stored_ = 0;
  std::vector<Import> imports_;
};

}  // namespace

Command ingest_command() {
  return {"ingest",
          "STUDY FILE...",
          "Add tables of measurements from your own program; each file is one replica, and - is a "
          "pipe.",
          "fixscale ingest mine run1.dat run2.dat.gz --dim 2 --size 16 --beta 0.44 --skip 1000",
          ingest_options(),
          [](const Arguments& arguments, const Context& context) {
            return Ingestion(arguments, context).run();
          }};
}

}  // namespace fixscale
