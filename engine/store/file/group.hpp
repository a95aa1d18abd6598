#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "fixscale/errors.hpp"

namespace fixscale {

/// A part of a file, with attributes, datasets and further groups. Numbers are double or
/// std::uint64_t. Every method throws StoreError on failure.
class Group {
 public:
  using Shape = std::vector<std::size_t>;

  /// One way to keep a group.
  class Node {
   public:
    using Values =
        std::variant<std::vector<double>, std::vector<std::uint64_t>, std::vector<std::string>>;
    enum class Number : std::uint8_t { real, whole };

    virtual ~Node() = default;
    virtual std::unique_ptr<Node> add_group(const std::string& name) = 0;
    virtual std::unique_ptr<Node> group(const std::string& name) = 0;
    virtual void set(const char* name, const Values& values, bool single) = 0;
    /// `values` is empty, and of the wanted type.
    virtual void get(const char* name, Values& values) = 0;
    virtual bool has(const char* name) = 0;
    virtual bool holds(const char* name) = 0;
    virtual void write(const char* name, Number type, const void* data, const Shape& shape) = 0;
    /// `room` gives the memory for a dataset of that shape.
    virtual void read(const char* name, Number type,
                      const std::function<void*(const Shape&)>& room) = 0;
  };

  explicit Group(std::unique_ptr<Node> node) : node_(std::move(node)) {}

  [[nodiscard]] Group add_group(const std::string& name) const {
    return Group(node_->add_group(name));
  }
  [[nodiscard]] Group group(const std::string& name) const { return Group(node_->group(name)); }

  /// Attributes hold one number or string, or a short list of them.
  template <class T>
  void set(const char* name, const T& value) const {
    node_->set(name, std::vector{value}, true);
  }
  template <class T>
  void set_list(const char* name, const std::vector<T>& values) const {
    node_->set(name, values, false);
  }
  template <class T>
  [[nodiscard]] T get(const char* name) const {
    std::vector<T> values = get_list<T>(name);
    if (values.size() != 1) throw StoreError(std::string(name) + " is not a single value");
    return std::move(values[0]);
  }
  template <class T>
  [[nodiscard]] std::vector<T> get_list(const char* name) const {
    Node::Values values = std::vector<T>();
    node_->get(name, values);
    return std::get<std::vector<T>>(std::move(values));
  }
  [[nodiscard]] bool has(const char* name) const { return node_->has(name); }

  /// Whether there is such a dataset or group.
  [[nodiscard]] bool holds(const char* name) const { return node_->holds(name); }

  /// Datasets hold arrays of numbers. An empty shape means one dimension.
  template <class T>
  void write(const char* name, std::span<const T> values, Shape shape = {}) const {
    if (shape.empty()) shape.push_back(values.size());
    node_->write(name, kNumber<T>, values.data(), shape);
  }
  template <class T>
  [[nodiscard]] std::vector<T> read(const char* name, Shape* shape = nullptr) const {
    std::vector<T> values;
    node_->read(name, kNumber<T>, [&](const Shape& found) {
      if (shape != nullptr) *shape = found;
      values.resize(count_in(found));
      return values.data();
    });
    return values;
  }

  static std::size_t count_in(const Shape& shape) {
    std::size_t count = 1;
    for (const std::size_t extent : shape) count *= extent;
    return count;
  }

 private:
  template <class T>
  static constexpr Node::Number kNumber =
      std::is_same_v<T, double> ? Node::Number::real : Node::Number::whole;

  std::unique_ptr<Node> node_;
};

/// Fills or reads the root of a file.
using GroupWork = std::function<void(const Group&)>;

}  // namespace fixscale
