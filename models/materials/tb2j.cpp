#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "hamiltonian/cell/cell_text.hpp"
#include "materials/listing.hpp"

// TB2J's exchange.out. Its energy is the sum over ordered pairs of -J_iso s.s' - s.J_ani s' -
// D.(s x s'), and over atoms of -k (s.e)^2, in meV.

namespace fixscale {
namespace {

class Tb2jReader {
 public:
  explicit Tb2jReader(const MaterialFiles& files) : lines_(text_lines(files.text, "", "(),[]")) {
    listing_.material.format = "TB2J";
    listing_.material.convention =
        "the file counts each pair twice, so a link is 2 (J_iso + J_ani + DMI)";
    listing_.tables.push_back({files.name});
  }

  Listing read() {
    while (next_ < lines_.size()) {
      const TextLine& line = lines_[next_++];
      if (begins(line, {"Cell", "Angstrom"})) {
        read_cell(line);
      } else if (line.words[0] == "Atoms:") {
        read_atoms(line);
      } else if (begins(line, {"Single", "Ion"})) {
        read_anisotropies();
      } else if (line.words[0] == "Exchange:") {
        read_pairs();
      } else if (listing_.cell.vectors.empty()) {
        read_heading(line);
      }
    }
    if (listing_.tables[0].entries.empty()) throw InputError("there is no pair under 'Exchange:'");
    judge_tensors();
    return std::move(listing_);
  }

 private:
  static bool begins(const TextLine& line, const std::vector<std::string>& words) {
    return line.words.size() >= words.size() &&
           std::equal(words.begin(), words.end(), line.words.begin());
  }
  static bool is_rule(const TextLine& line, char letter) {
    return line.words[0].starts_with(std::string(8, letter));
  }
  [[nodiscard]] bool section_goes_on() const {
    return next_ < lines_.size() && !is_rule(lines_[next_], '=');
  }

  const TextLine& take() {
    if (next_ == lines_.size()) lines_.back().refuse("the file ends too early");
    return lines_[next_++];
  }

  [[nodiscard]] std::size_t atom_at(const TextLine& line, std::size_t index) const {
    const auto found = atoms_.find(line.word_at(index));
    if (found == atoms_.end())
      line.refuse(fmt::format("no atom {} is listed above", line.words[index]));
    return found->second;
  }

  void read_heading(const TextLine& line) {
    if (begins(line, {"Input", "from", "collinear"})) is_collinear_ = true;
    if (begins(line, {"Input", "from", "non-collinear"})) is_noncollinear_ = true;
    if (begins(line, {"Merged", "from"})) is_merged_ = true;
  }

  void read_cell(const TextLine& heading) {
    if (!listing_.cell.vectors.empty()) heading.refuse("this is a second cell");
    for (int a = 0; a < 3; ++a) listing_.cell.vectors.push_back(vector_at(take(), 0));
  }

  void read_atoms(const TextLine& heading) {
    if (listing_.cell.vectors.empty()) heading.refuse("the cell must come before the atoms");
    while (section_goes_on() && !is_rule(lines_[next_], '-')) {
      const TextLine& line = take();
      const std::string& name = line.words[0];
      if (name == "Total") return;
      if (name == "Note:" || name == "Atom" || name == "Atom_number") continue;
      if (atoms_.size() == kMostListedAtoms)
        line.refuse(fmt::format("a cell has {} atoms at most", kMostListedAtoms));
      if (!atoms_.emplace(name, atoms_.size()).second) line.refuse(name + " is listed twice");
      double moment = 0;
      for (std::size_t i = 5; i < line.words.size(); ++i)
        moment = std::hypot(moment, line.real_at(i));
      listing_.add_atom(listing_.in_cells(vector_at(line, 1)), {name, name, moment});
    }
  }

  /// An atom has a constant and an axis on one line, or a matrix on three.
  void read_anisotropies() {
    while (section_goes_on()) {
      const TextLine& line = take();
      const std::string& first = line.words[0];
      if (first == "k1" || first.starts_with("Atom") || first.starts_with("A_") ||
          is_rule(line, '-'))
        continue;
      const std::size_t atom = atom_at(line, 0);
      if (line.words.size() > 4) {
        listing_.add_anisotropy(
            line, {atom, {line.real_at(2), line.real_at(3), line.real_at(4)}, line.real_at(1)});
        continue;
      }
      SpinTensor matrix{};
      for (std::size_t row = 0; row < 3; ++row)
        std::copy_n((row == 0 ? vector_at(line, 1) : vector_at(take(), 0)).begin(), 3,
                    &matrix[3 * row]);
      listing_.add_quadratic_form(atom, matrix);
    }
  }

  void read_pairs() {
    while (section_goes_on()) {
      const TextLine& line = take();
      const bool follows_rule = is_rule(lines_[next_ - 2], '-');
      if (is_rule(line, '-')) continue;
      if (follows_rule || (line.words.size() > 5 && atoms_.contains(line.words[0]))) {
        read_pair(line);
      } else if (!listing_.tables[0].entries.empty()) {
        read_further_term(line, listing_.tables[0].entries.back().link);
      }
    }
  }

  void read_pair(const TextLine& line) {
    UnitCell::Link link{atom_at(line, 0), atom_at(line, 1), {}, 2 * line.real_at(5)};
    for (std::size_t a = 0; a < 3; ++a)
      link.offset[a] = line.whole_at(2 + a, -kLargestOffset, kLargestOffset);
    listing_.add_entry(line, link);
  }

  // The matrices of the orbitals have other labels.
  void read_further_term(const TextLine& line, UnitCell::Link& link) {
    const std::size_t first = line.words[0].ends_with('!') && line.words.size() > 1 ? 1 : 0;
    const std::string& label = line.words[first];
    SpinTensor term{};
    if (label == "J_iso:") {
      if (std::abs(2 * line.real_at(first + 1) - link.coupling) > 2.1e-4)
        line.refuse("J_iso differs from that on the line above");
    } else if (label == "DMI:") {
      const UnitCell::Vector d = vector_at(line, first + 1);
      term = tensor_of_moriya_vector({d[0], d[1], d[2]});
    } else if (label == "J_ani:") {
      for (std::size_t row = 0; row < 3; ++row)
        std::copy_n(vector_at(take(), 0).begin(), 3, &term[3 * row]);
    }
    for (std::size_t i = 0; i < term.size(); ++i) link.tensor[i] += 2 * term[i];
  }

  // One direction of the spins leaves the parts along it undetermined, and TB2J prints numbers for
  // them all the same.
  void judge_tensors() {
    std::vector<Listing::Entry>& entries = listing_.tables[0].entries;
    const auto has_tensor = [](const Listing::Entry& entry) { return entry.link.has_tensor(); };
    if (is_merged_ || std::ranges::none_of(entries, has_tensor)) return;
    std::vector<std::string>& notes = listing_.material.notes;
    if (is_collinear_) {
      for (Listing::Entry& entry : entries) entry.link.tensor = {};
      notes.emplace_back(
          "J_ani and DMI are left out, since a collinear calculation cannot give them");
      return;
    }
    if (!is_noncollinear_) return;
    const auto& [link, line] = *std::ranges::max_element(
        entries, {}, [](const Listing::Entry& entry) { return std::abs(entry.link.coupling); });
    const double across = std::max(std::abs(link.tensor[0]), std::abs(link.tensor[4]));
    if (std::abs(link.tensor[8]) > std::max(0.3 * std::abs(link.coupling), 10 * across)) {
      listing_.obstacles.push_back(
          {"tensor",
           fmt::format("{}, line {}: the zz part of J_ani is an artefact of one direction "
                       "of the spins, unless three are joined by TB2J_merge.py",
                       listing_.tables[0].file, line)});
    }
    notes.emplace_back(
        "the file is not merged from three directions of the spins, so J_ani and DMI may be "
        "incomplete; --drop tensor,dm leaves them out");
  }

  const std::vector<TextLine> lines_;
  std::size_t next_ = 0;
  Listing listing_;
  std::map<std::string, std::size_t> atoms_;
  bool is_collinear_ = false;
  bool is_noncollinear_ = false;
  bool is_merged_ = false;
};

}  // namespace

Listing read_tb2j(const MaterialFiles& files) {
  return within_file(files.name, [&] { return Tb2jReader(files).read(); });
}

}  // namespace fixscale
