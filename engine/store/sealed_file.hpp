#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "fixscale/errors.hpp"
#include "store/hdf5.hpp"

// A sealed file is an HDF5 file whose 512-byte user block holds the format version and a checksum
// of all the rest. Nothing is parsed before the checksum has been verified.

namespace fixscale {

/// A file has the oldest version that can hold it, so that earlier releases read what they can.
enum FormatVersion : std::uint8_t { kFirstFormat = 1, kFormatWithLadders = 2, kNewestFormat = 2 };

/// A file was read, and is not what was written.
struct DamagedFile : StoreError {
  using StoreError::StoreError;
};

/// Where the checkpoint before `file` is kept.
std::filesystem::path previous_of(const std::filesystem::path& file);

/// Syncs a new file and renames it over `file`, which becomes the previous one if it is intact.
/// Creates missing folders. Throws StoreError and leaves both old files whole.
void write_sealed(const std::filesystem::path& file, FormatVersion version,
                  const std::function<void(const Group&)>& fill);

/// Makes an empty file that outlasts a crash, and its folder. Throws StoreError.
void create_mark(const std::filesystem::path& file);

/// Calls `use` on `file`, or with a warning on the previous one. False if neither exists. Throws
/// StoreError if neither is intact, which is a DamagedFile if `file` could be read, and InputError
/// if the format is newer than this program.
bool read_sealed(const std::filesystem::path& file, const std::function<void(const Group&)>& use,
                 std::vector<std::string>& warnings);

}  // namespace fixscale
