#include "import/source/arrays.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

namespace fixscale {

namespace {

template <class T>
double load(const char* at, bool swapped) {
  T value;
  std::memcpy(&value, at, sizeof value);
  if (!swapped) return static_cast<double>(value);
  std::array<char, sizeof(T)> bytes;
  std::reverse_copy(at, at + sizeof(T), bytes.begin());
  return static_cast<double>(std::bit_cast<T>(bytes));
}

template <class Signed>
double load_integer(const char* at, const Element& element) {
  return element.kind == 'i' ? load<Signed>(at, element.swapped)
                             : load<std::make_unsigned_t<Signed>>(at, element.swapped);
}

class ArrayRows : public RowSource {
 public:
  ArrayRows(std::string name, Arrays arrays, Hints hints)
      : name_(std::move(name)), arrays_(std::move(arrays)), hints_(std::move(hints)) {}

  [[nodiscard]] const std::string& name() const override { return name_; }

  std::optional<Header> open() override {
    Header header{{}, arrays_.facts, "in arrays", arrays_.left_out, arrays_.binned};
    guarded([&] {
      columns_ = cut_into_columns(arrays_.arrays, hints_, header);
      for (const Array& column : columns_) {
        std::vector<double> first(std::min<std::uint64_t>(column.shape[0], Header::kOpeningRows));
        column.open({})(first);
        header.columns.push_back({column.name, first, std::nullopt, column.path});
      }
    });
    const auto is_empty = [](const Array& column) { return column.shape[0] == 0; };
    if (!std::ranges::all_of(columns_, is_empty)) return header;
    std::string text = name_ + " has no rows of numbers";
    for (const auto& [array, reason] : header.left_out)
      text += fmt::format("; {} {}", array.empty() ? "the array" : array, reason);
    if (header.left_out.empty()) throw EmptyTable(text);
    throw InputError(text);
  }

  void select(const Selection& selection) override {
    selection_ = selection;
    const Array& first = columns_[selection.columns[0]];
    length_ = first.shape[0];
    for (const std::size_t index : selection.columns) {
      const Array& column = columns_[index];
      if (column.shape[0] != length_ && streams_.size() < selection.required) {
        throw InputError(fmt::format("{}: {} has {} values, but {} has {}", name_, first.name,
                                     length_, column.name, column.shape[0]));
      }
      guarded([&] { streams_.push_back(column.shape[0] == length_ ? column.open({}) : nullptr); });
    }
  }

  bool read(Piece& piece) override {
    constexpr std::uint64_t kValuesPerPiece = 1 << 15;
    const std::size_t width = streams_.size();
    const std::size_t count = std::min(length_ - done_, 1 + kValuesPerPiece / width);
    std::vector<double> rows = std::exchange(piece.rows, {});
    const std::size_t first = rows.size();
    rows.resize(first + count * width, NAN);
    std::vector<double> values(count);
    for (std::size_t k = 0; k < width; ++k) {
      if (!streams_[k]) continue;
      guarded([&] { streams_[k](values); });
      for (std::size_t row = 0; row < count; ++row) {
        if (!std::isfinite(values[row]) && k < selection_.required && !selection_.of_results) {
          throw InputError(fmt::format("{}, row {}, column {}: {} is no finite number", name_,
                                       done_ + row + 1, selection_.columns[k] + 1, values[row]));
        }
        rows[first + row * width + k] = values[row];
      }
    }
    piece.rows.swap(rows);
    done_ += count;
    return done_ < length_;
  }

  [[nodiscard]] double fraction() const override {
    return static_cast<double>(done_) / static_cast<double>(std::max<std::uint64_t>(length_, 1));
  }

 private:
  void guarded(const std::function<void()>& work) const try {
    work();
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", name_, error.what()));
  }

  std::string name_;
  Arrays arrays_;
  Hints hints_;
  std::vector<Array> columns_;
  Selection selection_;
  std::vector<Stream> streams_;
  std::uint64_t length_ = 0;
  std::uint64_t done_ = 0;
};

}  // namespace

std::optional<Element> Element::of(std::string_view type) {
  if (type.size() != 3 || std::string_view("<>=|").find(type[0]) == std::string_view::npos)
    return std::nullopt;
  const Element element{type[1], static_cast<std::size_t>(type[2] - '0'),
                        type[0] == (std::endian::native == std::endian::little ? '>' : '<')};
  const std::string_view kinds = element.bytes >= 4 ? "fiu" : "iub";
  if (!std::has_single_bit(element.bytes) || element.bytes > 8 ||
      kinds.find(element.kind) == std::string_view::npos)
    return std::nullopt;
  return element;
}

double Element::read(const char* at) const {
  if (kind == 'f') return bytes == 8 ? load<double>(at, swapped) : load<float>(at, swapped);
  if (bytes == 8) return load_integer<std::int64_t>(at, *this);
  if (bytes == 4) return load_integer<std::int32_t>(at, *this);
  return bytes == 2 ? load_integer<std::int16_t>(at, *this) : load_integer<std::int8_t>(at, *this);
}

Arrays arrays_in_memory(const std::vector<ArrayView>& views) {
  Arrays all;
  for (const ArrayView& view : views) {
    const std::optional<Element> element = Element::of(view.type);
    if (!element) {
      all.left_out.emplace_back(view.name, "holds no integers, and no floats of 4 or 8 bytes");
      continue;
    }
    const auto open = [view, element = *element](Line line) {
      return [view, element, line](std::span<double> values) mutable {
        for (double& value : values) {
          const auto at = static_cast<std::ptrdiff_t>(line.first);
          value = element.read(static_cast<const char*>(view.data) + view.stride * at);
          line.first += line.step;
        }
      };
    };
    all.arrays.push_back({view.name, view.shape.empty() ? Shape{view.count} : view.shape, open,
                          false, "", view.stride == 0});
  }
  return all;
}

std::unique_ptr<RowSource> array_rows(std::string name, Arrays arrays, const Hints& hints) {
  return std::make_unique<ArrayRows>(std::move(name), std::move(arrays), hints);
}

}  // namespace fixscale
