#include "hamiltonian/cell/cell_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "fixscale/errors.hpp"
#include "fixscale/models.hpp"
#include "hamiltonian/cell/cell_terms.hpp"
#include "lattice/axes.hpp"
#include "lattice/shells.hpp"

namespace fixscale {
namespace {

constexpr int kMostShells = 100;
constexpr std::size_t kMostAnisotropiesOfASite = 16;

/// The lines by their keys, without those.
struct CellLines {
  explicit CellLines(std::string_view text) {
    const std::map<std::string, std::vector<TextLine>*> lists{{"vector", &vectors},
                                                              {"site", &sites},
                                                              {"link", &links},
                                                              {"shell", &shells},
                                                              {"anisotropy", &anisotropies}};
    for (TextLine& line : text_lines(text, "#", ",;=()")) {
      const std::string key = line.words[0];
      line.words.erase(line.words.begin());
      if (lists.contains(key)) {
        lists.at(key)->push_back(std::move(line));
      } else if (key != "unit" && key != "sign" && key != "pairs" && key != "length") {
        line.refuse(fmt::format(
            "unknown key {}; a cell has vector, site, link, shell, anisotropy, unit, sign, pairs "
            "and length",
            key));
      } else if (!convention.emplace(key, line).second) {
        line.refuse(key + " is given twice");
      }
    }
  }

  std::vector<TextLine> vectors, sites, links, shells, anisotropies;
  std::map<std::string, TextLine> convention;
};

class CellReader {
 public:
  explicit CellReader(std::string_view text) : lines_(text), convention_(lines_.convention) {}

  UnitCell read() {
    read_vectors();
    if (lines_.sites.empty()) throw InputError("a cell needs a line 'site = NAME X Y ...'");
    for (const TextLine& line : lines_.sites) read_site(line);
    neighbours_.resize(cell_.sites.size());
    for (const TextLine& line : lines_.links) read_link(line);
    for (const TextLine& line : lines_.shells) read_shell(line);
    for (const TextLine& line : lines_.anisotropies) read_anisotropy(line);
    check_connected();
    std::ranges::sort(cell_.links, {}, &UnitCell::Link::key);
    return std::move(cell_);
  }

 private:
  [[nodiscard]] std::string form_of(const char* form) const {
    return fmt::format(
        "write {}, with one number for each of the {} vectors and with decimal points", form,
        lines_.vectors.size());
  }

  [[nodiscard]] UnitCell::Vector vector_at(const TextLine& line, std::size_t first) const {
    UnitCell::Vector values{};
    for (std::size_t a = 0; a < lines_.vectors.size(); ++a) values[a] = line.real_at(first + a);
    return values;
  }

  void read_vectors() {
    const std::vector<TextLine>& lines = lines_.vectors;
    if (lines.size() < 2 || lines.size() > kMostDims)
      throw InputError(fmt::format("a cell needs 2 to {} lines 'vector = X Y ...', and this has {}",
                                   kMostDims, lines.size()));
    double lengths = 1;
    for (const TextLine& line : lines) {
      if (line.words.size() != lines.size()) line.refuse(form_of("'vector = X Y ...'"));
      const UnitCell::Vector& vector = cell_.vectors.emplace_back(vector_at(line, 0));
      lengths *= std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
    }
    if (!(cell_.volume() > std::max(1e-6 * lengths, 1e-30)))
      lines.back().refuse("the vectors span no volume");
  }

  void read_site(const TextLine& line) {
    if (cell_.sites.size() == kMostSitesOfACell)
      line.refuse(fmt::format("a cell has {} sites at most", kMostSitesOfACell));
    const CellSettings settings(line, 1 + cell_.dim(),
                                {{"s", 1}, {"moment", 1}, {"sublattice", 1}, {"height", 1}},
                                form_of("'site = NAME X Y ...'"));
    const UnitCell::Vector place = vector_at(line, 1);
    if (std::ranges::any_of(place, [](double x) { return std::abs(x) > 1; }))
      line.refuse("a site's place is in units of the vectors, and must lie between -1 and 1");
    const std::string& name = line.words[0];
    if (const auto [first, is_new] = numbers_.emplace(name, cell_.sites.size()); !is_new)
      line.refuse(
          fmt::format("the site {} is on line {} too", name, lines_.sites[first->second].number));
    cell_.sites.push_back(place);
    lengths_.push_back(convention_.length_of(settings.real("s"), line));
    const std::string& sublattice =
        sublattices_.emplace_back(settings.has("sublattice") ? settings.word("sublattice") : name);
    if (!convention_.has_unit) {
      if (settings.has("moment") || settings.has("height"))
        line.refuse("a moment and a height need the line 'unit'");
      return;
    }
    for (const std::string& word : {name, sublattice}) {
      if (!is_plain_name(word) || word.size() > kLongestSiteName)
        line.refuse(fmt::format(
            "the name {} must begin with a letter, and have up to {} letters, digits and _", word,
            kLongestSiteName));
    }
    cell_.atoms.push_back({name, sublattice, std::abs(settings.real("moment").value_or(0)),
                           settings.real("height").value_or(0)});
  }

  [[nodiscard]] std::size_t site_named(const TextLine& line, const std::string& name) const {
    if (!numbers_.contains(name)) line.refuse("there is no site " + name);
    return numbers_.at(name);
  }

  /// By site: whether the name is its own, or that of its sublattice.
  [[nodiscard]] std::vector<bool> sites_named(const TextLine& line, const std::string& name) const {
    std::vector<bool> named(cell_.sites.size());
    for (std::size_t s = 0; s < named.size() && !numbers_.contains(name); ++s)
      named[s] = sublattices_[s] == name;
    if (std::ranges::count(named, true) == 0) named[site_named(line, name)] = true;
    return named;
  }

  /// In the unit and the convention of a stored cell.
  [[nodiscard]] double converted(double energy, double factor, const TextLine& line) const {
    const double value = energy * convention_.factor * factor + 0.0;
    if (!(std::abs(value) <= kLargestCoupling) || (value != 0 && std::abs(value) < 1e-300))
      line.refuse(
          fmt::format("an energy comes to {:.3g}, which is out of range; check the unit", value));
    return value;
  }

  void add_link(const TextLine& line, UnitCell::Link link) {
    const double factor = convention_.pairs * lengths_[link.from] * lengths_[link.to];
    link.coupling = converted(link.coupling, factor, line);
    for (double& entry : link.tensor) entry = converted(entry, factor, line);
    if (!link.is_forward()) link = link.reversed();
    const auto [first, is_new] = seen_.try_emplace(link.key(), line.number);
    if (!is_new)
      line.refuse(fmt::format("this link is on line {} too; give each once, in either direction",
                              first->second));
    for (const std::size_t site : {link.from, link.to}) {
      if (++neighbours_[site] > kMostNeighbours)
        line.refuse(fmt::format("a site has {} neighbours at most", kMostNeighbours));
    }
    cell_.links.push_back(std::move(link));
  }

  void read_link(const TextLine& line) {
    UnitCell::Link link =
        read_exchange(line, 2 + cell_.dim(), form_of("'link = FROM TO X Y ... J=COUPLING'"));
    for (std::size_t a = 0; a < cell_.dim(); ++a)
      link.offset[a] = line.whole_at(2 + a, -kLargestOffset, kLargestOffset);
    link.from = site_named(line, line.words[0]);
    link.to = site_named(line, line.words[1]);
    if (link.from == link.to && link.offset == UnitCell::Offset{})
      line.refuse("the link joins a site to itself");
    add_link(line, std::move(link));
  }

  void read_shell(const TextLine& line) {
    const bool has_names =
        line.words.size() > 2 &&
        (numbers_.contains(line.words[1]) || std::ranges::count(sublattices_, line.words[1]) > 0);
    const std::size_t first = has_names ? 2 : 0;
    UnitCell::Link link = read_exchange(
        line, first + 1,
        "write 'shell = N J=COUPLING' for all Nth neighbours, or 'shell = A B N J=COUPLING' for "
        "those between two of the sites or sublattices");
    if (link.tensor != transposed(link.tensor))
      line.refuse("D depends on the direction of a link; give each on a line 'link'");
    const auto number = static_cast<std::size_t>(line.whole_at(first, 1, kMostShells));
    const std::vector<bool> all(cell_.sites.size(), true);
    const std::vector<bool> one = has_names ? sites_named(line, line.words[0]) : all;
    const std::vector<bool> other = has_names ? sites_named(line, line.words[1]) : all;
    const std::vector<LinkShell> shells = nearest_shells(
        cell_, number, kLargestOffset,
        [&](std::size_t a, std::size_t b) { return (one[a] && other[b]) || (one[b] && other[a]); });
    if (shells.size() < number) line.refuse("this shell lies too many cells away");
    for (const UnitCell::Link& pair : shells.back()) {
      std::tie(link.from, link.to, link.offset) = std::tie(pair.from, pair.to, pair.offset);
      add_link(line, link);
    }
  }

  void read_anisotropy(const TextLine& line) {
    constexpr const char* kForm =
        "write 'anisotropy = SITE X Y Z K=CONSTANT', where X Y Z is the axis among the components "
        "of the spins";
    const CellSettings settings(line, 4, {{"k", 1}, {"power", 1}}, kForm);
    if (!settings.has("k")) line.refuse(kForm);
    SpinAxis axis{line.real_at(1), line.real_at(2), line.real_at(3)};
    const double length = std::hypot(axis[0], axis[1], axis[2]);
    if (length < 1e-9) line.refuse("the axis is 0");
    // An axis that is read again must not change in its last digits.
    for (double& part : axis) part /= std::abs(length - 1) < 1e-12 ? 1 : length;
    const double power = settings.real("power").value_or(2);
    if (power != 2 && power != 4 && power != 6) line.refuse("the power must be 2, 4 or 6");
    const auto [constant, name] = settings.coupling("k");
    const std::vector<bool> named = sites_named(line, line.words[0]);
    for (std::size_t site = 0; site < named.size() && constant != 0; ++site) {
      if (!named[site]) continue;
      if (std::ranges::count(cell_.anisotropies, site, &UnitCell::Anisotropy::site) ==
          kMostAnisotropiesOfASite)
        line.refuse(fmt::format("a site has {} anisotropies at most", kMostAnisotropiesOfASite));
      cell_.anisotropies.push_back({site, axis,
                                    converted(constant, std::pow(lengths_[site], power), line),
                                    static_cast<int>(power), name});
    }
  }

  void check_connected() {
    if (const std::optional<std::size_t> site = first_unlinked_site(cell_)) {
      const TextLine& line = lines_.sites[*site];
      line.refuse(fmt::format("the lattice falls apart: no links lead from {} to {}",
                              lines_.sites[0].words[0], line.words[0]));
    }
    const std::optional<std::size_t> axis = first_unlinked_axis(cell_);
    if (axis && cell_.has_units()) cell_ = as_monolayer(cell_);
    if (axis && first_unlinked_axis(cell_))
      lines_.vectors[*axis].refuse(
          "the lattice falls apart: no links lead from a site to its copy along this vector");
  }

  const CellLines lines_;
  const Convention convention_;
  UnitCell cell_;
  std::map<std::string, std::size_t> numbers_;  ///< Of the sites, by their names.
  // By site.
  std::vector<std::string> sublattices_;
  std::vector<double> lengths_;
  std::vector<std::size_t> neighbours_;
  /// The line of each link.
  std::map<UnitCell::Link::Key, std::size_t> seen_;
};

}  // namespace

UnitCell parse_cell(std::string_view text) { return CellReader(text).read(); }

// What a study stores must be readable again, which a monolayer's new offsets might not be.
Lattice parse_lattice(std::string_view text) {
  return lattice_of(parse_cell(format_cell(parse_cell(text))));
}

}  // namespace fixscale
