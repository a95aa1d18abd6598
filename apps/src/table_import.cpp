#include "table_import.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <future>

#include "fixscale/analysis/accumulator.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

/// Puts the file's name before the errors of `work`.
template <class Work>
auto about(const TextSource& source, const Work& work) try {
  return work();
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: {}", source.name(), error.what()));
}

}  // namespace

TableImport::TableImport(const std::string& path, const TableOptions& options, Observer& observer)
    : options_(options),
      observer_(observer),
      source_(path),
      reader_(source_.name(),
              {[this](const std::string& name) { return options_.wishes.wants(name); },
               [this](const TableLayout& layout) {
                 return about(source_, [&] { return choose(layout); });
               }}) {}

std::vector<std::size_t> TableImport::choose(const TableLayout& layout) {
  const Point& point = options_.point;
  const ColumnChoice choice = choose_columns(options_.wishes, layout);
  map_.emplace(choice.meaning, Conditions{point.series.dim, point.size, point.beta});
  import_.emplace(point, map_->schema(), as_utf8(source_.name()), options_.blocks);
  observer_.notice(fmt::format("{}: {}", source_.name(), choice.description));
  return choice.columns;
}

// The rows of a file's last piece are added while its next piece is parsed. A pipe's are added at
// once, since its next piece may be long in coming.
bool TableImport::advance() {
  bool more = false;
  std::exception_ptr fault;
  std::future<void> adding = std::async(
      parsed_.empty() ? std::launch::deferred : std::launch::async, [this] { take_rows(); });
  try {
    more = source_.read(text_);
    if (more) {
      reader_.feed(text_, rows_);
    } else {
      reader_.finish(rows_);
    }
  } catch (const InputError&) {
    fault = std::current_exception();
  }
  adding.get();
  parsed_.swap(rows_);
  if (fault || !more || source_.is_pipe()) take_rows();
  if (fault) std::rethrow_exception(fault);
  if (more) return true;
  if (reader_.warning()) observer_.notice("warning: " + *reader_.warning());
  if (rows_read_ <= options_.skip) {
    throw InputError(fmt::format("{} has {} rows, and --skip {} leaves none", source_.name(),
                                 rows_read_, options_.skip));
  }
  return false;
}

void TableImport::take_rows() {
  if (parsed_.empty()) return;
  const std::size_t width = map_->width();
  const std::size_t count = parsed_.size() / width;
  const std::size_t skipped = std::min(options_.skip - std::min(options_.skip, rows_read_), count);
  import_->identify(parsed_, width);
  map_->apply(std::span(parsed_).subspan(skipped * width), primaries_);
  rows_read_ += count;
  parsed_.clear();
  about(source_, [&] { import_->add(primaries_); });
}

std::vector<std::string> TableImport::doubts() const { return map_->doubts(import_->data()); }

Import* TableImport::replica() {
  if (!import_ || import_->measurements() == 0) return nullptr;
  import_->set_warnings(doubts());
  return &*import_;
}

}  // namespace fixscale
