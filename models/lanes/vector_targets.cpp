#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>
#include <string>
#include <vector>

#include <cstdint>

#include "fixscale/errors.hpp"
#include "fixscale/models.hpp"

namespace fixscale {
namespace {

/// Read before any selection hides some of them.
const std::vector<std::int64_t>& available() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::string name_of(std::int64_t target) {
  switch (target) {
    case HWY_AVX3_DL:
      return "avx512-popcnt";
    case HWY_AVX3:
      return "avx512";
    case HWY_AVX2:
      return "avx2";
    case HWY_SCALAR:
    case HWY_EMU128:
      return "portable";
    case HWY_NEON:
      return "neon";
    default:
      return "neon-without-aes";
  }
}

}  // namespace

std::vector<std::string> vector_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : available()) names.push_back(name_of(target));
  return names;
}

std::string vector_target() { return name_of(hwy::SupportedAndGeneratedTargets().front()); }

void select_vector_target(const std::string& name) {
  for (const std::int64_t target : available()) {
    if (name_of(target) == name) {
      hwy::SetSupportedTargetsForTest(target);
      return;
    }
  }
  throw InputError(fmt::format("the vector target '{}' is not available here; choose from {}", name,
                               fmt::join(vector_targets(), ", ")));
}

}  // namespace fixscale
