#include "fixscale/internal/encoding.hpp"

#include <iconv.h>
#include <utility>

namespace fixscale {
namespace {

/// Converts `bytes` up to the first sequence that is incomplete or wrong, and leaves the rest.
std::string to_utf8(const char* encoding, std::string& bytes) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t left = bytes.size();
  std::size_t room = text.size();
  iconv_t converter = ::iconv_open("UTF-8", encoding);
  ::iconv(converter, &in, &left, &out, &room);
  ::iconv_close(converter);
  bytes.erase(0, bytes.size() - left);
  return text.substr(0, text.size() - room);
}

}  // namespace

std::string as_utf8(std::string_view text) {
  std::string rest(text);
  const std::string valid = to_utf8("UTF-8", rest);
  return valid + to_utf8("ISO-8859-1", rest);
}

void Decoder::decode(std::string_view piece, std::string& text) {
  const bool first = std::exchange(is_first_, false);
  if (first && piece.size() > 1) {
    if (piece.starts_with("\xff\xfe") || (piece[0] != 0 && piece[1] == 0)) encoding_ = "UTF-16LE";
    if (piece.starts_with("\xfe\xff") || (piece[0] == 0 && piece[1] != 0)) encoding_ = "UTF-16BE";
  }
  text += encoding_ == nullptr ? piece : to_utf8(encoding_, rest_ += piece);
  // The readers refuse what is no text by its zero bytes.
  if (rest_.size() > 3) text += std::exchange(rest_, {}) + '\0';
  if (first && text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
}

}  // namespace fixscale
