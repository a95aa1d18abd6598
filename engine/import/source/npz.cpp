#include <fmt/format.h>
#include <zip.h>
#include <algorithm>
#include <array>
#include <cstdio>

#include "fixscale/errors.hpp"
#include "import/source/npy.hpp"

namespace fixscale {

namespace {

using Archive = std::shared_ptr<zip_t>;

/// One pass through a member. The library checks its sum when its last byte has been read.
class ZipMember {
 public:
  ZipMember(Archive archive, const zip_stat_t& entry)
      : archive_(std::move(archive)),
        name_(entry.name),
        size_(entry.size),
        file_(zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose) {
    if (!file_) throw InputError(fmt::format("{}: {}", name_, zip_strerror(archive_.get())));
  }

  void read(std::uint64_t offset, std::span<char> bytes) {
    // An array of many columns ends with less than a row after the last value of the first one.
    constexpr std::uint64_t kLongestRow = 1 << 12;
    skip_to(offset);
    take(bytes);
    if (size_ - position_ < kLongestRow && offset > kLongestRow) check_the_rest();
    if (position_ == size_) check_the_rest();
  }

 private:
  void take(std::span<char> bytes) {
    const std::size_t held = std::min(bytes.size(), tail_.size());
    std::copy_n(tail_.begin(), held, bytes.begin());
    tail_.erase(0, held);
    const std::span<char> rest = bytes.subspan(held);
    if (!rest.empty() && zip_fread(file_.get(), rest.data(), rest.size()) != std::ssize(rest))
      fail();
    position_ += bytes.size();
  }

  void skip_to(std::uint64_t offset) {
    std::array<char, 1 << 14> skipped;
    while (position_ < offset)
      take(std::span(skipped).first(std::min<std::uint64_t>(skipped.size(), offset - position_)));
  }

  void check_the_rest() {
    if (std::exchange(checked_, true)) return;
    std::string rest(size_ - position_, '\0');
    take(rest);
    position_ -= rest.size();
    tail_ = std::move(rest);
    if (char beyond = 0; zip_fread(file_.get(), &beyond, 1) != 0) fail();
  }

  [[noreturn]] void fail() const { throw InputError(name_ + " is damaged or cut off"); }

  Archive archive_;
  std::string name_;
  std::uint64_t size_;
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
  std::uint64_t position_ = 0;
  std::string tail_;  ///< Read ahead for the check.
  bool checked_ = false;
};

}  // namespace

Arrays read_npz(const std::string& path) {
  // Deflate packs 1032 bytes into one at best.
  constexpr std::uint64_t kBestPacking = 1100;
  zip_t* const opened = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
  if (opened == nullptr) throw InputError("its zip archive is damaged or cut off");
  const Archive archive(opened, zip_discard);
  const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(opened, 0));
  if (count > Arrays::kMostColumns)
    throw InputError(fmt::format("there are more than {} arrays", Arrays::kMostColumns));
  Arrays arrays;
  for (zip_uint64_t index = 0; index < count; ++index) {
    zip_stat_t entry;
    if (zip_stat_index(opened, index, 0, &entry) != 0)
      throw InputError("its zip archive is damaged");
    const std::string name = entry.name;
    if (!name.ends_with(".npy")) continue;
    if (entry.size / kBestPacking > entry.comp_size)
      throw InputError(name + " claims more data than it can hold");
    const auto open = [archive, entry] {
      return [member = std::make_shared<ZipMember>(archive, entry)](
                 std::uint64_t offset, std::span<char> bytes) { member->read(offset, bytes); };
    };
    add_npy(name.substr(0, name.size() - 4), {entry.size, open}, arrays);
  }
  if (arrays.columns.empty() && arrays.left_out.empty())
    arrays.left_out.emplace_back("unpack an archive of text, and save a spreadsheet as CSV");
  return arrays;
}

}  // namespace fixscale
