#include "import/source/arrays.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "fixscale/errors.hpp"

namespace fixscale {

namespace {

template <class T>
double load(const char* at, bool swapped) {
  std::array<char, sizeof(T)> bytes;
  std::memcpy(bytes.data(), at, sizeof(T));
  if (swapped) std::ranges::reverse(bytes);
  return static_cast<double>(std::bit_cast<T>(bytes));
}

template <class Signed>
double load_integer(const char* at, const Element& element) {
  return element.kind == 'i' ? load<Signed>(at, element.swapped)
                             : load<std::make_unsigned_t<Signed>>(at, element.swapped);
}

class ArrayRows : public RowSource {
 public:
  ArrayRows(std::string name, Arrays arrays) : name_(std::move(name)), arrays_(std::move(arrays)) {}

  [[nodiscard]] const std::string& name() const override { return name_; }

  std::optional<Header> open() override {
    Header header{{}, {}, arrays_.facts, arrays_.binned, "in arrays"};
    if (!arrays_.left_out.empty())
      header.form += fmt::format(" ({})", fmt::join(arrays_.left_out, "; "));
    for (const ArrayColumn& column : arrays_.columns) {
      header.names.push_back(column.name);
      std::vector<double>& first =
          header.opening.emplace_back(std::min<std::uint64_t>(column.length, Header::kOpeningRows));
      guarded([&] { column.open()(first); });
    }
    return header;
  }

  void select(const Selection& selection) override {
    selection_ = selection;
    length_ = column(0).length;
    for (std::size_t k = 0; k < selection.columns.size(); ++k) {
      const bool fits = column(k).length == length_;
      if (!fits && k < selection.required) {
        throw InputError(fmt::format("{}: {} has {} values, but {} has {}", name_, column(0).name,
                                     length_, column(k).name, column(k).length));
      }
      guarded([&] { streams_.push_back(fits ? column(k).open() : nullptr); });
    }
  }

  bool read(Piece& piece) override {
    constexpr std::uint64_t kValuesPerPiece = 1 << 15;
    const std::size_t width = streams_.size();
    const std::size_t count = std::min(length_ - done_, 1 + kValuesPerPiece / width);
    const std::size_t first = piece.rows.size();
    piece.rows.resize(first + count * width, NAN);
    values_.resize(count);
    try {
      for (std::size_t k = 0; k < width; ++k) {
        if (!streams_[k]) continue;
        guarded([&] { streams_[k](values_); });
        for (std::size_t row = 0; row < count; ++row) {
          if (k < selection_.required && !std::isfinite(values_[row])) {
            throw InputError(fmt::format("{}, row {}, column {}: {} is no finite number", name_,
                                         done_ + row + 1, selection_.columns[k] + 1, values_[row]));
          }
          piece.rows[first + row * width + k] = values_[row];
        }
      }
    } catch (const InputError&) {
      piece.rows.resize(first);
      throw;
    }
    done_ += count;
    return done_ < length_;
  }

  [[nodiscard]] double fraction() const override {
    return static_cast<double>(done_) / static_cast<double>(std::max<std::uint64_t>(length_, 1));
  }

 private:
  [[nodiscard]] const ArrayColumn& column(std::size_t k) const {
    return arrays_.columns[selection_.columns[k]];
  }

  void guarded(const std::function<void()>& work) const try {
    work();
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", name_, error.what()));
  }

  std::string name_;
  Arrays arrays_;
  Selection selection_;
  std::vector<ArrayColumn::Stream> streams_;
  std::uint64_t length_ = 0;
  std::uint64_t done_ = 0;
  std::vector<double> values_;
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

std::optional<ArrayCut> ArrayCut::of(const std::vector<std::uint64_t>& shape) {
  if (shape.size() == 1) return ArrayCut{0, shape[0], 1};
  if (shape.size() != 2 || std::ranges::min(shape) > Arrays::kMostComponents) return std::nullopt;
  const std::size_t axis = shape[1] > Arrays::kMostComponents ? 1 : 0;
  return ArrayCut{axis, shape[axis], shape[1 - axis]};
}

std::string ArrayCut::name(const std::string& array, std::uint64_t component) const {
  return components == 1 || array.empty() ? array : fmt::format("{}_{}", array, component + 1);
}

std::string describe_unfit(const std::string& name) {
  return fmt::format("{} has more than 2 dimensions or {} components",
                     name.empty() ? "the array" : name, Arrays::kMostComponents);
}

Arrays arrays_in_memory(const std::vector<ArrayView>& views) {
  Arrays arrays;
  for (const ArrayView& view : views) {
    const std::optional<Element> element = Element::of(view.type);
    if (!element)
      throw InputError(fmt::format("{} has the type {}; give integers, or floats of 4 or 8 bytes",
                                   view.name, view.type));
    const auto open = [view, element = *element] {
      return [view, element, next = std::ptrdiff_t{0}](std::span<double> values) mutable {
        for (double& value : values)
          value = element.read(static_cast<const char*>(view.data) + view.stride * next++);
      };
    };
    arrays.columns.push_back({view.name, view.count, open});
  }
  return arrays;
}

std::unique_ptr<RowSource> array_rows(std::string name, Arrays arrays) {
  if (arrays.columns.empty()) {
    throw InputError(fmt::format("there is no column of numbers{}{}",
                                 arrays.left_out.empty() ? "" : "; ",
                                 fmt::join(arrays.left_out, "; ")));
  }
  if (arrays.columns.size() > Arrays::kMostColumns)
    throw InputError(fmt::format("there are more than {} columns", Arrays::kMostColumns));
  return std::make_unique<ArrayRows>(std::move(name), std::move(arrays));
}

}  // namespace fixscale
