#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "store/file/group.hpp"

// Groups as HDF5 files. Every function throws StoreError on failure.

namespace fixscale {

enum class Form : std::uint8_t {
  plain,    ///< With HDF5's own groups, attributes and datasets.
  compact,  ///< As a `Bundle`, which is smaller and quicker but harder to browse.
};

/// The bytes of the file that `fill` makes.
std::string encode_file(Form form, const GroupWork& fill);
/// In either form.
void decode_file(std::string& image, const GroupWork& use);

/// Reads only those parts of a plain file that `use` asks for. Calls `is_expected` first with the
/// file's descriptor, and returns false if that does, or if the file cannot be opened.
bool browse_file(const std::filesystem::path& file, const std::function<bool(int)>& is_expected,
                 const GroupWork& use);

}  // namespace fixscale
