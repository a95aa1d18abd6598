#pragma once

#include <cstddef>
#include <string>

#include "store/file/group.hpp"

namespace fixscale {

/// An array as HDF5's filters for shuffling and deflating leave it.
struct Deflated {
  std::size_t count = 0;
  std::string bytes;
};

/// A whole tree of groups in three arrays.
struct Bundle {
  Deflated description;  ///< JSON with the attributes, and the places of the datasets.
  /// The datasets are one run of 8-byte words, each with its first index running fastest. This has
  /// a bit for every word, from the lowest bit of a byte up.
  Deflated nonzero;
  Deflated words;  ///< Those that are not zero.
};

Bundle make_bundle(const GroupWork& fill);
/// Throws StoreError if it is none.
void open_bundle(const Bundle& bundle, const GroupWork& use);

}  // namespace fixscale
