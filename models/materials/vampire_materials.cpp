#include "materials/vampire_materials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fixscale/internal/number.hpp"
#include "fixscale/internal/units.hpp"

namespace fixscale {
namespace {

constexpr int kMostMaterials = 1024;
constexpr const char* kSeparators = ":=,[]()\"";

/// The keys that have one of these words give terms that cannot be simulated, with these names.
constexpr std::array<std::pair<const char*, const char*>, 11> kForeignKeys{
    {{"biquadratic", "biquadratic"},
     {"four-spin", "four-spin"},
     {"kitaev", "kitaev"},
     {"dmi", "interface-dm"},
     {"dzyaloshinskii", "interface-dm"},
     {"exchange-matrix", "further-shells"},
     {"anisotropy-constant", "other-anisotropy"},
     {"anisotropy-vector", "other-anisotropy"},
     {"anisotropy-tensor", "other-anisotropy"},
     {"alloy-fraction", "alloy"},
     {"intermixing", "alloy"}}};

/// A line material[N]:KEY = VALUES !UNIT, where the key may have an index too.
struct Setting {
  explicit Setting(const TextLine& whole) : line(whole), key(lower_case(whole.word_at(2))) {
    const auto mark = std::ranges::find_if(
        line.words, [](const std::string& word) { return word.find('!') != word.npos; });
    for (auto word = mark; word != line.words.end(); ++word) unit += *word;
    line.words.erase(mark, line.words.end());
    if (const std::string value = unit.substr(0, unit.find('!')); !value.empty())
      line.words.push_back(value);
    unit.erase(0, unit.find('!') + 1);
  }

  [[nodiscard]] double energy(std::size_t index) const {
    const std::optional<double> mev = mev_per(unit.empty() ? "J" : unit);
    if (!mev) line.refuse(fmt::format("the unit {} is unknown; give the energy in joules", unit));
    return line.real_at(index) * mev.value_or(0);
  }
  [[nodiscard]] SpinAxis axis() const {
    return {line.real_at(3), line.real_at(4), line.real_at(5)};
  }
  [[nodiscard]] bool is_zero() const {
    const std::size_t first = line.words.size() == 5 || line.words.size() == 7 ? 4 : 3;
    return line.words.size() > first &&
           std::all_of(line.words.begin() + static_cast<std::ptrdiff_t>(first), line.words.end(),
                       [](const std::string& word) { return parse_number(word) == 0.0; });
  }

  TextLine line;
  std::string key;
  std::string unit;
};

/// False for a key that is none of the Hamiltonian's simple terms.
bool apply(const Setting& setting, VampireMaterials::One& material) {
  const auto& [line, key, unit] = setting;
  if (key == "material-name") {
    material.name = line.word_at(3);
  } else if (key == "atomic-spin-moment") {
    material.moment =
        std::abs(line.real_at(3)) / (lower_case(unit) == "mub" ? 1 : kJoulesPerTeslaOfAMagneton);
    if (material.moment > kLargestCoupling) line.refuse("a moment in Bohr magnetons needs !muB");
  } else if (key == "non-magnetic") {
    material.is_magnetic = line.words.size() > 3 && line.words[3] == "false";
  } else if (key == "unit-cell-category") {
    material.category = line.whole_at(3, 1, kMostMaterials);
  } else if (key == "uniaxial-anisotropy-constant" ||
             key == "second-order-uniaxial-anisotropy-constant") {
    material.uniaxial = setting.energy(3);
  } else if (key == "cubic-anisotropy-constant" ||
             key == "fourth-order-cubic-anisotropy-constant") {
    material.cubic = setting.energy(3);
  } else if (key == "uniaxial-anisotropy-direction" && !line.word_at(3).starts_with("random")) {
    material.axis = setting.axis();
  } else if (key == "cubic-anisotropy-direction-1" || key == "cubic-anisotropy-direction-2") {
    material.cubic_axes[key.ends_with('1') ? 0 : 1] = setting.axis();
  } else if (key == "exchange-matrix" || key == "exchange-matrix-1st-nn") {
    SpinAxis& diagonal = material.exchange[line.whole_at(3, 1, kMostMaterials)];
    if (line.words.size() != 5 && line.words.size() != 7)
      line.refuse("an exchange constant is one number or three, with decimal points");
    for (std::size_t c = 0; c < 3; ++c)
      diagonal[c] = setting.energy(line.words.size() > 5 ? 4 + c : 4);
  } else {
    return false;
  }
  return true;
}

std::optional<std::string> foreign_term(const Setting& setting) {
  if (setting.key == "uniaxial-anisotropy-direction") return "other-anisotropy";
  if (setting.key == "density" && setting.line.real_at(3) != 1) return "alloy";
  for (const auto& [word, term] : kForeignKeys) {
    if (setting.key.find(word) != std::string::npos && !setting.is_zero()) return term;
  }
  return std::nullopt;
}

/// The lines of `input`, unless that is about another cell.
std::vector<TextLine> input_of(const MaterialFiles& files) {
  if (std::ranges::count(files.others, "input") == 0) return {};
  std::vector<TextLine> lines = text_lines(files.read("input"), "#", kSeparators);
  std::erase_if(lines, [](const TextLine& line) { return line.words.size() < 2; });
  const auto names_another = [&](const TextLine& line) {
    const std::string& name = line.words.back();
    return line.words[1] == "unit-cell-file" &&
           lower_case(name.substr(name.rfind('/') + 1)) != lower_case(files.name);
  };
  return std::ranges::any_of(lines, names_another) ? std::vector<TextLine>() : lines;
}

std::string find_material_file(const MaterialFiles& files, const std::vector<TextLine>& input) {
  for (const TextLine& line : input) {
    if (line.words[0] == "material" && line.words[1] == "file") return line.words.back();
  }
  std::vector<std::string> names = files.others;
  std::erase_if(names, [](const std::string& name) { return !lower_case(name).ends_with(".mat"); });
  for (const std::string& name : names) {
    if (name.substr(0, name.size() - 4) == files.name.substr(0, files.name.rfind('.'))) return name;
  }
  if (names.size() > 1)
    throw InputError(
        fmt::format("{}: its materials may be in {}; give one of those its name, or name it in the "
                    "file 'input'",
                    files.name, fmt::join(names, " or ")));
  return names.empty() ? "" : names[0];
}

}  // namespace

VampireMaterials::VampireMaterials(const MaterialFiles& files, Listing& listing) {
  const std::vector<TextLine> input = input_of(files);
  for (const TextLine& line : input) {
    if (line.words[1] == "ab-initio" && line.words.back() != "false") exchange_factor = 2;
    if (line.words[0] == "dipole" && line.words[1] == "solver")
      listing.obstacles.push_back(
          {"dipole",
           fmt::format("input, line {}: the dipolar field cannot be simulated", line.number)});
  }
  file = find_material_file(files, input);
  if (file.empty()) return;
  const std::string text = files.read(file);
  within_file(file, [&] {
    for (const TextLine& line : text_lines(text, "#", kSeparators)) {
      if (lower_case(line.words[0]) != "material") line.refuse("write material[N]:KEY = VALUE");
      if (line.word_at(1) == "num-materials") continue;
      const Setting setting(line);
      if (apply(setting, by_number[line.whole_at(1, 1, kMostMaterials)])) continue;
      const std::string place = fmt::format("{}, line {}: {}", file, line.number, setting.key);
      if (const std::optional<std::string> term = foreign_term(setting))
        listing.obstacles.push_back({*term, place + " cannot be simulated"});
      if (setting.key == "temperature-rescaling-exponent")
        listing.material.notes.push_back(place +
                                         " is not used; temperatures are those of classical spins");
    }
  });
}

int VampireMaterials::of_column(int column, const TextLine& atom) const {
  std::vector<int> numbers;
  for (const auto& [number, material] : by_number) {
    if (material.category == column + 1) numbers.push_back(number);
  }
  if (numbers.size() > 1)
    atom.refuse(fmt::format("the materials {} of {} share this atom's unit-cell-category",
                            fmt::join(numbers, " and "), file));
  if (!numbers.empty()) return numbers[0];
  if (!file.empty() && (!by_number.contains(column + 1) || by_number.at(column + 1).category))
    atom.refuse(fmt::format(
        "no material of {} has the unit-cell-category {}, which is this atom's {} plus 1", file,
        column + 1, column));
  return column + 1;
}

// The energies are -k (s.e)^2, and -k/2 times the sum of (s.e)^4 over the cube's axes.
void VampireMaterials::add_anisotropies(int material, const TextLine& atom,
                                        Listing& listing) const {
  const One& own = by_number.at(material);
  const std::size_t site = listing.cell.sites.size() - 1;
  listing.add_anisotropy(atom, {site, own.axis, own.uniaxial});
  const auto& [u, v] = own.cubic_axes;
  if (own.cubic != 0 && std::abs(std::inner_product(u.begin(), u.end(), v.begin(), 0.0)) > 1e-3)
    atom.refuse(
        fmt::format("the cubic directions of this atom in {} are not at a right angle", file));
  const SpinAxis w{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
  for (const SpinAxis& axis : {u, v, w})
    listing.add_anisotropy(atom, {site, axis, own.cubic / 2, 4});
}

}  // namespace fixscale
