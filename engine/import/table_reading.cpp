#include "import/table_reading.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_group.h>
#include <exception>

#include "fixscale/internal/encoding.hpp"
#include "import/source/arrays.hpp"

namespace fixscale {

namespace {

std::uint64_t key_of(const std::string& path) {
  std::error_code error;
  const std::string whole =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? 0 : hash_of(whole);
}

}  // namespace

std::vector<TableFiles> find_tables(const IngestOptions& options,
                                    std::vector<std::string>& passed_over) {
  if (options.files.empty() == options.arrays.empty())
    throw InputError(options.files.empty() ? "there is no file to ingest"
                                           : "give files or arrays, not both");
  std::vector<TableFiles> tables(options.files.empty() ? 1 : 0);
  for (const std::string& pattern : options.files) {
    const std::vector<PathMatch> matches = expand_pattern(pattern, passed_over);
    if (!options.join || tables.empty()) {
      for (const PathMatch& match : matches) tables.push_back({match});
      if (tables.size() > kMostFiles)
        throw InputError(fmt::format("one call takes {} files at most", kMostFiles));
      continue;
    }
    if (matches.size() != tables.size()) {
      throw InputError(fmt::format("--join: '{}' fits {} files, but '{}' fits {}", options.files[0],
                                   tables.size(), pattern, matches.size()));
    }
    for (std::size_t k = 0; k < matches.size(); ++k) {
      const PathMatch& first = tables[k][0];
      if (matches.size() > 1 && (matches[k].facts != first.facts || matches[k].rest != first.rest))
        throw InputError(
            fmt::format("--join: {} does not correspond to {}", matches[k].path, first.path));
      tables[k].push_back(matches[k]);
    }
  }
  return tables;
}

TableReading::TableReading(const TableFiles& files, const IngestOptions& options,
                           TableImport::Setting setting)
    : options_(options), setting_(std::move(setting)) {
  for (const PathMatch& file : files)
    std::ranges::copy(file.facts, std::back_inserter(setting_.of_path));
  const Hints hints = TableImport::hints_for(options, setting_.of_path);
  std::vector<std::unique_ptr<RowSource>> parts;
  for (const PathMatch& file : files) parts.push_back(open_table(file.path, hints));
  source_ = files.empty() ? array_rows("arrays", arrays_in_memory(options.arrays), hints)
                          : join_tables(std::move(parts));
  setting_.origin = {as_utf8(source_->name()),
                     files.empty() || source_->is_pipe() ? 0 : key_of(files[0].path)};
  if (options.find_skip && source_->is_pipe())
    throw InputError(
        "--skip auto reads the data twice, which a pipe does not allow; give a number");
}

void TableReading::about(const std::function<void()>& work) const try {
  work();
} catch (InputError& error) {
  error = InputError(fmt::format("{}: {}", source_->name(), error.what()));
  throw;
}

void TableReading::take_parsed() {
  about([&] { table->take(std::exchange(parsed_, {})); });
}

// The rows of a file's last piece are added while its next piece is parsed. A pipe's are added at
// once, since its next piece may be long in coming.
bool TableReading::advance() {
  if (!table) {
    std::optional<Header> header = source_->open();
    if (!header) return true;
    about([&] { table = TableImport::make(options_, std::move(*header), setting_); });
    source_->select(table->selection());
    return true;
  }
  bool more = false;
  std::exception_ptr fault;
  tbb::task_group adding;
  const std::size_t expected = parsed_.rows.size();
  if (expected > 0 || !parsed_.sections.empty()) adding.run([this] { take_parsed(); });
  Piece parsing;
  parsing.rows.reserve(expected);
  try {
    more = source_->read(parsing);
  } catch (...) {
    fault = std::current_exception();
  }
  adding.wait();
  parsed_ = std::move(parsing);
  if (fault || !more || source_->is_pipe()) take_parsed();
  if (fault) std::rethrow_exception(fault);
  return more;
}

Warnings TableReading::review(bool trust) {
  Warnings warnings;
  about([&] { warnings = table->review(trust); });
  return warnings;
}

}  // namespace fixscale
