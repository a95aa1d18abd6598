#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "column_choice.hpp"
#include "fixscale/engine/import.hpp"
#include "fixscale/engine/run.hpp"
#include "table_reader.hpp"
#include "text_source.hpp"

namespace fixscale {

struct TableOptions {
  Point point;
  ColumnWishes wishes;
  std::uint64_t skip = 0;
  std::size_t blocks = Import::kBlocks;
};

/// Streams one table into one replica.
class TableImport {
 public:
  TableImport(const std::string& path, const TableOptions& options, Observer& observer);
  TableImport(const TableImport&) = delete;
  TableImport& operator=(const TableImport&) = delete;

  /// Takes the next piece of the table. False once it has ended. After an InputError, the rows
  /// before the fault are in `replica`.
  bool advance();

  [[nodiscard]] const TextSource& source() const { return source_; }
  [[nodiscard]] std::uint64_t rows() const { return rows_read_; }
  /// Null until it has measurements. Its warnings are brought up to date.
  Import* replica();
  [[nodiscard]] std::vector<std::string> doubts() const;

 private:
  std::vector<std::size_t> choose(const TableLayout& layout);
  void take_rows();

  const TableOptions& options_;
  Observer& observer_;
  TextSource source_;
  TableReader reader_;
  std::optional<RowMap> map_;
  std::optional<Import> import_;
  std::uint64_t rows_read_ = 0;
  std::string text_;
  std::vector<double> rows_;    ///< Being parsed.
  std::vector<double> parsed_;  ///< To be added.
  std::vector<double> primaries_;
};

}  // namespace fixscale
