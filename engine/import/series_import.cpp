#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "import/meaning/misreading.hpp"
#include "import/replica.hpp"
#include "import/table_import.hpp"
#include "schema/names.hpp"
#include "store/limits.hpp"

namespace fixscale {
namespace {

/// Few replicas get many blocks. Many must fit in memory together.
std::size_t blocks_for(std::size_t replicas) {
  if (replicas <= 64) return Import::kBlocks;
  return replicas <= 1024 ? 128 : 32;
}

/// Deals the rows to replicas. A row has the point's columns, the replica's if there is one, those
/// of the choice, the step's if there is one, and the steady ones.
class SeriesImport : public TableImport {
 public:
  SeriesImport(const IngestOptions& options, Header header, Setting setting)
      : TableImport(options, std::move(header), std::move(setting)),
        choice_(choose_columns(options, header_, blank_)),
        watched_(watched_primaries(choice_)),
        first_values_(watched_.size()) {
    if (!options.columns.errors.empty()) throw InputError("--error: the table is no summary");
    point_columns_ = selection_.columns = point_columns(options, setting_.of_path, header_, false);
    finder_.emplace(options, setting_.of_path, header_, used_ = choice_.columns);
    description_ = choice_.description;
    const auto replica = options.columns.replica
                             ? require_column(header_, "--replica", *options.columns.replica)
                             : column_of(Usual::replica);
    if (replica) {
      selection_.columns.push_back(*replica);
      used_.push_back(*replica);
      description_ += "; replicas by " + describe_column(header_, *replica);
    }
    turns_ = replica ? 0 : options.columns.replicas;
    keys_ = selection_.columns.size();
    std::ranges::copy(choice_.columns, std::back_inserter(selection_.columns));
    selection_.required = selection_.columns.size();
    if ((step_ = column_of(Usual::step))) selection_.columns.push_back(*step_);
    watch_steady_columns();
  }

  // The rule stops where the transient sinks into the noise, and twice as far it is gone.
  [[nodiscard]] std::vector<std::uint64_t> transients() const override {
    std::vector<std::uint64_t> skips;
    for (const Replica& replica : replicas_) {
      std::uint64_t& skip = skips.emplace_back();
      for (const RowHistory& history : replica.histories)
        skip = std::clamp(2 * history.transient(), skip, replica.rows / 2);
    }
    return skips;
  }

  std::vector<Import*> imports() override {
    std::vector<Import*> imports;
    for (Replica& replica : replicas_) {
      if (replica.import.measurements() > 0) imports.push_back(&replica.import);
    }
    return imports;
  }

 private:
  /// A column that is not used, and may be a parameter that nobody named.
  struct Steady {
    std::size_t column;
    double last;
    std::uint64_t changes = 0;
  };

  [[nodiscard]] std::optional<std::size_t> column_of(Usual meaning) const {
    for (std::size_t c = 0; c < header_.width(); ++c) {
      const Column& column = header_.columns[c];
      if (is_usual(meaning, column.name) &&
          std::ranges::count(used_, c) + std::ranges::count(point_columns_, c) == 0 &&
          column.opening.size() == header_.columns[used_[0]].opening.size() &&
          std::ranges::all_of(column.opening, [](double x) { return x == std::floor(x); }))
        return c;
    }
    return std::nullopt;
  }

  void watch_steady_columns() {
    constexpr std::size_t kMostWatched = 8;
    for (std::size_t c = 0; c < header_.width() && steady_.size() < kMostWatched; ++c) {
      std::vector<double> runs = header_.columns[c].opening;
      const std::size_t rows = runs.size();
      runs.erase(std::unique(runs.begin(), runs.end()), runs.end());
      if (rows < 16 || 16 * (runs.size() - 1) > rows ||
          std::ranges::count(selection_.columns, c) > 0 ||
          is_usual(Usual::bookkeeping, header_.columns[c].name))
        continue;
      selection_.columns.push_back(c);
      steady_.push_back({c, runs[0]});
    }
  }

  void deal(std::span<const double> rows) override {
    const std::size_t width = selection_.columns.size();
    if (width == choice_.columns.size() && turns_ == 0 && !rows.empty()) {
      add(replica_of({}), rows);
      rows_ += rows.size() / width;
      return;
    }
    for (; !rows.empty(); rows = rows.subspan(width), ++rows_) {
      Replica& replica = replica_of(rows.first(keys_));
      std::size_t k = selection_.required;
      if (step_ && replica.is_repeated(rows[k++])) continue;
      const bool is_first = replica.pending.empty();
      if (is_first) pending_.push_back(&replica);
      for (std::size_t i = keys_; i < selection_.required; ++i) replica.pending.push_back(rows[i]);
      if (step_ && choice_.schema.rows == Rows::bins) replica.pending_steps.push_back(rows[k - 1]);
      for (Steady& column : steady_) {
        const double value = rows[k++];
        if (!std::isnan(value) && value != std::exchange(column.last, value) &&
            (replica.rows > 0 || !is_first))
          ++column.changes;
      }
    }
  }

  void end_section() override {
    by_keys_.clear();
    current_ = nullptr;
  }

  void flush() override {
    for (Replica* replica : std::exchange(pending_, {})) {
      add(*replica, replica->pending);
      replica->pending.clear();
      if (replicas_.size() > 1) replica->pending.shrink_to_fit();
    }
  }

  Replica& replica_of(std::span<const double> keys) {
    if (current_ != nullptr && turns_ == 0 && std::ranges::equal(keys, current_keys_))
      return *current_;
    current_keys_.assign(keys.begin(), keys.end());
    if (turns_ > 0) current_keys_.push_back(static_cast<double>(rows_ % turns_));
    Replica*& known = by_keys_[current_keys_];
    if (known == nullptr) {
      const Point point = finder_->point(facts_of(keys));
      const bool labelled = current_keys_.size() > point_columns_.size();
      Replica*& own = by_point_[point_name(point)][labelled ? current_keys_.back() : 0];
      known = own != nullptr ? own : own = &add_replica(point, labelled);
    }
    const Point& point = known->import.head.point;
    if (std::exchange(last_beta_[point.size], point.beta) != point.beta) ++switches_;
    return *(current_ = known);
  }

  Replica& add_replica(const Point& point, bool labelled) {
    const std::size_t index = replicas_.size();
    if (index == kMostImportedReplicas)
      throw InputError(
          fmt::format("it has more than {} points and replicas", kMostImportedReplicas));
    Origin origin = setting_.origin;
    if (labelled) origin.replica = hash_of(fmt::format("{}", current_keys_.back()));
    const Schema& schema = choice_.schema;
    return replicas_.emplace_back(Replica{
        Import(point, schema, origin, blocks_for(setting_.tables * (index + 1))),
        constants_of(schema, {point.series.dim, point.size, point.beta}),
        index < setting_.skips.size() ? setting_.skips[index] : options_.skip,
        std::vector<RowHistory>(watched_.size()), Repeats(schema.rows == Rows::bins ? 8 : 32)});
  }

  void add(Replica& replica, std::span<const double> rows) {
    constexpr std::size_t kMostFirstValues = 1 << 14;
    const std::size_t width = choice_.columns.size();
    const std::size_t each = choice_.primaries.size();
    const std::size_t count = rows.size() / width;
    const std::uint64_t before = std::exchange(replica.rows, replica.rows + count);
    const std::size_t skipped = std::min(replica.skip - std::min(replica.skip, before), count);
    const std::vector<double> steps = std::exchange(replica.pending_steps, {});
    replica.import.raw_rows.add(rows, width);
    replica.repeats.add(rows.subspan(skipped * width), width);
    choice_.map_rows(replica.constants, rows, table_);
    for (std::size_t k = 0; k < watched_.size(); ++k) {
      replica.histories[k].add(&table_[watched_[k]], count, each);
      for (std::size_t i = skipped;
           &replica == &replicas_[0] && i < count && first_values_[k].size() < kMostFirstValues;
           ++i)
        first_values_[k].push_back(table_[i * each + watched_[k]]);
    }
    for (std::size_t i = skipped; choice_.schema.rows == Rows::bins && i < count; ++i) {
      const Replica::Extreme own{table_[i * each],
                                 step_ ? steps[i] : static_cast<double>(before + i + 1)};
      replica.lowest = std::min(replica.lowest, own);
      replica.highest = std::max(replica.highest, own);
    }
    replica.import.add(std::span(table_).subspan(skipped * each));
  }

  /// Why its rows and replicas are not what they seem; empty if they are.
  [[nodiscard]] std::string hidden_structure() const {
    for (const std::vector<double>& values : first_values_) {
      const std::size_t period =
          values.empty() || replicas_[0].repeats.factor() > 1 ? 1 : count_interleaved(values);
      if (period == 1) continue;
      return fmt::format(
          "a row is more like the one {0} rows later than like the next, as if {0} replicas or "
          "temperatures took turns; name their column with --replica, or give --replicas {0}",
          period);
    }
    for (const auto& [column, last, changes] : steady_) {
      if (changes == 0 || 16 * changes > rows_) continue;
      return fmt::format(
          "{} changes between long runs of rows; if it is L, T or a parameter, name it "
          "with --columns or --param, and else give --ignore {}",
          describe_column(header_, column), handle_of(header_, column));
    }
    for (const auto& [point, replicas] : by_point_) {
      std::vector<double> means;
      for (const auto& [label, replica] : replicas)
        means.push_back(replica->histories.back().late_mean());
      if (!are_neighbours_alike(means)) continue;
      return "neighbouring replicas are alike, as successive measurements or temperatures are; if "
             "the replicas lie along the other axis, give their number as --replicas";
    }
    return "";
  }

  Findings judge() override {
    Findings found;
    if (const std::string fault = hidden_structure(); !fault.empty())
      found.misreadings.push_back(fault);
    const bool shares_run = options_.tempering || switches_ > 3 * replicas_.size();
    const std::vector<std::string> common = found.misreadings;
    if (shares_run && !options_.tempering)
      found.warnings.emplace_back(
          "the rows of several points alternate, so they count as one run of tempering");
    std::vector<Covariance> own_rows;
    std::map<std::string, Covariance> pooled;
    for (const Replica& replica : replicas_) {
      own_rows.push_back(replica.import.record().accumulator.state().binning.level(0));
      pooled.try_emplace(point_name(replica.import.head.point), choice_.primaries.size())
          .first->second += own_rows.back();
    }
    for (std::size_t r = 0; Replica & replica : replicas_) {
      const Covariance& rows = own_rows[r++];
      ChainRecord& head = replica.import.head;
      const std::string place = by_point_.size() > 1 ? format_place(head.point) + ": " : "";
      if (replica.rows <= replica.skip) {
        found.warnings.push_back(fmt::format("{} has {} rows, and --skip {} leaves none",
                                             format_place(head.point), replica.rows, replica.skip));
        continue;
      }
      const std::string fault = find_misreading(
          {choice_, options_, head.point, pooled.at(point_name(head.point)), replica.histories});
      head.warnings = fault.empty()
                          ? replica.doubts(rows, step_ ? handle_of(header_, *step_) : "row")
                          : std::vector{fault};
      if (fault.empty() && choice_.schema.rows == Rows::measurements && !choice_.usual("e") &&
          options_.point.series.control.empty()) {
        head.warnings.emplace_back(
            "there is no energy column, so there are no derivatives in beta and no "
            "results at fixed coupling; name it with --energy");
      }
      for (const std::string& text : head.warnings)
        (fault.empty() ? found.warnings : found.misreadings).push_back(place + text);
      head.warnings.insert(head.warnings.begin(), common.begin(), common.end());
      head.repetition = replica.repeats.factor() > 1.02 ? replica.repeats.factor() : 1;
      head.shares_run = shares_run;
    }
    return found;
  }

  ColumnChoice choice_;
  std::vector<std::size_t> watched_;               ///< Primaries.
  std::vector<std::vector<double>> first_values_;  ///< Of those, in the first replica.
  std::size_t keys_ = 0;                           ///< The columns that tell the replica.
  std::uint64_t turns_ = 0;                        ///< The replicas that take turns unlabelled.
  std::optional<std::size_t> step_;
  std::vector<Steady> steady_;

  std::deque<Replica> replicas_;
  std::map<std::string, std::map<double, Replica*>> by_point_;  ///< And by label.
  std::map<std::vector<double>, Replica*> by_keys_;             ///< Within the present section.
  std::vector<Replica*> pending_;
  Replica* current_ = nullptr;
  std::vector<double> current_keys_;
  std::map<int, double> last_beta_;  ///< By size.
  std::uint64_t switches_ = 0;       ///< Of those.
  std::vector<double> table_;
};

}  // namespace

std::unique_ptr<TableImport> series_import(const IngestOptions& options, Header header,
                                           TableImport::Setting setting) {
  return std::make_unique<SeriesImport>(options, std::move(header), std::move(setting));
}

}  // namespace fixscale
