#pragma once

#include <deque>

#include "import/import.hpp"
#include "import/meaning/point_finder.hpp"

namespace fixscale {

struct Misread : InputError {
  using InputError::InputError;
};

/// Turns the rows of one table into imports. It throws InputError without the table's name.
class TableImport {
 public:
  /// A stream is not refused earlier, since its start alone may look misread.
  static constexpr std::uint64_t kRowsToJudge = 1 << 16;

  struct Setting {
    Origin origin;
    Facts of_path;
    std::size_t tables = 1;                 ///< In the whole call.
    std::vector<std::uint64_t> skips = {};  ///< By replica, in place of the options' own.
  };
  /// What a review finds.
  struct Findings {
    std::vector<std::string> misreadings;  ///< Unless they are trusted, the data are not stored.
    std::vector<std::string> warnings;
  };

  /// Of the kind that the header shows. The options must outlive it.
  static std::unique_ptr<TableImport> make(const IngestOptions& options, Header header,
                                           Setting setting);
  static Hints hints_for(const IngestOptions& options, const Facts& of_path);
  virtual ~TableImport() = default;

  [[nodiscard]] const Selection& selection() const { return selection_; }
  /// How it is read, and what is not used.
  [[nodiscard]] std::string description() const;
  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  [[nodiscard]] Facts unnamed_parameters() const { return finder_->unnamed_parameters(); }

  /// After an error, the rows before the fault are kept.
  void take(const Piece& piece);
  /// For `Setting::skips`.
  [[nodiscard]] virtual std::vector<std::uint64_t> transients() const { return {}; }
  /// Judges the data so far, and gives each import its warnings. Returns them too. Throws Misread
  /// for a sign of misreading, unless that is to be a warning.
  Warnings review(bool trust);
  /// Those that have measurements, as of the last review.
  virtual std::vector<Import*> imports() = 0;

 protected:
  TableImport(const IngestOptions& options, Header header, Setting setting);

  virtual void deal(std::span<const double> rows) = 0;
  /// After the last rows of a piece.
  virtual void flush() {}
  virtual void end_section() {}
  virtual Findings judge() = 0;
  /// From the first values of a row: those of `point_columns_`.
  [[nodiscard]] Facts facts_of(std::span<const double> row) const;

  const IngestOptions& options_;
  Header header_;
  Setting setting_;
  Schema blank_;  ///< What the options say of the system.
  std::vector<std::size_t> point_columns_;
  std::optional<PointFinder> finder_;
  Selection selection_;
  std::vector<std::size_t> used_;  ///< Besides the point's columns.
  std::string description_;
  std::uint64_t rows_ = 0;
};

/// For measurements or bins.
std::unique_ptr<TableImport> series_import(const IngestOptions& options, Header header,
                                           TableImport::Setting setting);
std::unique_ptr<TableImport> summary_import(const IngestOptions& options, Header header,
                                            TableImport::Setting setting);

}  // namespace fixscale
