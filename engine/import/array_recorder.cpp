#include "fixscale/internal/array_recorder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "import/source/arrays.hpp"
#include "import/store_imports.hpp"
#include "import/table_import.hpp"
#include "store/limits.hpp"

namespace fixscale {

struct ArrayRecorder::State {
  IngestOptions options;
  std::vector<std::string> names = {};
  std::optional<TableImport> table = std::nullopt;
};

ArrayRecorder::ArrayRecorder(IngestOptions options)
    : state_(std::make_unique<State>(State{std::move(options)})) {
  check(state_->options);
  if (state_->options.find_skip)
    throw InputError("a recorder sees each row once, so its skip must be a number");
}

ArrayRecorder::~ArrayRecorder() = default;

void ArrayRecorder::add(const std::vector<ArrayView>& batch) {
  const std::unique_ptr<RowSource> source = array_rows("the batch", arrays_in_memory(batch));
  std::vector<std::string> names(batch.size());
  std::ranges::transform(batch, names.begin(), &ArrayView::name);
  if (!state_->table) {
    TableImport::Setting setting;
    setting.origin.name = "a Recorder";
    state_->table.emplace(state_->options, source->open().value_or(Header{}), setting);
    state_->names = names;
  }
  if (names != state_->names) {
    throw InputError(fmt::format("the batch has {}, but the first one had {}",
                                 fmt::join(names, ", "), fmt::join(state_->names, ", ")));
  }
  source->select(state_->table->selection());
  for (bool more = true; more;) {
    Piece piece;
    more = source->read(piece);
    state_->table->take(piece);
  }
}

std::vector<PointResults> ArrayRecorder::results(const Request& request) {
  check(request);
  std::vector<PointResults> points;
  if (!state_->table) return points;
  state_->table->review();
  for (const Import* one : state_->table->imports()) points.push_back(one->results(request));
  return points;
}

void ArrayRecorder::save(const std::filesystem::path& study, Observer& observer) {
  if (!state_->table || state_->table->imports().empty()) return;
  for (const Warning& warning : state_->table->review()) observer.warn(warning);
  store_imports(study, state_->table->imports(), state_->options.command, state_->options.replace,
                {[&](const std::string& text) { observer.notice(text); }});
}

}  // namespace fixscale
