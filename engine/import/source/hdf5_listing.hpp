#pragma once

#include <deque>
#include <nlohmann/json.hpp>

#include "import/source/formats.hpp"
#include "store/file/hdf5_library.hpp"

namespace fixscale {

/// The arrays of a group of a user's HDF5 file. It runs in the child process, and throws
/// InputError.
class Hdf5Listing {
 public:
  explicit Hdf5Listing(Hdf5Place place);

  [[nodiscard]] std::vector<std::string> groups() const;
  /// The "arrays" with name, shape and path; the "facts" with name, value and scope; "left_out".
  nlohmann::json list();
  std::vector<double> read(std::size_t index, Line line);

 private:
  struct Numbers {
    hid_t dataset;
    std::string path;
    Shape shape;
    std::string member = {};  ///< Of a compound type.
    hsize_t components = 0;   ///< If that is an array.
    hsize_t component = 0;
    double divisor = 1;
  };

  void add_group(hid_t group, const std::string& path, int depth);
  void add_dataset(hid_t group, const std::string& path, const std::string& name);
  void add_members(const Numbers& whole, hid_t type);
  void add_attributes(hid_t object, const std::string& path);
  void add_fact(const std::string& name, double value, const std::string& path);
  void divide_sums(std::size_t index);

  Hdf5Place place_;
  Hdf5Handle file_;
  std::deque<Hdf5Handle> datasets_;
  std::vector<Numbers> arrays_;
  Facts facts_;
  Named<std::string> left_out_;
  std::size_t objects_ = 0;
};

}  // namespace fixscale
