#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "hamiltonian/cell/cell_text.hpp"
#include "materials/uppasd_input.hpp"

// The files that UppASD's inpsd.dat names. Its energy is the sum over ordered pairs of -s.J s' -
// D.(s x s'), and over atoms of +K (s.n)^2, in mRy.

namespace fixscale {
namespace {

/// Of the spacing of the atoms: by how much a vector may miss one.
constexpr double kSlackOfAVector = 0.02;
/// Atoms that a file's rows are tried against.
constexpr double kMostTrials = 2e8;

class UppasdReader {
 public:
  explicit UppasdReader(const MaterialFiles& files)
      : files_(files), input_(within_file(files.name, [&] {
          return UppasdInput(files.text, files.name, listing_);
        })) {
    listing_.material.format = "UppASD";
    listing_.material.convention =
        fmt::format("the files count each pair twice, so a link is 2 J, {}",
                    listing_.has_units ? "in mRy" : "in the units of aunits, in which k_B = 1");
  }

  Listing read() {
    with_rows(input_.positions, [&](const Rows& rows) { read_positions(rows); });
    with_rows(input_.moments, [&](const Rows& rows) { read_moments(rows); });
    read_pairs(input_.exchange, input_.symmetries(),
               [&](const TextLine& row) { return exchange_of(row); });
    if (!input_.moriya.empty())
      read_pairs(input_.moriya, {input_.symmetries()[0]},
                 [&](const TextLine& row) { return moriya_of(row); });
    if (!input_.anisotropy.empty()) {
      with_rows(input_.anisotropy, [&](const Rows& rows) {
        for (const TextLine& row : std::span(rows).first(std::min(rows.size(), types_.size())))
          read_anisotropy(row);
      });
    }
    for (UnitCell::Vector& vector : listing_.cell.vectors) {
      for (double& part : vector) part *= input_.length_unit;
    }
    return std::move(listing_);
  }

 private:
  using Rows = std::vector<TextLine>;
  using Link = UnitCell::Link;

  template <class Read>
  void with_rows(const std::string& file, const Read& read) const {
    const Rows rows = text_lines(files_.read(file), "#!%", ",");
    within_file(file, [&] {
      if (rows.empty()) throw InputError("the file is empty");
      read(rows);
    });
  }

  [[nodiscard]] std::size_t atom_at(const TextLine& row, std::size_t index) const {
    return static_cast<std::size_t>(row.whole_at(index, 1, static_cast<int>(types_.size())) - 1);
  }

  void read_positions(const Rows& rows) {
    if (rows.size() > kMostListedAtoms)
      rows[kMostListedAtoms].refuse(fmt::format("a cell has {} atoms at most", kMostListedAtoms));
    types_.resize(rows.size());
    std::vector<const TextLine*> ordered(rows.size());
    for (const TextLine& row : rows) {
      if (const TextLine* const other = std::exchange(ordered[atom_at(row, 0)], &row))
        row.refuse(fmt::format("this atom is on line {} too", other->number));
    }
    for (std::size_t atom = 0; const TextLine* row : ordered) {
      const int type = types_[atom] = row->whole_at(1, 1, kMostListedAtoms);
      const UnitCell::Vector place = vector_at(*row, 2);
      listing_.add_atom(input_.is_cartesian ? listing_.in_cells(place) : place,
                        {fmt::format("atom{}", ++atom), fmt::format("type{}", type)});
    }
  }

  void read_moments(const Rows& rows) {
    std::vector<bool> given(types_.size());
    for (const TextLine& row : rows) {
      listing_.cell.atoms[atom_at(row, 0)].moment = std::abs(row.real_at(2));
      given[atom_at(row, 0)] = true;
    }
    if (const auto lacking = std::ranges::find(given, false); lacking != given.end())
      rows.back().refuse(fmt::format("atom {} has no moment", lacking - given.begin() + 1));
  }

  [[nodiscard]] Link exchange_of(const TextLine& row) const {
    const double factor = 2 * input_.energy_unit * input_.exchange_scale;
    if (!input_.has_tensors) return {0, 0, {}, factor * row.real_at(5)};
    SpinTensor tensor;
    for (std::size_t i = 0; i < tensor.size(); ++i) tensor[i] = factor * row.real_at(5 + i);
    return link_of_tensor(tensor);
  }

  [[nodiscard]] Link moriya_of(const TextLine& row) const {
    SpinAxis d;
    for (std::size_t c = 0; c < d.size(); ++c)
      d[c] = 2 * input_.energy_unit * input_.moriya_scale * row.real_at(5 + c);
    return {0, 0, {}, 0, "", tensor_of_moriya_vector(d)};
  }

  /// In Cartesian coordinates.
  [[nodiscard]] UnitCell::Vector vector_of(const TextLine& row) const {
    const UnitCell& cell = listing_.cell;
    UnitCell::Vector given = vector_at(row, 2);
    if (!input_.counts_cells && input_.is_cartesian) return given;
    UnitCell::Vector sum{};
    for (std::size_t a = 0; a < 3; ++a) {
      if (input_.counts_cells)
        given[a] += cell.sites[atom_at(row, 1)][a] - cell.sites[atom_at(row, 0)][a];
      for (std::size_t i = 0; i < 3; ++i) sum[i] += given[a] * cell.vectors[a][i];
    }
    return sum;
  }

  /// Sets `to` and `offset` to the atom of that type which lies these cells from `from`.
  [[nodiscard]] bool find_partner(const UnitCell::Vector& cells, int type, Link& link) const {
    const UnitCell& cell = listing_.cell;
    for (link.to = 0; link.to < types_.size(); ++link.to) {
      if (types_[link.to] != type) continue;
      UnitCell::Vector miss{};
      for (std::size_t a = 0; a < 3; ++a) {
        const double offset = cell.sites[link.from][a] + cells[a] - cell.sites[link.to][a];
        link.offset[a] = static_cast<int>(std::lround(offset));
        for (std::size_t i = 0; i < 3; ++i)
          miss[i] += (offset - link.offset[a]) * cell.vectors[a][i];
      }
      if (std::hypot(miss[0], miss[1], miss[2]) < slack_) return true;
    }
    return false;
  }

  /// A row holds for every atom of its first one's type, and for every image of its vector.
  [[nodiscard]] std::vector<Link> links_of(const TextLine& row, Link link,
                                           const std::vector<SpinTensor>& symmetries) {
    const int own = types_[atom_at(row, 0)];
    const int other = types_[atom_at(row, 1)];
    trials_ += static_cast<double>(symmetries.size() * types_.size()) *
               static_cast<double>(std::ranges::count(types_, own));
    if (trials_ > kMostTrials) row.refuse("the rows are too many for so many atoms of one type");
    const UnitCell::Vector vector = vector_of(row);
    std::vector<Link> links;
    for (const SpinTensor& matrix : symmetries) {
      UnitCell::Vector image{};
      for (std::size_t i = 0; i < matrix.size(); ++i) image[i / 3] += matrix[i] * vector[i % 3];
      const UnitCell::Vector cells = listing_.in_cells(image);
      for (link.from = 0; link.from < types_.size(); ++link.from) {
        if (types_[link.from] == own && find_partner(cells, other, link)) links.push_back(link);
      }
    }
    if (links.empty())
      row.refuse(fmt::format(
          "the vector leads to no atom of type {}; check maptype and posfiletype", other));
    return links;
  }

  [[nodiscard]] bool counts(const Link& link) const {
    const UnitCell& cell = listing_.cell;
    for (std::size_t a = 0; a < 3; ++a) {
      const auto home = [&](std::size_t atom) { return std::floor(cell.sites[atom][a] + 1e-5); };
      if (input_.is_one_layer[a] && link.offset[a] + home(link.to) != home(link.from)) return false;
    }
    return cell.atoms[link.from].moment * cell.atoms[link.to].moment >= 1e-6;
  }

  template <class Energy>
  void read_pairs(const std::string& file, const std::vector<SpinTensor>& symmetries,
                  const Energy& energy_of) {
    slack_ =
        kSlackOfAVector * std::cbrt(listing_.cell.volume() / static_cast<double>(types_.size()));
    for (const UnitCell::Vector& vector : listing_.cell.vectors)
      slack_ = std::min(slack_, kSlackOfAVector * std::hypot(vector[0], vector[1], vector[2]));
    const std::vector<Listing::Entry>& entries =
        listing_.tables.emplace_back(Listing::Table{file}).entries;
    std::map<Link::Key, std::size_t> known;
    with_rows(file, [&](const Rows& rows) {
      for (const TextLine& row : rows) {
        for (const Link& link : links_of(row, energy_of(row), symmetries)) {
          if (!counts(link)) continue;
          const auto [first, is_new] = known.try_emplace(link.key(), entries.size());
          if (is_new) listing_.add_entry(row, link);
          const auto& [earlier, line] = entries[first->second];
          double difference = std::abs(earlier.coupling - link.coupling);
          for (std::size_t i = 0; i < 9; ++i)
            difference += std::abs(earlier.tensor[i] - link.tensor[i]);
          if (difference > 0.01 * link.strength() + 1e-3 * entries[0].link.strength())
            row.refuse(fmt::format(
                "line {} gives this pair another energy; check Sym and the atoms' types", line));
        }
      }
    });
  }

  // The cubic energy is -K1 (x^2 y^2 + y^2 z^2 + z^2 x^2) - K2 x^2 y^2 z^2. With p_n for the sum of
  // the components' nth powers, that is -K1 (p_2 - p_4) / 2 - K2 (p_2 - 3 p_4 + 2 p_6) / 6.
  void read_anisotropy(const TextLine& row) {
    const std::size_t atom = atom_at(row, 0);
    const int type = row.whole_at(1, 0, 7);
    const double first = input_.energy_unit * row.real_at(2);
    const double second = input_.energy_unit * row.real_at(3);
    if (type == 2) {
      for (const SpinAxis& axis : {SpinAxis{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}) {
        listing_.add_anisotropy(row, {atom, axis, first / 2 + second / 6, 2});
        listing_.add_anisotropy(row, {atom, axis, -first / 2 - second / 2, 4});
        listing_.add_anisotropy(row, {atom, axis, second / 3, 6});
      }
      return;
    }
    if (type == 0) return;
    if (type != 1 && type != 7) row.refuse("the type of an anisotropy is 0, 1, 2 or 7");
    listing_.add_anisotropy(row, {atom, {row.real_at(4), row.real_at(5), row.real_at(6)}, -first});
    if (second != 0 || (type == 7 && row.real_at(7) != 0))
      listing_.obstacles.push_back(
          {"other-anisotropy",
           fmt::format(
               "{}, line {}: a uniaxial K2, and the cubic part of type 7, cannot be simulated",
               input_.anisotropy, row.number)});
  }

  const MaterialFiles& files_;
  Listing listing_;
  const UppasdInput input_;
  std::vector<int> types_;  ///< By atom.
  double slack_ = 0;
  double trials_ = 0;
};

}  // namespace

Listing read_uppasd(const MaterialFiles& files) { return UppasdReader(files).read(); }

}  // namespace fixscale
