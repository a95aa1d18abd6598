#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fixscale {

/// Brings text in UTF-8, UTF-16 or Latin-1 to bytes in which ASCII is itself, piece by piece.
/// It drops a byte-order mark, and knows UTF-16 without one by its zero bytes.
class Decoder {
 public:
  /// Appends to `text`. The first piece decides the encoding, so it needs three bytes if there are
  /// any.
  void decode(std::string_view piece, std::string& text);

 private:
  enum class Kind : std::uint8_t { unknown, plain, little_endian, big_endian };

  std::string_view detect(std::string_view piece);

  Kind kind_ = Kind::unknown;
  int half_unit_ = -1;  ///< The odd byte at the end of the last piece.
};

/// The text itself if it looks like UTF-8, and else the text read as Latin-1.
std::string as_utf8(std::string_view text);

}  // namespace fixscale
