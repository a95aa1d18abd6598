#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace fixscale {

/// A group of an HDF5 file in memory. Numbers are double or std::uint64_t. Every method throws
/// StoreError on failure.
class Group {
 public:
  using Shape = std::vector<std::size_t>;

  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;
  ~Group();

  [[nodiscard]] Group add_group(const std::string& name) const;
  [[nodiscard]] Group group(const std::string& name) const;

  /// Attributes hold one number or string, or a short list of them.
  template <class T>
  void set(const char* name, const T& value) const;
  template <class T>
  void set_list(const char* name, const std::vector<T>& values) const;
  template <class T>
  [[nodiscard]] T get(const char* name) const;
  template <class T>
  [[nodiscard]] std::vector<T> get_list(const char* name) const;
  [[nodiscard]] bool has(const char* name) const;

  /// Whether there is such a dataset or group.
  [[nodiscard]] bool holds(const char* name) const;

  /// Datasets hold arrays of numbers. An empty shape means one dimension.
  template <class T>
  void write(const char* name, std::span<const T> values, Shape shape = {}) const;
  template <class T>
  [[nodiscard]] std::vector<T> read(const char* name, Shape* shape = nullptr) const;

  /// The bytes of the file that `fill` makes.
  static std::string encode(const std::function<void(const Group&)>& fill);
  static void decode(std::string& image, const std::function<void(const Group&)>& use);

 private:
  explicit Group(std::int64_t id) : id_(id) {}

  std::int64_t id_;
};

}  // namespace fixscale
