#pragma once

#include <string>
#include <string_view>

namespace fixscale {

/// Brings text to bytes in which ASCII is itself, piece by piece, and drops a byte-order mark.
class Decoder {
 public:
  /// Appends to `text`. The first piece decides the encoding, so it needs three bytes if there are
  /// any.
  void decode(std::string_view piece, std::string& text);

 private:
  bool is_first_ = true;
  const char* encoding_ = nullptr;  ///< Null if ASCII is itself already.
  std::string rest_;                ///< The part of a letter at the end of the last piece.
};

/// From UTF-8, or from Latin-1 where it is none.
std::string as_utf8(std::string_view text);

}  // namespace fixscale
