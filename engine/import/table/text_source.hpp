#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "fixscale/internal/encoding.hpp"

struct z_stream_s;

namespace fixscale {

/// The text of a file or a pipe, unpacked and decoded, in pieces of bounded size.
class TextSource {
 public:
  /// "-" is the standard input. Throws InputError, as `read` does.
  explicit TextSource(const std::string& path);
  TextSource(const TextSource&) = delete;
  TextSource& operator=(const TextSource&) = delete;
  ~TextSource();

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Whether the data cannot be read a second time.
  [[nodiscard]] bool is_pipe() const { return size_ < 0; }
  /// The share that has been read; 0 for a pipe.
  [[nodiscard]] double fraction() const { return size_ > 0 ? consumed_ / size_ : 0; }

  /// Replaces `text` by the next piece, which is empty if a pipe stays silent for a moment. False
  /// at the end.
  bool read(std::string& text);

 private:
  void fill();
  void unpack();
  [[noreturn]] void fail(const std::string& reason) const;

  std::string name_;
  int file_;
  double size_ = -1;
  double consumed_ = 0;
  bool ended_ = false;
  bool sniffed_ = false;
  bool within_member_ = false;
  bool decoding_ = false;
  std::string packed_;
  std::string bytes_;
  std::unique_ptr<z_stream_s> gzip_;
  Decoder decoder_;
};

}  // namespace fixscale
