#include "fixscale/internal/encoding.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

namespace fixscale {
namespace {

/// A surrogate, which is no character by itself, becomes U+FFFD.
void append_utf8(unsigned unit, std::string& text) {
  const auto put = [&](unsigned byte) { text += static_cast<char>(byte); };
  if (unit >= 0xd800 && unit < 0xe000) unit = 0xfffd;
  if (unit < 0x80) {
    put(unit);
    return;
  }
  if (unit < 0x800) {
    put(0xc0 | unit >> 6);
  } else {
    put(0xe0 | unit >> 12);
    put(0x80 | (unit >> 6 & 0x3f));
  }
  put(0x80 | (unit & 0x3f));
}

}  // namespace

std::string as_utf8(std::string_view text) {
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const auto first = static_cast<std::size_t>(
      std::ranges::find_if(text, [](char letter) { return (letter & 0x80) != 0; }) - text.begin());
  if (byte(first) >= 0xc2 && (byte(first + 1) & 0xc0) == 0x80) return std::string(text);
  std::string converted;
  for (std::size_t i = 0; i < text.size(); ++i) append_utf8(byte(i), converted);
  return converted;
}

std::string_view Decoder::detect(std::string_view piece) {
  kind_ = Kind::plain;
  if (piece.starts_with("\xef\xbb\xbf")) return piece.substr(3);
  if (piece.size() < 2) return piece;
  if (piece.starts_with("\xff\xfe") || (piece[0] != 0 && piece[1] == 0))
    kind_ = Kind::little_endian;
  if (piece.starts_with("\xfe\xff") || (piece[0] == 0 && piece[1] != 0)) kind_ = Kind::big_endian;
  return piece.substr(piece.starts_with("\xff\xfe") || piece.starts_with("\xfe\xff") ? 2 : 0);
}

void Decoder::decode(std::string_view piece, std::string& text) {
  if (kind_ == Kind::unknown) piece = detect(piece);
  if (kind_ == Kind::plain) {
    text += piece;
    return;
  }
  for (const char letter : piece) {
    const unsigned byte = static_cast<unsigned char>(letter);
    if (half_unit_ < 0) {
      half_unit_ = static_cast<int>(byte);
    } else {
      const auto first = static_cast<unsigned>(std::exchange(half_unit_, -1));
      append_utf8(kind_ == Kind::little_endian ? byte << 8 | first : first << 8 | byte, text);
    }
  }
}

}  // namespace fixscale
