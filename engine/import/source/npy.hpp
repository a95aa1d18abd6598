#pragma once

#include "import/source/arrays.hpp"

// NumPy's files. Nothing in them is ever unpickled. These throw InputError, without the path.

namespace fixscale {

inline constexpr std::string_view kNpyMark = "\x93NUMPY";

/// The bytes of one .npy, which each column reads on its own.
struct NpyBytes {
  /// Fills the span from an offset, which never falls. Throws InputError if the bytes end.
  using Reader = std::function<void(std::uint64_t offset, std::span<char>)>;

  std::uint64_t size = 0;
  std::function<Reader()> open;
};

/// Adds its columns, or its one number as a fact.
void add_npy(const std::string& name, const NpyBytes& bytes, Arrays& arrays);

Arrays read_npy(const std::string& path);
Arrays read_npz(const std::string& path);

}  // namespace fixscale
