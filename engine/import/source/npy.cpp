#include <fmt/format.h>
#include <zip.h>
#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "fixscale/internal/encoding.hpp"
#include "fixscale/internal/number.hpp"
#include "import/source/formats.hpp"

namespace fixscale {

namespace {

using nlohmann::json;

/// The bytes of one .npy, which each column reads on its own.
struct NpyBytes {
  /// Fills the span from an offset, which never falls. Throws InputError if the bytes end.
  using Reader = std::function<void(std::uint64_t offset, std::span<char>)>;

  std::uint64_t size = 0;
  std::function<Reader()> open;
};

[[noreturn]] void refuse_header() { throw InputError("its NumPy header is damaged"); }

/// The header is a Python literal, and few letters away from JSON.
json parse_literal(const std::string& text) {
  std::string plain;
  char quote = 0;
  for (const char letter : as_utf8(text)) {
    if (quote == 0 ? letter == '\'' || letter == '"' : letter == quote) {
      quote = quote == 0 ? letter : '\0';
      plain += '"';
    } else if (quote != 0) {
      plain += letter == '"' || letter == '\\' ? '_' : letter;
    } else if (letter != ' ' && letter != 'L') {
      if ((letter == ')' || letter == '}') && plain.ends_with(',')) plain.pop_back();
      const std::size_t place = std::string_view("()TF").find(letter);
      plain += place == std::string_view::npos ? letter : "[]tf"[place];
    }
  }
  constexpr int kDeepest = 32;
  return json::parse(plain, [](int depth, json::parse_event_t /*event*/, json& /*parsed*/) {
    if (depth > kDeepest) refuse_header();
    return true;
  });
}

double count_in(const json& shape) {
  double count = 1;
  for (const json& extent : shape) count *= static_cast<double>(extent.get<std::uint64_t>());
  return count;
}

/// A type is a text such as "<f8", or a list of fields: a name, a type, and perhaps a shape.
double bytes_of(const json& type) {
  if (type.is_string()) {
    const std::string text = type;
    if (text.size() < 2 || text[1] == 'O') return NAN;
    const std::string digits = text.substr(2, text.find('[') - 2);
    return std::abs(parse_number(digits).value_or(0)) * (text[1] == 'U' ? 4 : 1);
  }
  double bytes = 0;
  for (const json& field : type)
    bytes += bytes_of(field.at(1)) * (field.size() > 2 ? count_in(field[2]) : 1);
  return bytes;
}

// After its last value it reads to the end, where an archive checks its sum.
Stream stream_of(const NpyBytes& bytes, Element element, Line line) {
  constexpr std::uint64_t kBytesPerRead = 1 << 16;
  return [read = bytes.open(), end = bytes.size, element, line,
          buffer = std::string()](std::span<double> values) mutable {
    while (!values.empty()) {
      const std::size_t count =
          std::min<std::uint64_t>(values.size(), 1 + kBytesPerRead / line.step);
      buffer.resize((count - 1) * line.step + element.bytes);
      read(line.first, buffer);
      for (std::size_t i = 0; i < count; ++i) values[i] = element.read(&buffer[i * line.step]);
      line = {line.first + count * line.step, line.step, line.count - count};
      values = values.subspan(count);
      if (line.count == 0) read(end, {});
    }
  };
}

void add_npy(const std::string& name, const NpyBytes& bytes, Arrays& all) try {
  constexpr std::uint64_t kLongestHeader = 1 << 18;
  std::uint64_t start = 0;
  const NpyBytes::Reader read = bytes.open();
  const auto next = [&](std::uint64_t count) {
    if (count > kLongestHeader || start + count > bytes.size) refuse_header();
    std::string text(count, '\0');
    read(std::exchange(start, start + count), text);
    return text;
  };
  const std::string mark = next(kNpyMark.size() + 2);
  if (!mark.starts_with(kNpyMark)) refuse_header();
  const Element length{'u', mark[kNpyMark.size()] == 1 ? 2U : 4U,
                       std::endian::native == std::endian::big};
  const json header =
      parse_literal(next(static_cast<std::uint64_t>(length.read(next(length.bytes).data()))));
  const json& type = header.at("descr");
  const double needed = bytes_of(type) * count_in(header.at("shape"));
  if (std::isnan(needed)) {
    all.left_out.emplace_back(name, "has pickled Python objects; save the numbers alone");
    return;
  }
  // Further bytes would be further arrays, appended by saving to an open file.
  if (const auto held = static_cast<double>(bytes.size - start); needed != held) {
    throw InputError(fmt::format(
        "{} should have {} bytes of data, and has {}; {}", name.empty() ? "the array" : name,
        needed, held, needed > held ? "it is damaged or cut off" : "save appended arrays as one"));
  }
  if (needed == 0) return;
  const auto item = static_cast<std::uint64_t>(bytes_of(type));
  const auto add = [&](const std::string& own, Element element, std::uint64_t offset) {
    const auto open = [=](Line line) {
      return stream_of(bytes, element, {offset + line.first * item, line.step * item, line.count});
    };
    if (double value = 0; !name.empty() && needed == static_cast<double>(element.bytes)) {
      open({0, 1, 1})({&value, 1});
      if (std::isfinite(value)) all.facts.push_back({name, value});
    } else if (all.arrays.size() <= Arrays::kMostColumns) {
      all.arrays.push_back({own, header.at("shape"), open, header.at("fortran_order")});
    }
  };
  for (const json& field : type.is_string() ? json::array({json::array({name, type})}) : type) {
    const std::string own = field.at(0);
    const std::string code = field.at(1).is_string() ? field[1] : "nested";
    const auto each = static_cast<std::uint64_t>(bytes_of(field[1]));
    const auto count = static_cast<std::uint64_t>(field.size() > 2 ? count_in(field[2]) : 1);
    const bool complex = code[1] == 'c';
    const auto element = Element::of(complex ? fmt::format("{}f{}", code[0], each / 2) : code);
    const std::uint64_t offset = std::exchange(start, start + each * count);
    if (!element || count > Arrays::kMostComponents || (field.size() > 2 && field[2].size() > 1)) {
      all.left_out.emplace_back(own, element ? "has too many components" : "has the type " + code);
      continue;
    }
    for (std::uint64_t c = 0; c < count; ++c) {
      const std::string part = count == 1 ? own : fmt::format("{}_{}", own, c + 1);
      const std::string stem = part.empty() ? "" : part + "_";
      add(complex ? stem + "re" : part, *element, offset + c * each);
      if (complex) add(stem + "im", *element, offset + c * each + each / 2);
    }
  }
} catch (const json::exception&) {
  refuse_header();
}

/// One pass through a member. The library checks its sum at the attempt to read beyond its end.
NpyBytes::Reader open_member(const std::shared_ptr<zip_t>& archive, const zip_stat_t& entry) {
  zip_file_t* const opened = zip_fopen_index(archive.get(), entry.index, 0);
  if (opened == nullptr)
    throw InputError(fmt::format("{}: {}", entry.name, zip_strerror(archive.get())));
  const std::shared_ptr<zip_file_t> file(opened, [archive](zip_file_t* own) { zip_fclose(own); });
  return [file, entry, position = std::uint64_t{0}](std::uint64_t offset,
                                                    std::span<char> bytes) mutable {
    const auto take = [&](char* into, std::uint64_t count, std::uint64_t expected) {
      if (zip_fread(file.get(), into, count) != static_cast<zip_int64_t>(expected))
        throw InputError(fmt::format("{} is damaged or cut off", entry.name));
      position += expected;
    };
    std::array<char, 1 << 14> skipped;
    while (position < offset) {
      const std::uint64_t count = std::min<std::uint64_t>(skipped.size(), offset - position);
      take(skipped.data(), count, count);
    }
    take(bytes.empty() ? skipped.data() : bytes.data(), std::max<std::size_t>(bytes.size(), 1),
         bytes.size());
  };
}

}  // namespace

Arrays read_npy(const std::string& path) {
  const auto open = [path] {
    return [file = std::make_shared<std::ifstream>(path, std::ios::binary)](std::uint64_t offset,
                                                                            std::span<char> bytes) {
      if (!file->seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), std::ssize(bytes)))
        throw InputError("it ends too early");
    };
  };
  std::error_code error;
  Arrays all;
  add_npy("", {std::filesystem::file_size(path, error), open}, all);
  return all;
}

Arrays read_npz(const std::string& path) {
  // Deflate packs 1032 bytes into one at best.
  constexpr std::uint64_t kBestPacking = 1100;
  zip_t* const opened = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
  if (opened == nullptr) throw InputError("its zip archive is damaged or cut off");
  const std::shared_ptr<zip_t> archive(opened, zip_discard);
  const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(opened, 0));
  if (count > Arrays::kMostColumns)
    throw InputError(fmt::format("there are more than {} arrays", Arrays::kMostColumns));
  Arrays all;
  for (zip_uint64_t index = 0; index < count; ++index) {
    zip_stat_t entry;
    if (zip_stat_index(opened, index, 0, &entry) != 0 ||
        entry.size / kBestPacking > entry.comp_size)
      throw InputError("its zip archive is damaged, or claims more data than it can hold");
    if (const std::string name = entry.name; name.ends_with(".npy")) {
      add_npy(name.substr(0, name.size() - 4),
              {entry.size, [archive, entry] { return open_member(archive, entry); }}, all);
    } else {
      all.left_out.emplace_back(name, "is no array; unpack it, or save a spreadsheet as CSV");
    }
  }
  return all;
}

}  // namespace fixscale
