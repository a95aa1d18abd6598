#pragma once

#include <deque>

#include "import/source/hdf5_arrays.hpp"
#include "store/file/hdf5_library.hpp"

namespace fixscale {

/// The columns of a group of a user's HDF5 file. It runs in the child process, and throws
/// InputError.
class Hdf5Listing {
 public:
  explicit Hdf5Listing(Hdf5Place place);

  [[nodiscard]] std::vector<std::string> groups() const;
  /// The columns cannot be opened; `read` gives their values.
  Arrays list();
  std::vector<double> read(std::size_t index, std::uint64_t first, std::uint64_t count);

 private:
  struct Column {
    hid_t dataset;
    std::string path;
    std::string member;  ///< Of a compound type.
    ArrayCut cut;
    std::uint64_t component;
  };

  void add_group(hid_t group, const std::string& path, int depth);
  void add_dataset(hid_t group, const std::string& path, const std::string& name);
  void add_attributes(hid_t object);
  void add_fact(const std::string& name, double value);
  void name_columns();

  Hdf5Place place_;
  Hdf5Handle file_;
  std::deque<Hdf5Handle> datasets_;
  std::vector<Column> columns_;
  Arrays arrays_;
  std::size_t objects_ = 0;
};

}  // namespace fixscale
