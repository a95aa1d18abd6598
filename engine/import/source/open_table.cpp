#include <fmt/format.h>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "fixscale/errors.hpp"
#include "import/source/arrays.hpp"
#include "import/source/hdf5_arrays.hpp"
#include "import/source/npy.hpp"

namespace fixscale {

namespace {

/// Nothing for a pipe, whose bytes would be lost.
std::string first_bytes(const std::filesystem::path& path) {
  std::error_code error;
  if (!is_regular_file(path, error)) return "";
  std::string bytes(520, '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes;
}

}  // namespace

std::optional<Hdf5Place> find_hdf5(const std::filesystem::path& path) {
  constexpr std::string_view kSignature = "\x89HDF\r\n\x1a\n";
  std::error_code error;
  Hdf5Place place{path, ""};
  while (place.file.has_relative_path() && !exists(place.file, error)) {
    place.group = "/" + place.file.filename().string() + place.group;
    place.file = place.file.parent_path();
  }
  // MATLAB puts 512 bytes of its own first.
  const std::string start = first_bytes(place.file);
  if (!start.starts_with(kSignature) && !start.ends_with(kSignature)) return std::nullopt;
  if (place.group.empty()) place.group = "/";
  return place;
}

std::unique_ptr<RowSource> open_table(const std::string& path, const NameTest& wanted) {
  if (path == "-") return open_text(path, wanted);
  try {
    const std::string start = first_bytes(path);
    if (start.starts_with(kNpyMark)) return array_rows(path, read_npy(path));
    if (start.starts_with("PK\x03\x04")) return array_rows(path, read_npz(path));
    if (const std::optional<Hdf5Place> place = find_hdf5(path))
      return array_rows(path, read_hdf5(*place));
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path, error.what()));
  }
  return open_text(path, wanted);
}

}  // namespace fixscale
