#include <fmt/format.h>

#include <algorithm>

#include "fixscale/internal/units.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "materials/vampire_materials.hpp"

// VAMPIRE's .ucf. It lists each pair from both atoms, and the pair's energy is -s.J s', in joules.

namespace fixscale {
namespace {

/// What the word after the number of interactions stands for.
struct UcfHeading {
  const char* word;
  std::size_t numbers;
  bool is_normalised = false;  ///< They multiply the constants of the materials.
};
constexpr std::array<UcfHeading, 10> kHeadings{{{"isotropic", 1},
                                                {"vectorial", 3},
                                                {"tensorial", 9},
                                                {"normalised-isotropic", 1, true},
                                                {"normalised-vectorial", 3, true},
                                                {"normalised-tensorial", 9, true},
                                                {"0", 1},
                                                {"1", 3},
                                                {"2", 9},
                                                {"tensor", 9}}};

class VampireReader {
 public:
  VampireReader(const MaterialFiles& files, Listing& listing)
      : files_(files),
        listing_(listing),
        materials_(files, listing),
        lines_(text_lines(files.text, "#", "")) {
    listing.material.format = "VAMPIRE";
    listing.tables.push_back({files.name});
    if (materials_.file.empty())
      listing.material.notes.emplace_back(
          "no .mat file lies beside it, so the atoms have no anisotropy");
  }

  void read() {
    const UnitCell::Vector size = vector_at(take(), 0);
    for (int a = 0; a < 3; ++a) {
      UnitCell::Vector& vector = listing_.cell.vectors.emplace_back(vector_at(take(), 0));
      for (std::size_t i = 0; i < 3; ++i) vector[i] *= size[i];
    }
    static_cast<void>(listing_.in_cells({}));
    for (int left = take().whole_at(0, 1, kMostListedAtoms); left > 0; --left) read_atom(take());
    const TextLine& count = take();
    const UcfHeading heading = read_heading(count);
    for (int left = count.whole_at(0, 1, kMostListedPairs); left > 0; --left)
      read_pair(take(), heading);
    if (next_ == lines_.size()) return;
    const TextLine& rest = take();
    if (rest.words.size() > 2)
      rest.refuse(fmt::format("line {} announces fewer interactions", count.number));
    if (rest.words[0] != "0")
      listing_.obstacles.push_back(
          {"biquadratic", fmt::format("{}, line {}: biquadratic exchange cannot be simulated",
                                      files_.name, rest.number)});
  }

 private:
  const TextLine& take() {
    if (next_ == lines_.size())
      TextLine{lines_.empty() ? 1 : lines_.back().number, {}}.refuse("the file ends too early");
    return lines_[next_++];
  }

  /// Materials of one name get their numbers.
  [[nodiscard]] std::string name_of(int number) const {
    const auto name = [](const auto& entry) { return as_site_name(entry.second.name); };
    const std::string own = name(*materials_.by_number.find(number));
    return std::ranges::count(materials_.by_number, own, name) > 1 ? own + std::to_string(number)
                                                                   : own;
  }

  void read_atom(const TextLine& line) {
    const int column = line.words.size() > 4 ? line.whole_at(4, 0, kMostListedAtoms) : 0;
    const int number = numbers_.emplace_back(materials_.of_column(column, line));
    if (materials_.file.empty()) {
      const std::string name = fmt::format("material{}", number);
      return listing_.add_atom(vector_at(line, 1), {name, name});
    }
    const VampireMaterials::One& material = materials_.by_number.at(number);
    listing_.add_atom(vector_at(line, 1), {name_of(number), name_of(number),
                                           material.is_magnetic ? material.moment : 0});
    materials_.add_anisotropies(number, line, listing_);
  }

  UcfHeading read_heading(const TextLine& line) {
    const std::string word = lower_case(line.word_at(1));
    const auto* const found = std::ranges::find(kHeadings, word, &UcfHeading::word);
    if (found == kHeadings.end())
      line.refuse(fmt::format(
          "'{}' is none of isotropic, vectorial and tensorial, with or without normalised-", word));
    if (found->is_normalised && materials_.file.empty())
      line.refuse("normalised interactions need the constants of a .mat file beside this one");
    std::string& convention = listing_.material.convention;
    convention = "a link is the J of its pair, in joules";
    // VAMPIRE's own early files have the same heading as TB2J's, but not its comments.
    if (word == "tensor" ||
        (word == "2" && files_.text.find("# Unit cell size (Angstrom)") != std::string::npos)) {
      factor_ = 2;
      convention =
          fmt::format("TB2J wrote half of each J under the heading '{}', so a link is 2 J", word);
      listing_.material.notes.push_back(convention);
    } else if (found->is_normalised) {
      factor_ = materials_.exchange_factor;
      convention =
          fmt::format("a link is its number times {}the exchange-matrix of {}",
                      factor_ == 2 ? "twice, for exchange:ab-initio, " : "", materials_.file);
    }
    return *found;
  }

  void read_pair(const TextLine& line, const UcfHeading& heading) {
    if (line.words.size() != 6 + heading.numbers)
      line.refuse(fmt::format("it has {} values, but an interaction under '{}' has {}",
                              line.words.size(), heading.word, 6 + heading.numbers));
    const auto atom = [&](std::size_t index) {
      return static_cast<std::size_t>(
          line.whole_at(index, 0, static_cast<int>(numbers_.size()) - 1));
    };
    const std::size_t from = atom(1);
    const std::size_t to = atom(2);
    SpinTensor tensor{};
    for (std::size_t i = 0; i < tensor.size(); ++i) {
      if (heading.numbers == 9 || i % 4 == 0)
        tensor[i] =
            factor_ * line.real_at(6 + (heading.numbers == 9 ? i : i / 4 % heading.numbers));
      if (i % 4 != 0 && tensor[i] != 0 && heading.is_normalised)
        line.refuse(
            "VAMPIRE ignores what lies off the diagonal of a normalised tensor; give the energies "
            "under 'tensorial'");
      tensor[i] *= heading.is_normalised ? constant(from, to)[i / 4] : 1 / kJoulesPerMev;
    }
    UnitCell::Link link = link_of_tensor(tensor);
    std::tie(link.from, link.to) = std::pair(from, to);
    for (std::size_t a = 0; a < 3; ++a)
      link.offset[a] = line.whole_at(3 + a, -kLargestOffset, kLargestOffset);
    if (is_magnetic(from) && is_magnetic(to)) listing_.add_entry(line, link);
  }

  [[nodiscard]] bool is_magnetic(std::size_t atom) const {
    return materials_.file.empty() || materials_.by_number.at(numbers_[atom]).is_magnetic;
  }

  [[nodiscard]] SpinAxis constant(std::size_t from, std::size_t to) const {
    const std::map<int, SpinAxis>& row = materials_.by_number.at(numbers_[from]).exchange;
    return row.contains(numbers_[to]) ? row.at(numbers_[to]) : SpinAxis{};
  }

  const MaterialFiles& files_;
  Listing& listing_;
  const VampireMaterials materials_;
  const std::vector<TextLine> lines_;
  std::size_t next_ = 0;
  std::vector<int> numbers_;  ///< Of each atom's material.
  double factor_ = 1;
};

}  // namespace

Listing read_vampire(const MaterialFiles& files) {
  Listing listing;
  VampireReader reader(files, listing);
  within_file(files.name, [&] { reader.read(); });
  return listing;
}

}  // namespace fixscale
