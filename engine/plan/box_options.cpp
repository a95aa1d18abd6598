#include "plan/box_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <regex>
#include <set>

#include "fixscale/errors.hpp"
#include "fixscale/internal/volume.hpp"
#include "schema/formula.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kLongestList = 100;
/// A decimal such as 0.333 stands for the nearest fraction with a short period.
constexpr double kSlackOfAFraction = 5e-4;

/// Takes "2L" for 2*L.
std::string tidy_extent(const std::string& word) {
  const std::string formula =
      std::regex_replace(std::regex_replace(word, std::regex("(^|[^a-z])l(?![a-z])"), "$1L"),
                         std::regex("([0-9)])L"), "$1*L");
  for (const std::string& name : Formula(formula).names()) {
    if (name != "L")
      throw InputError(fmt::format("{} is unknown; write formulas of L, such as L,2*L,4", name));
  }
  return formula;
}

std::string tidy_edge(const std::string& word) {
  if (word == "periodic" || word == "antiperiodic" || word == "open") return word;
  throw InputError(fmt::format("{} is unknown; choose from periodic, antiperiodic, open", word));
}

/// As a fraction from 0 up to 1.
std::string tidy_wave_number(const std::string& word) {
  const double value = Formula(word).names().empty() ? volume_of(word, 0, 0) : NAN;
  if (!std::isfinite(value))
    throw InputError(
        fmt::format("{} is no number; it counts turns per cell, so that 1/2 is staggered", word));
  const double turns = value - std::floor(value);
  for (const double slack : {1e-9, kSlackOfAFraction}) {
    for (int period = 1; period <= (slack < kSlackOfAFraction ? kLongestPeriod : 12); ++period) {
      const long count = std::lround(turns * period);
      if (std::abs(turns - static_cast<double>(count) / period) > slack) continue;
      return period == 1 ? "0" : fmt::format("{}/{}", count, period);
    }
  }
  throw InputError(fmt::format("{} does not repeat within {} cells; give a fraction such as 1/3",
                               word, kLongestPeriod));
}

/// Empty if all words are `usual`. With `one_for_all`, a single word needs no dimension.
std::string tidy_list(const char* option, std::string list, std::string (*tidy)(const std::string&),
                      const std::string& usual, bool one_for_all, std::optional<int>& dim) try {
  if (list.size() > kLongestList)
    throw InputError(fmt::format("it has more than {} characters", kLongestList));
  std::erase_if(list, [](unsigned char letter) { return std::isspace(letter) != 0; });
  std::ranges::transform(list, list.begin(), [](unsigned char letter) {
    return static_cast<char>(std::tolower(letter));
  });
  const int count = static_cast<int>(std::ranges::count(list, ',')) + 1;
  if (list.empty() || list.ends_with(',')) throw InputError("a value is missing");
  std::vector<std::string> words = words_of_axes(list, count, usual);
  for (std::string& word : words) {
    if (word.empty()) throw InputError("a value is missing");
    word = tidy(word);
  }
  if (count > 1 || !one_for_all) {
    if (count == 1 || dim.value_or(count) != count)
      throw InputError(fmt::format("{} has {} value{}; give one for each {}, with commas between",
                                   list, count, count > 1 ? "s" : "",
                                   dim ? fmt::format("of the {} axes", *dim) : "axis"));
    dim = count;
  }
  if (std::ranges::count(words, usual) == count) return "";
  if (one_for_all && std::ranges::count(words, words[0]) == count) return words[0];
  return fmt::format("{}", fmt::join(words, ","));
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: {}", option, error.what()));
}

}  // namespace

void tidy_box(RunOptions& options) {
  if (options.lattice && options.lattice->dim > 0) options.dim = options.lattice->dim;
  // A monolayer's own file has a third vector.
  if (options.is_material && options.dim == 2 && options.shape && options.shape->ends_with(",1") &&
      std::ranges::count(*options.shape, ',') == 2)
    options.shape->resize(options.shape->size() - 2);
  if (options.shape)
    options.shape = tidy_list("--shape", *options.shape, tidy_extent, "L", false, options.dim);
  if (options.boundary)
    options.boundary =
        tidy_list("--boundary", *options.boundary, tidy_edge, "periodic", true, options.dim);
  if (options.wave_vector && options.wave_vector != kFoundOrder)
    options.wave_vector =
        tidy_list("--wave-vector", *options.wave_vector, tidy_wave_number, "", false, options.dim);
  if (options.occupancy) options.parameters[kOccupancy] = *options.occupancy;
}

void tidy_field(const ModelInfo& model, RunOptions& options) {
  // A list such as 0,0,1 is meant as a vector, even where the model takes none.
  const std::set<double> distinct(options.field.begin(), options.field.end());
  if (distinct.size() == options.field.size() &&
      distinct.size() > (model.scalar_field ? 1 : kFieldComponents.size()))
    options.scan[kField] = std::exchange(options.field, {});
  if (options.field.empty()) return;
  const bool single = options.field.size() == 1;
  options.parameters[kField] = single ? options.field[0] : 0;
  for (std::size_t c = 0; c < kFieldComponents.size(); ++c)
    options.parameters[kFieldComponents[c]] =
        !single && c < options.field.size() ? options.field[c] : 0;
}

}  // namespace fixscale
