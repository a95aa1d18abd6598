#pragma once

#include <optional>
#include <string>

#include "fixscale/study/results.hpp"

namespace fixscale {

/// The inverse of `name_of`.
inline std::optional<Rows> rows_named(const std::string& name) {
  for (const Rows rows : {Rows::measurements, Rows::bins, Rows::summary}) {
    if (name == name_of(rows)) return rows;
  }
  return std::nullopt;
}

}  // namespace fixscale
