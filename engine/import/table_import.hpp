#pragma once

#include <deque>
#include <map>

#include "import/import.hpp"
#include "import/meaning/column_choice.hpp"
#include "import/meaning/point_finder.hpp"
#include "import/meaning/row_history.hpp"

namespace fixscale {

/// Deals the rows of one table to replicas, one for each of its points. It throws InputError
/// without the table's name.
class TableImport {
 public:
  static constexpr std::size_t kMostReplicas = 20'000;

  struct Setting {
    Origin origin;
    Facts of_path;
    std::size_t tables = 1;                 ///< In the whole call.
    std::vector<std::uint64_t> skips = {};  ///< By replica, in place of the options' own.
  };

  /// The options must outlive it.
  TableImport(const IngestOptions& options, Header header, Setting setting);

  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] const ColumnChoice& choice() const { return choice_; }
  [[nodiscard]] std::uint64_t rows() const { return rows_; }

  /// After an error, the rows before the fault are kept.
  void take(const Piece& piece);
  /// Throws unless every replica has rows beyond the skipped ones.
  void require_rows() const;
  /// For `Setting::skips`.
  [[nodiscard]] std::vector<std::uint64_t> transients() const;
  /// Judges the data so far, and gives each replica its warnings. Returns them too.
  Warnings review();
  /// Those that have measurements.
  std::vector<Import*> imports();

 private:
  struct Replica {
    Import import;
    Named<double> constants;
    std::uint64_t skip = 0;
    std::uint64_t rows = 0;
    std::vector<RowHistory> histories = {};
    std::vector<double> pending = {};  ///< Its rows of the present piece.
  };
  /// A column that is not used, and may be a parameter that nobody named.
  struct Watched {
    std::string name;
    std::string description;
    double last;
    std::uint64_t changes = 0;
  };

  TableImport(const IngestOptions& options, const Header& header, Setting setting, bool summary);
  void watch_steady_columns(const Header& header);
  void deal(std::span<const double> rows);
  Replica& replica_of(std::span<const double> values);
  void add(Replica& replica, std::span<const double> rows);
  void add_pending();
  [[nodiscard]] std::vector<std::string> table_warnings() const;

  const IngestOptions& options_;
  Setting setting_;
  PointFinder finder_;
  ColumnChoice choice_;
  Selection selection_;
  std::vector<Watched> watched_;
  std::vector<std::size_t> watched_primaries_;

  std::deque<Replica> replicas_;
  std::map<std::string, Replica*> by_point_;
  std::map<std::vector<double>, Replica*> by_values_;  ///< Within the present section.
  std::vector<Replica*> pending_;
  Replica* current_ = nullptr;
  std::vector<double> current_values_;
  std::uint64_t rows_ = 0;
  std::uint64_t switches_ = 0;
  std::optional<std::string> section_warning_;
  std::vector<double> primaries_;
};

}  // namespace fixscale
