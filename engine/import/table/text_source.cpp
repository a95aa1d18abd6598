#include "import/table/text_source.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <new>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kPiece = 1 << 18;
constexpr int kWaitMilliseconds = 100;
constexpr std::size_t kLongestMark = 4;

}  // namespace

// A blocking open would wait for a named pipe's writer, and no signal could end that.
TextSource::TextSource(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? ::dup(STDIN_FILENO)
                        : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (file_ < 0) fail(std::strerror(errno));
  struct stat status{};
  if (::fstat(file_, &status) == 0 && S_ISREG(status.st_mode))
    size_ = static_cast<double>(status.st_size);
}

TextSource::~TextSource() {
  if (gzip_) inflateEnd(gzip_.get());
  ::close(file_);
}

bool TextSource::read(std::string& text) {
  text.clear();
  if (ended_ && packed_.empty() && !within_member_) return false;
  if (packed_.empty() || !sniffed_) fill();
  if (!sniffed_) {
    if (packed_.size() < kLongestMark && !ended_) return true;
    sniffed_ = true;
    if (packed_.starts_with("\x1f\x8b")) {
      gzip_ = std::make_unique<z_stream>();
      if (inflateInit2(gzip_.get(), MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
    }
  }
  if (gzip_) {
    unpack();
  } else {
    bytes_.swap(packed_);
    packed_.clear();
  }
  decoding_ = decoding_ || bytes_.size() >= kLongestMark || (ended_ && packed_.empty());
  if (!decoding_) return true;
  decoder_.decode(bytes_, text);
  bytes_.clear();
  return true;
}

void TextSource::fill() {
  pollfd ready{file_, POLLIN, 0};
  if (ended_ || ::poll(&ready, 1, kWaitMilliseconds) <= 0) return;
  const std::size_t held = packed_.size();
  packed_.resize(held + kPiece);
  const ssize_t count = ::read(file_, &packed_[held], kPiece);
  if (count < 0 && errno != EINTR && errno != EAGAIN) fail(std::strerror(errno));
  packed_.resize(held + static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  consumed_ += static_cast<double>(packed_.size() - held);
  ended_ = count == 0;
}

// Appending to a gzip file adds a member, so the end of one need not be the end of the data.
void TextSource::unpack() {
  // Tapes and block devices pad a file with zeros.
  if (!within_member_) packed_.erase(0, packed_.find_first_not_of('\0'));
  if (packed_.empty() && !within_member_) return;
  z_stream& stream = *gzip_;
  const std::size_t held = bytes_.size();
  bytes_.resize(held + kPiece);
  stream.next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream.avail_in = static_cast<uInt>(packed_.size());
  stream.next_out = reinterpret_cast<Bytef*>(&bytes_[held]);
  stream.avail_out = kPiece;
  const int status = inflate(&stream, Z_NO_FLUSH);
  packed_.erase(0, packed_.size() - stream.avail_in);
  bytes_.resize(bytes_.size() - stream.avail_out);
  within_member_ = status != Z_STREAM_END;
  if (status == Z_STREAM_END) {
    inflateReset(&stream);
  } else if (status == Z_BUF_ERROR && ended_) {
    fail("its gzip data end too early; to take what there is, pipe it through zcat");
  } else if (status != Z_OK && status != Z_BUF_ERROR) {
    fail("its gzip data are damaged");
  }
}

void TextSource::fail(const std::string& reason) const {
  throw InputError(fmt::format("cannot read {}: {}", name_, reason));
}

}  // namespace fixscale
