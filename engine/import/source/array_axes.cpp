// What the axes of arrays mean. Either the rows run along one axis, and a second one holds
// components. Or they run along two, the frame: time and replica, or size and temperature.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <numeric>

#include "import/source/arrays.hpp"
#include "store/limits.hpp"

namespace fixscale {

namespace {

/// One column for each index on the first or the last axis. The other axes hold `length` values.
void add_components(const Array& array, std::uint64_t length, std::uint64_t count, bool on_last,
                    std::vector<Array>& columns) {
  const bool fastest = on_last != array.first_axis_fastest;
  for (std::uint64_t c = 0; c < count; ++c) {
    const Line line{fastest ? c : c * length, fastest ? count : 1, length};
    const bool plain = count == 1 || array.name.empty();
    columns.push_back({plain ? array.name : fmt::format("{}_{}", array.name, c + 1),
                       {length},
                       [open = array.open, line](Line) { return open(line); },
                       false,
                       array.path});
  }
}

/// A column that has each of the array's first `extent` values `run` times, over and over.
Array repeated(const Array& array, std::uint64_t extent, std::uint64_t run, std::uint64_t length) {
  const auto open = [open = array.open, extent, run](Line) {
    std::vector<double> values(extent);
    open({0, 1, extent})(values);
    return [values, run, row = std::uint64_t{0}](std::span<double> cells) mutable {
      for (double& cell : cells) cell = values[row++ / run % values.size()];
    };
  };
  return {array.name, {length}, open, false, array.path};
}

/// An array with the frame's shape; null if there is no frame. An energy has no components.
const Array* find_frame(const std::vector<Array>& arrays, const Hints& hints) {
  const auto has_coordinate = [&](std::uint64_t extent, bool size) {
    return std::ranges::any_of(arrays, [&](const Array& one) {
      return one.shape == Shape{extent} && hints.is_coordinate(one.name) &&
             hints.is_size(one.name) == size;
    });
  };
  const auto found = std::ranges::find_if(arrays, [&](const Array& one) {
    const Shape& shape = one.shape;
    if (shape.size() != 2 || one.name.empty()) return false;
    if (std::ranges::count(shape, hints.replicas) > 0 && hints.is_wanted(one.name)) return true;
    return std::ranges::min(shape) > 1 &&
           (hints.is_energy(one.name) || hints.is_coordinate(one.name) ||
            (has_coordinate(shape[0], true) && has_coordinate(shape[1], false)) ||
            (has_coordinate(shape[1], true) && has_coordinate(shape[0], false)));
  });
  return found == arrays.end() ? nullptr : &*found;
}

std::vector<Array> cut_by_frame(const std::vector<Array>& arrays, const Array& model,
                                const Hints& hints, Header& header) {
  const Shape& frame = model.shape;
  const std::uint64_t length = frame[0] * frame[1];
  const auto along = [&](const Array& array, std::size_t axis) {
    if (frame[axis] > kMostImportedReplicas) {
      throw InputError(fmt::format(
          "axis {} has {} replicas or points, and the limit is {}; if it is the time, give "
          "--replicas {}",
          axis, frame[axis], kMostImportedReplicas, frame[1 - axis]));
    }
    return repeated(array, frame[axis],
                    (axis == 0) == model.first_axis_fastest ? 1 : frame[1 - axis], length);
  };
  std::vector<Array> columns;
  std::array<bool, 2> has_coordinate{};
  for (const Array& array : arrays) {
    const Shape& shape = array.shape;
    const bool coordinate = hints.is_coordinate(array.name);
    if (array.is_constant) {
      columns.push_back(repeated(array, 1, 1, length));
    } else if (shape.size() == 1 && coordinate && std::ranges::count(frame, shape[0]) > 0) {
      const std::size_t usual = hints.is_size(array.name) ? 0 : 1;
      const std::size_t axis = frame[usual] == shape[0] ? usual : 1 - usual;
      columns.push_back(along(array, axis));
      has_coordinate[axis] = true;
    } else if (shape.size() < 2 || shape.size() > 3 ||
               !std::equal(frame.begin(), frame.end(), shape.begin()) ||
               (shape.size() == 3 && shape[2] > Arrays::kMostComponents)) {
      header.left_out.emplace_back(
          array.name, fmt::format("has the shape ({}), but {} has ({})", fmt::join(shape, ", "),
                                  model.name, fmt::join(frame, ", ")));
    } else if (array.first_axis_fastest != model.first_axis_fastest) {
      header.left_out.emplace_back(array.name, "is in another order than " + model.name +
                                                   "; save both by ascontiguousarray");
    } else {
      add_components(array, length, shape.size() == 3 ? shape[2] : 1, true, columns);
      if (coordinate) has_coordinate = {true, true};
    }
  }
  if (has_coordinate[0] || has_coordinate[1]) return columns;
  const auto count = [](Line) {
    return [](std::span<double> values) { std::iota(values.begin(), values.end(), 0); };
  };
  const std::size_t axis = frame[0] == hints.replicas && frame[1] != hints.replicas ? 0 : 1;
  columns.push_back(along({"replica", {}, count}, axis));
  header.form += fmt::format(", with {} replicas along axis {}", frame[axis], axis);
  header.added = 1;
  return columns;
}

}  // namespace

std::vector<Array> cut_into_columns(const std::vector<Array>& arrays, const Hints& hints,
                                    Header& header) {
  const Array* const frame = find_frame(arrays, hints);
  std::vector<Array> columns;
  if (frame != nullptr) columns = cut_by_frame(arrays, *frame, hints, header);
  for (const Array& array : frame == nullptr ? arrays : std::span<const Array>()) {
    const Shape& shape = array.shape;
    if (shape.size() == 1) {
      add_components(array, shape[0], 1, true, columns);
    } else if (shape.size() != 2 || std::ranges::min(shape) > Arrays::kMostComponents) {
      header.left_out.emplace_back(
          array.name,
          fmt::format("has more than 2 dimensions or {} components", Arrays::kMostComponents));
    } else {
      const std::size_t axis = shape[1] > Arrays::kMostComponents ? 0 : 1;
      add_components(array, shape[1 - axis], shape[axis], axis == 1, columns);
    }
  }
  if (columns.size() > Arrays::kMostColumns)
    throw InputError(fmt::format("there are more than {} columns", Arrays::kMostColumns));
  return columns;
}

}  // namespace fixscale
