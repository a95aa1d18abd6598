#pragma once

#include <memory>

#include "import/source/path_pattern.hpp"
#include "import/table_import.hpp"

namespace fixscale {

/// The files of one table: one, or those that are joined. None stands for the options' arrays.
using TableFiles = std::vector<PathMatch>;

/// Throws InputError if a pattern fits nothing, or joined patterns do not correspond.
std::vector<TableFiles> find_tables(const IngestOptions& options,
                                    std::vector<std::string>& passed_over);

/// One pass through a table. Its InputErrors name it.
class TableReading {
 public:
  /// Of the setting, it fills in the origin and the path's facts.
  TableReading(const TableFiles& files, const IngestOptions& options, TableImport::Setting setting);

  /// Takes the next piece. False once the table has ended.
  bool advance();
  Warnings review(bool trust);

  [[nodiscard]] const RowSource& source() const { return *source_; }
  /// Empty until its beginning has been read.
  std::unique_ptr<TableImport> table;

 private:
  void about(const std::function<void()>& work) const;
  void take_parsed();

  const IngestOptions& options_;
  TableImport::Setting setting_;
  std::unique_ptr<RowSource> source_;

  Piece parsed_;
};

}  // namespace fixscale
