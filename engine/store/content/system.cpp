#include "store/content/system.hpp"

#include <fmt/format.h>

#include "schema/names.hpp"

namespace fixscale {

System::System(Series series, const Schema& schema)
    : series_(std::move(series)), volume_(schema.volume) {
  series_.update.clear();
}

std::string System::key_of(const Series& series) {
  std::string key = fmt::format("{}_{}d", series.model, series.dim);
  if (!series.lattice.empty()) key += "_" + series.lattice;
  for (const auto& [name, list] : {std::pair{"shape", &series.shape},
                                   {"boundary", &series.boundary},
                                   {"wave", &series.wave_vector}}) {
    if (list->empty()) continue;
    key += fmt::format("_{}=", name);
    for (const char letter : *list)
      key += letter == '/' ? "over" : (letter == '*' ? "x" : std::string(1, letter));
  }
  for (const auto& [parameter, value] : series.parameters)
    key += fmt::format("_{}={}", parameter, value);
  return series.control.empty() ? key : key + "_against_" + series.control;
}

double System::volume(int size) const { return volume_of(volume_, series_.dim, size); }

}  // namespace fixscale
