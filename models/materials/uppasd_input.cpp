#include "materials/uppasd_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>
#include <span>

#include "fixscale/internal/number.hpp"
#include "fixscale/internal/units.hpp"

namespace fixscale {
namespace {

/// The keys that switch on what cannot be simulated, with the names of those terms.
constexpr std::array<std::pair<const char*, const char*>, 15> kForeignKeywords{
    {{"bq", "biquadratic"},
     {"biqdm", "biquadratic"},
     {"ring", "four-spin"},
     {"fourx", "four-spin"},
     {"chir", "chirality"},
     {"pd", "pseudo-dipolar"},
     {"sa", "symmetric-exchange"},
     {"do_dip", "dipole"},
     {"do_lsf", "moment-fluctuations"},
     {"ind_mom_flag", "induced-moments"},
     {"exc_inter", "rescaled-exchange"},
     {"ea_model", "random-exchange"},
     {"rdm_model", "random-exchange"},
     {"random_anisotropy", "other-anisotropy"},
     {"mult_axis", "other-anisotropy"}}};

/// Of the lines that begin with one keyword, the last counts.
class Keywords {
 public:
  explicit Keywords(const std::string& text) : lines_(text_lines(text, "", ",")) {
    for (std::size_t i = 0; i < lines_.size(); ++i) places_[lower_case(lines_[i].words[0])] = i;
  }

  [[nodiscard]] bool has(const std::string& key) const { return places_.contains(key); }
  [[nodiscard]] const TextLine& line(const std::string& key) const {
    if (!has(key)) throw InputError(fmt::format("the line '{}' is missing", key));
    return lines_[places_.at(key)];
  }
  [[nodiscard]] std::string word(const std::string& key, const std::string& usual) const {
    return has(key) ? lower_case(line(key).word_at(1)) : usual;
  }
  [[nodiscard]] bool is_on(const std::string& key) const {
    const std::string value = word(key, "n");
    return value != "n" && value != "0" && value != "f" && value != ".false.";
  }
  [[nodiscard]] double real(const std::string& key, double usual) const {
    return has(key) ? line(key).real_at(1) : usual;
  }
  [[nodiscard]] std::string file(const std::string& key) const {
    std::string name = line(key).word_at(1);
    std::ranges::replace(name, '\\', '/');
    return name;
  }

  /// Nine numbers, on as many lines as they take.
  [[nodiscard]] std::vector<UnitCell::Vector> vectors() const {
    std::vector<UnitCell::Vector> all(3);
    std::size_t count = 0;
    const TextLine& first = line("cell");
    for (const TextLine& own : std::span(lines_).subspan(places_.at("cell"))) {
      for (std::size_t i = &own == &first ? 1 : 0; i < own.words.size() && count < 9;
           ++i, ++count) {
        if (i > 0 && count % 3 == 0 &&
            std::isalpha(static_cast<unsigned char>(own.words[i][0])) != 0)
          break;
        all[count / 3][count % 3] = own.real_at(i);
      }
    }
    if (count < 9) first.refuse("the cell needs nine numbers");
    return all;
  }

 private:
  std::vector<TextLine> lines_;
  std::map<std::string, std::size_t> places_;
};

void note_foreign_terms(const Keywords& keys, const std::string& name, Listing& listing) {
  if (keys.is_on("do_ralloy")) keys.line("do_ralloy").refuse("a random alloy cannot be simulated");
  for (const auto& [key, term] : kForeignKeywords) {
    if (keys.is_on(key))
      listing.obstacles.push_back({term, fmt::format("{}, line {}: {} cannot be simulated", name,
                                                     keys.line(key).number, key)});
  }
  if (keys.has("hfield") && vector_at(keys.line("hfield"), 1) != UnitCell::Vector{})
    listing.material.notes.emplace_back("hfield is not used; --field gives a field, in meV");
}

std::array<bool, 3> single_layers(const Keywords& keys, Listing& listing) {
  std::array<bool, 3> single{};
  for (std::size_t a = 0; keys.has("bc") && keys.has("ncell") && a < 3; ++a) {
    if (lower_case(keys.line("bc").word_at(1 + a)) == "p") continue;
    single[a] = parse_number(keys.line("ncell").word_at(1 + a)) == 1.0;
    if (!single[a])
      listing.material.notes.push_back(
          fmt::format("the open axis {} of ncell and BC is taken as the bulk's; --shape and "
                      "--boundary make a film",
                      a + 1));
  }
  return single;
}

}  // namespace

UppasdInput::UppasdInput(const std::string& text, const std::string& name, Listing& listing) {
  const Keywords keys(text);
  positions = keys.file(keys.has("positions") ? "positions" : "posfile");
  moments = keys.file(keys.has("moments") ? "moments" : "momfile");
  exchange = keys.file("exchange");
  if (keys.has("dm")) moriya = keys.file("dm");
  if (keys.has("anisotropy")) anisotropy = keys.file("anisotropy");
  const std::string type = keys.word("posfiletype", "c");
  if (type != "c" && type != "d") keys.line("posfiletype").refuse("posfiletype is C or D");
  is_cartesian = type == "c";
  counts_cells = keys.has("maptype") && keys.line("maptype").whole_at(1, 1, 3) > 1;
  has_tensors = keys.is_on("do_jtensor") && !keys.is_on("calc_jtensor");
  if (has_tensors && !moriya.empty())
    keys.line("dm").refuse("with do_jtensor the tensors hold the DM vectors; give them once");
  if (keys.has("sym")) symmetry = keys.line("sym").whole_at(1, 0, 3);
  listing.has_units = !keys.is_on("aunits");
  energy_unit = listing.has_units ? kMevPerMillirydberg : 1;
  exchange_scale = keys.real("jij_scale", 1);
  moriya_scale = keys.real("dm_scale", 1);
  // alat is in metres.
  if (const double alat = keys.real("alat", 1); alat > 1e-11 && alat < 1e-8)
    length_unit = alat * 1e10;
  if (keys.real("scalefac", 1) != 1)
    keys.line("scalefac").refuse("multiply the cell by scalefac, and leave this line out");
  listing.cell.vectors = keys.vectors();
  static_cast<void>(listing.in_cells({}));
  note_foreign_terms(keys, name, listing);
  is_one_layer = single_layers(keys, listing);
}

// They are those of the cube, of the square and of the hexagonal prism, on the Cartesian axes.
std::vector<SpinTensor> UppasdInput::symmetries() const {
  std::vector<SpinTensor> all;
  if (symmetry == 1) {
    std::array<std::size_t, 3> order{0, 1, 2};
    for (int permutation = 0; permutation < 6;
         ++permutation, std::ranges::next_permutation(order)) {
      for (unsigned signs = 0; signs < 8; ++signs) {
        SpinTensor& matrix = all.emplace_back();
        for (std::size_t i = 0; i < 3; ++i)
          matrix[3 * i + order[i]] = (signs >> i & 1U) != 0 ? -1 : 1;
      }
    }
    return all;
  }
  const int turns = std::array{1, 0, 4, 6}[static_cast<std::size_t>(symmetry)];
  const int mirrors = std::array{1, 0, 2, 4}[static_cast<std::size_t>(symmetry)];
  for (int n = 0; n < turns * mirrors; ++n) {
    const double angle = 2 * std::numbers::pi * (n % turns) / turns;
    const double y = n / turns % 2 == 0 ? 1 : -1;
    const double z = n / turns < 2 ? 1 : -1;
    all.push_back({std::cos(angle), -y * std::sin(angle), 0, std::sin(angle), y * std::cos(angle),
                   0, 0, 0, z});
  }
  return all;
}

}  // namespace fixscale
