#include <fmt/format.h>
#include <fstream>

#include "fixscale/internal/words.hpp"
#include "import/source/formats.hpp"
#include "import/table/table_reader.hpp"

namespace fixscale {

std::unique_ptr<RowSource> open_table(const std::string& path, const Hints& hints) {
  // Looking into a pipe would lose its bytes.
  std::string start(kNpyMark.size(), '\0');
  if (std::error_code error; path != "-" && std::filesystem::is_regular_file(path, error))
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  std::optional<Arrays> arrays;
  try {
    if (start == kNpyMark) {
      arrays = read_npy(path);
    } else if (start.starts_with("PK\x03\x04")) {
      arrays = read_npz(path);
    } else if (lower_case(path).ends_with(".json")) {
      arrays = read_results(path);
    } else if (const std::optional<Hdf5Place> place = find_hdf5(path)) {
      arrays = read_hdf5(*place);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path, error.what()));
  }
  if (arrays) return array_rows(path, std::move(*arrays), hints);
  return std::make_unique<TableReader>(path, hints.is_wanted);
}

std::string first_word_of(const std::string& path) {
  const std::string file = std::filesystem::path(path).filename();
  return file.substr(0, file.find_first_of("._- "));
}

}  // namespace fixscale
