#include "import/source/npy.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "fixscale/errors.hpp"

namespace fixscale {

namespace {

constexpr std::uint64_t kLongestHeader = 1 << 18;
constexpr std::uint64_t kLargestItem = 1 << 20;

[[noreturn]] void refuse_header() {
  throw InputError("its NumPy header is damaged, or has nested types");
}

struct Field {
  std::string name;
  Element element;
  std::uint64_t offset = 0;
};

/// The header is a Python literal with the keys descr, fortran_order and shape.
class NpyHeader {
 public:
  explicit NpyHeader(std::string_view text) : rest_(text) {
    expect('{');
    bool has_shape = false;
    while (!take('}')) {
      const std::string key = quoted();
      expect(':');
      if (key == "descr") {
        read_type();
      } else if (key == "shape") {
        shape = extents();
        has_shape = true;
      } else if (key == "fortran_order") {
        fortran_order = take_word("True");
        if (!fortran_order && !take_word("False")) refuse_header();
      } else {
        refuse_header();
      }
      take(',');
    }
    if (!has_shape || type.empty()) refuse_header();
  }

  std::vector<Field> fields;  ///< Those that are numbers.
  std::string type;           ///< Of the last field.
  std::uint64_t item_bytes = 0;
  std::vector<std::uint64_t> shape;
  bool fortran_order = false;

 private:
  bool take_word(std::string_view word) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  bool take(char letter) { return take_word({&letter, 1}); }
  void expect(char letter) {
    if (!take(letter)) refuse_header();
  }

  std::string quoted() {
    const char quote = take('"') ? '"' : '\'';
    if (quote == '\'') expect(quote);
    const std::size_t end = rest_.find(quote);
    if (end == std::string_view::npos) refuse_header();
    std::string text(rest_.substr(0, end));
    rest_.remove_prefix(end + 1);
    return text;
  }

  std::vector<std::uint64_t> extents() {
    std::vector<std::uint64_t> values;
    for (expect('('); !take(')'); take(',')) {
      const auto [end, error] =
          std::from_chars(rest_.data(), rest_.data() + rest_.size(), values.emplace_back());
      if (error != std::errc()) refuse_header();
      rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
      take('L');
    }
    return values;
  }

  void read_type() {
    if (!take('[')) return add_field("", quoted());
    for (; !take(']'); take(',')) {
      expect('(');
      const std::string name = quoted();
      expect(',');
      const std::string own_type = quoted();
      const std::vector<std::uint64_t> vector =
          take(',') ? extents() : std::vector<std::uint64_t>{1};
      expect(')');
      if (vector.size() != 1 || vector[0] > Arrays::kMostComponents) refuse_header();
      for (std::uint64_t c = 0; c < vector[0]; ++c)
        add_field(ArrayCut{0, 1, vector[0]}.name(name, c), own_type);
    }
  }

  void add_field(const std::string& name, const std::string& own_type) {
    type = own_type;
    std::uint64_t bytes = 0;
    if (type.size() < 2) refuse_header();
    std::from_chars(type.data() + 2, type.data() + type.size(), bytes);
    if (bytes > kLargestItem || item_bytes > kLargestItem || fields.size() > Arrays::kMostColumns)
      refuse_header();
    if (const std::optional<Element> real = Element::of(type))
      fields.push_back({name, *real, item_bytes});
    if (const std::optional<Element> part = Element::of(fmt::format("{}f{}", type[0], bytes / 2));
        part && type[1] == 'c') {
      fields.push_back({name.empty() ? "re" : name + "_re", *part, item_bytes});
      fields.push_back({name.empty() ? "im" : name + "_im", *part, item_bytes + part->bytes});
    }
    item_bytes += type[1] == 'U' ? 4 * bytes : bytes;
  }

  std::string_view rest_;
};

/// Returns the header's text, and sets `offset` to its end.
std::string read_header(const NpyBytes& bytes, std::uint64_t& offset) {
  const NpyBytes::Reader read = bytes.open();
  const auto next = [&](std::uint64_t count) {
    if (count > kLongestHeader || offset + count > bytes.size) refuse_header();
    std::string text(count, '\0');
    read(std::exchange(offset, offset + count), text);
    return text;
  };
  const std::string start = next(kNpyMark.size() + 2);
  const char version = start[kNpyMark.size()];
  if (!start.starts_with(kNpyMark) || version < 1 || version > 3) refuse_header();
  const std::string length = next(version == 1 ? 2 : 4);
  return next(static_cast<std::uint64_t>(
      Element::of(version == 1 ? "<u2" : "<u4").value_or(Element{}).read(length.data())));
}

/// Where a column's values lie.
struct Strided {
  Element element;
  std::uint64_t offset;
  std::uint64_t stride;
};

ArrayColumn::Stream stream_of(const NpyBytes& bytes, Strided place) {
  constexpr std::uint64_t kBytesPerRead = 1 << 16;
  return [read = bytes.open(), place, buffer = std::string()](std::span<double> values) mutable {
    while (!values.empty()) {
      const std::size_t count =
          std::min<std::uint64_t>(values.size(), 1 + kBytesPerRead / place.stride);
      buffer.resize((count - 1) * place.stride + place.element.bytes);
      read(place.offset, buffer);
      for (std::size_t i = 0; i < count; ++i)
        values[i] = place.element.read(&buffer[i * place.stride]);
      place.offset += count * place.stride;
      values = values.subspan(count);
    }
  };
}

}  // namespace

void add_npy(const std::string& name, const NpyBytes& bytes, Arrays& arrays) {
  std::uint64_t start = 0;
  const NpyHeader header(read_header(bytes, start));
  const std::string subject = name.empty() ? "the array" : name;
  if (header.fields.empty()) {
    arrays.left_out.push_back(
        fmt::format("{} has the type {}, which is not read", subject, header.type));
    return;
  }
  auto needed = static_cast<double>(header.item_bytes);
  for (const std::uint64_t extent : header.shape) needed *= static_cast<double>(extent);
  // Further bytes would be further arrays, appended by saving to an open file.
  if (needed != static_cast<double>(bytes.size - start)) {
    throw InputError(fmt::format(
        "{} should have {} bytes of data, and has {}; {}", subject, needed, bytes.size - start,
        needed > static_cast<double>(bytes.size - start) ? "it is damaged or cut off"
                                                         : "save appended arrays as one"));
  }
  if (!name.empty() && needed == static_cast<double>(header.fields[0].element.bytes)) {
    double value = 0;
    stream_of(bytes, {header.fields[0].element, start, header.item_bytes})({&value, 1});
    if (std::isfinite(value)) arrays.facts.push_back({name, value});
    return;
  }
  const std::optional<ArrayCut> cut = ArrayCut::of(header.shape);
  if (!cut) {
    arrays.left_out.push_back(describe_unfit(name));
    return;
  }
  const bool interleaved = (cut->axis == 0) != header.fortran_order;
  for (std::uint64_t c = 0; c < cut->components && arrays.columns.size() <= Arrays::kMostColumns;
       ++c) {
    for (const Field& field : header.fields) {
      const Strided place{
          field.element,
          start + field.offset + c * header.item_bytes * (interleaved ? 1 : cut->length),
          header.item_bytes * (interleaved ? cut->components : 1)};
      // The fields of a record speak for themselves, but not the parts of a complex number.
      const std::string own = field.name.empty()
                                  ? name
                                  : (name.empty() || (field.name != "re" && field.name != "im")
                                         ? field.name
                                         : name + "_" + field.name);
      arrays.columns.push_back(
          {cut->name(own, c), cut->length, [bytes, place] { return stream_of(bytes, place); }});
    }
  }
}

Arrays read_npy(const std::string& path) {
  const auto open = [path] {
    return [file = std::make_shared<std::ifstream>(path, std::ios::binary)](std::uint64_t offset,
                                                                            std::span<char> bytes) {
      if (!file->seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), std::ssize(bytes)))
        throw InputError("it ends too early");
    };
  };
  std::error_code error;
  Arrays arrays;
  add_npy("", {std::filesystem::file_size(path, error), open}, arrays);
  return arrays;
}

}  // namespace fixscale
