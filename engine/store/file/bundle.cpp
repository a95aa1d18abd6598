#include "store/file/bundle.hpp"

#include <fmt/format.h>
#include <libdeflate.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <cmath>
#include <cstring>
#include <string_view>

namespace fixscale {
namespace {

using Tree = nlohmann::json;
using Word = std::uint64_t;

// Higher levels take several times as long, and save 1%.
constexpr int kDeflateLevel = 5;

std::string deflated(std::string_view bytes) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> coder(
      libdeflate_alloc_compressor(kDeflateLevel), libdeflate_free_compressor);
  if (!coder) throw std::bad_alloc();
  std::string out(libdeflate_zlib_compress_bound(coder.get(), bytes.size()), '\0');
  out.resize(
      libdeflate_zlib_compress(coder.get(), bytes.data(), bytes.size(), out.data(), out.size()));
  return out;
}

std::string inflated(std::string_view bytes, std::size_t size) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> coder(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!coder) throw std::bad_alloc();
  std::string out(size, '\0');
  if (libdeflate_zlib_decompress(coder.get(), bytes.data(), bytes.size(), out.data(), size,
                                 nullptr) != LIBDEFLATE_SUCCESS)
    throw StoreError("its data cannot be inflated");
  return out;
}

/// The lowest bytes of all words, then the next ones, and so on.
std::string shuffled(const std::vector<Word>& words) {
  const std::size_t count = words.size();
  std::string planes(count * sizeof(Word), '\0');
  for (std::size_t byte = 0; byte < sizeof(Word); ++byte) {
    char* const plane = planes.data() + byte * count;
    const Word* const from = words.data();
    for (std::size_t i = 0; i < count; ++i) plane[i] = static_cast<char>(from[i] >> 8 * byte);
  }
  return planes;
}

/// Takes the zeros out of `words`, and returns the bits that say where they were not.
std::string take_zeros(std::vector<Word>& words) {
  std::string bits((words.size() + 7) / 8, '\0');
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] != 0) bits[i / 8] = static_cast<char>(bits[i / 8] | 1 << i % 8);
  }
  std::erase(words, 0);
  return bits;
}

/// Undoes both.
std::vector<Word> restored(std::string_view planes, std::string_view bits) {
  std::vector<Word> words(8 * bits.size());
  const std::size_t count = planes.size() / sizeof(Word);
  std::size_t taken = 0;
  for (std::size_t at = 0; at < bits.size(); ++at) {
    for (unsigned left = static_cast<unsigned char>(bits[at]); left != 0; left &= left - 1) {
      if (taken == count) throw StoreError("it has too few words");
      Word word = 0;
#pragma GCC unroll 8
      for (std::size_t byte = 0; byte < sizeof(Word); ++byte)
        word |= Word{static_cast<unsigned char>(planes[byte * count + taken])} << 8 * byte;
      words[8 * at + static_cast<std::size_t>(std::countr_zero(left))] = word;
      ++taken;
    }
  }
  return words;
}

/// Copies an array of words, and reverses the order of its axes. That puts like sums side by side.
void transpose(const void* from, const Group::Shape& shape, void* to) {
  std::vector<std::size_t> starts{0};  // Of the runs along the last axis, in the copy.
  std::size_t stride = 1;
  for (std::size_t axis = 0; axis + 1 < shape.size(); stride *= shape[axis++]) {
    std::vector<std::size_t> finer;
    finer.reserve(starts.size() * shape[axis]);
    for (const std::size_t start : starts) {
      for (std::size_t i = 0; i < shape[axis]; ++i) finer.push_back(start + i * stride);
    }
    starts = std::move(finer);
  }
  const char* source = static_cast<const char*>(from);
  const std::size_t run = shape.back();
  for (const std::size_t start : starts) {
    for (std::size_t i = 0; i < run; ++i, source += sizeof(Word))
      std::memcpy(static_cast<Word*>(to) + start + i * stride, source, sizeof(Word));
  }
}

/// JSON has no numbers that are not finite, so those are texts.
template <class T>
Tree leaf_of(const T& value) {
  if constexpr (std::is_same_v<T, double>) {
    if (!std::isfinite(value)) return fmt::to_string(value);
  }
  return value;
}

template <class T>
void append_leaf(const Tree& leaf, std::vector<T>& values) {
  if constexpr (std::is_same_v<T, double>) {
    if (leaf.is_string())
      return values.push_back(std::strtod(leaf.get<std::string>().c_str(), nullptr));
  }
  values.push_back(leaf.get<T>());
}

class BundleNode : public Group::Node {
 public:
  BundleNode(Tree& tree, std::vector<Word>& words) : tree_(tree), words_(words) {}

  std::unique_ptr<Node> add_group(const std::string& name) override {
    return std::make_unique<BundleNode>(tree_[name] = Tree::object(), words_);
  }
  std::unique_ptr<Node> group(const std::string& name) override {
    return std::make_unique<BundleNode>(tree_.at(name), words_);
  }
  void set(const char* name, const Values& values, bool single) override {
    Tree list = Tree::array();
    std::visit(
        [&](const auto& all) {
          for (const auto& value : all) list.push_back(leaf_of(value));
        },
        values);
    tree_[name] = std::move(single ? list[0] : list);
  }
  void get(const char* name, Values& values) override {
    std::visit(
        [&](auto& all) {
          for (const Tree& leaf : tree_.at(name)) append_leaf(leaf, all);
        },
        values);
  }
  bool has(const char* name) override { return tree_.contains(name) && !holds(name); }
  bool holds(const char* name) override { return tree_.contains(name) && tree_[name].is_object(); }

  void write(const char* name, Number type, const void* data, const Group::Shape& shape) override {
    const std::size_t at = words_.size();
    tree_[name] = {{"at", at}, {"shape", shape}, {"type", type == Number::real ? "f8" : "u8"}};
    words_.resize(at + Group::count_in(shape));
    transpose(data, shape, words_.data() + at);
  }
  void read(const char* name, Number /*type*/,
            const std::function<void*(const Group::Shape&)>& room) override {
    const Tree& place = tree_.at(name);
    const auto at = place.at("at").get<std::size_t>();
    const auto shape = place.at("shape").get<Group::Shape>();
    if (shape.empty() || at > words_.size() || Group::count_in(shape) > words_.size() - at)
      throw StoreError(fmt::format("{} lies outside of its data", name));
    transpose(words_.data() + at, {shape.rbegin(), shape.rend()}, room(shape));
  }

 private:
  Tree& tree_;
  std::vector<Word>& words_;
};

}  // namespace

Bundle make_bundle(const GroupWork& fill) {
  Tree tree = Tree::object();
  std::vector<Word> words;
  fill(Group(std::make_unique<BundleNode>(tree, words)));
  words.push_back(1);  // HDF5 has no empty chunks.
  const std::string text = tree.dump(-1, ' ', false, Tree::error_handler_t::replace);
  const std::string bits = take_zeros(words);
  return {{text.size(), deflated(text)},
          {bits.size(), deflated(bits)},
          {words.size(), deflated(shuffled(words))}};
}

void open_bundle(const Bundle& bundle, const GroupWork& use) try {
  Tree tree = Tree::parse(inflated(bundle.description.bytes, bundle.description.count));
  std::vector<Word> words =
      restored(inflated(bundle.words.bytes, bundle.words.count * sizeof(Word)),
               inflated(bundle.nonzero.bytes, bundle.nonzero.count));
  use(Group(std::make_unique<BundleNode>(tree, words)));
} catch (const Tree::exception& error) {
  throw StoreError(error.what());
}

}  // namespace fixscale
