#include "materials/listing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "hamiltonian/cell/cell_text.hpp"

namespace fixscale {
namespace {

using Link = UnitCell::Link;

// Of the strongest link: by how much the two entries of a pair may differ, and do so unremarked.
constexpr double kLargestMismatch = 0.02;
constexpr double kRoundingMismatch = 1e-3;

void add_multiple(double factor, const Link& link, Link& sum) {
  sum.coupling += factor * link.coupling;
  for (std::size_t i = 0; i < sum.tensor.size(); ++i) sum.tensor[i] += factor * link.tensor[i];
}

std::map<Link::Key, const Listing::Entry*> index_of(const Listing::Table& table) {
  std::map<Link::Key, const Listing::Entry*> index;
  for (const Listing::Entry& entry : table.entries) {
    const auto [first, is_new] = index.emplace(entry.link.key(), &entry);
    if (!is_new)
      TextLine{entry.line, {}}.refuse(
          fmt::format("this pair is on line {} too", first->second->line));
  }
  return index;
}

void join_table(const Listing::Table& table, double strongest, std::map<Link::Key, Link>& links,
                std::vector<std::string>& notes) {
  const std::map<Link::Key, const Listing::Entry*> index = index_of(table);
  std::size_t unequal = 0;
  std::size_t own = 0;
  for (const auto& [link, number] : table.entries) {
    const TextLine line{number, {}};
    const Link back = link.reversed();
    if (back.key() == link.key()) {
      if (link.has_tensor()) line.refuse("the tensor joins an atom to itself");
      own += link.coupling != 0 ? 1 : 0;
      continue;
    }
    const auto partner = index.find(back.key());
    Link difference = back;
    if (partner != index.end()) add_multiple(-1, partner->second->link, difference);
    if (difference.strength() > kLargestMismatch * strongest) {
      line.refuse(
          partner == index.end()
              ? "this pair is listed from one of its atoms only, but the format has both"
              : fmt::format("line {} has this pair from its other atom, with another energy",
                            partner->second->line));
    }
    if (difference.strength() > (partner == index.end() ? 0 : kRoundingMismatch * strongest))
      ++unequal;
    const Link& forward = link.is_forward() ? link : back;
    add_multiple(0.5, forward,
                 links.try_emplace(forward.key(), Link{forward.from, forward.to, forward.offset, 0})
                     .first->second);
  }
  if (unequal > 0)
    notes.push_back(fmt::format(
        "{} weak entries of {} lack the entry from their other atom, or differ from it; each link "
        "is the mean of the two",
        unequal, table.file));
  if (own > 0)
    notes.push_back(fmt::format(
        "{} entries of {} join an atom to itself, and are left out as constants", own, table.file));
}

/// Without the atoms that have no links.
UnitCell magnetic_part(const UnitCell& all, std::vector<std::string>& notes) {
  std::vector<bool> linked(all.sites.size());
  for (const Link& link : all.links) linked[link.from] = linked[link.to] = true;
  UnitCell cell{all.vectors, {}, all.links};
  std::vector<std::size_t> numbers;
  std::vector<std::string> idle;
  for (std::size_t site = 0; site < all.sites.size(); ++site) {
    numbers.push_back(cell.sites.size());
    if (linked[site]) {
      cell.sites.push_back(all.sites[site]);
      cell.atoms.push_back(all.atoms[site]);
    } else if (all.atoms[site].moment > 0.5) {
      idle.push_back(all.atoms[site].name);
    }
  }
  if (!idle.empty())
    notes.push_back(fmt::format("these atoms have a moment but no links, and are left out: {}",
                                fmt::join(idle, ", ")));
  for (Link& link : cell.links)
    std::tie(link.from, link.to) = std::pair(numbers[link.from], numbers[link.to]);
  for (UnitCell::Anisotropy term : all.anisotropies) {
    if (!linked[term.site]) continue;
    term.site = numbers[term.site];
    cell.anisotropies.push_back(term);
  }
  return cell;
}

}  // namespace

void Listing::add_atom(const UnitCell::Vector& place, UnitCell::Atom atom) {
  const std::string stem = as_site_name(atom.name);
  atom.name = stem;
  for (int copy = 2; std::ranges::count(cell.atoms, atom.name, &UnitCell::Atom::name) > 0; ++copy)
    atom.name = fmt::format("{}_{}", stem, copy);
  atom.sublattice = as_site_name(atom.sublattice);
  cell.sites.push_back(place);
  cell.atoms.push_back(std::move(atom));
}

void Listing::add_entry(const TextLine& line, const Link& link) {
  if (tables.back().entries.size() == kMostListedPairs)
    line.refuse(fmt::format("a file gives {} pairs at most", kMostListedPairs));
  if (!(link.strength() <= kLargestCoupling))
    line.refuse(fmt::format("the link comes to {:.3g} meV; check the unit", link.strength()));
  tables.back().entries.push_back({link, line.number});
}

void Listing::add_quadratic_form(std::size_t site, const SpinTensor& matrix) {
  const Eigen::Map<const Eigen::Matrix3d> given(matrix.data());
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver((given + given.transpose()) / 2);
  for (Eigen::Index k = 0; k < 3; ++k) {
    const auto axis = solver.eigenvectors().col(k);
    if (std::abs(solver.eigenvalues()(k)) > 1e-12 * given.norm())
      cell.anisotropies.push_back({site, {axis(0), axis(1), axis(2)}, solver.eigenvalues()(k)});
  }
}

void Listing::add_anisotropy(const TextLine& line, UnitCell::Anisotropy term) {
  if (term.constant == 0) return;
  const double length = std::hypot(term.axis[0], term.axis[1], term.axis[2]);
  if (length < 1e-9) line.refuse("the axis of the anisotropy is 0");
  if (!(std::abs(term.constant) <= kLargestCoupling))
    line.refuse(fmt::format("the anisotropy comes to {:.3g} meV; check the unit", term.constant));
  for (double& part : term.axis) part /= length;
  cell.anisotropies.push_back(std::move(term));
}

UnitCell::Vector Listing::in_cells(const UnitCell::Vector& cartesian) const {
  Eigen::Matrix3d vectors;
  for (Eigen::Index a = 0; a < 3; ++a)
    vectors.col(a) = Eigen::Vector3d(cell.vectors[static_cast<std::size_t>(a)].data());
  if (!(std::abs(vectors.determinant()) > std::max(1e-6 * vectors.colwise().norm().prod(), 1e-30)))
    throw InputError("the vectors of the cell span no volume");
  const Eigen::Vector3d place = vectors.inverse() * Eigen::Vector3d(cartesian.data());
  if (!(place.norm() < 1000)) throw InputError("a place lies more than 1000 cells away");
  return {place(0), place(1), place(2)};
}

UnitCell join_pairs(Listing& listing) {
  double strongest = 0;
  for (const Listing::Table& table : listing.tables) {
    for (const Listing::Entry& entry : table.entries)
      strongest = std::max(strongest, entry.link.strength());
  }
  std::map<Link::Key, Link> links;
  for (const Listing::Table& table : listing.tables)
    within_file(table.file, [&] { join_table(table, strongest, links, listing.material.notes); });
  UnitCell all = listing.cell;
  for (auto& [key, link] : links) {
    link.tidy();
    if (link.strength() > 1e-12 * strongest) all.links.push_back(link);
  }
  return magnetic_part(all, listing.material.notes);
}

Link link_of_tensor(const SpinTensor& tensor) {
  Link link;
  link.coupling = tensor[0] + ((tensor[4] - tensor[0]) + (tensor[8] - tensor[0])) / 3;
  link.tensor = tensor;
  for (std::size_t i = 0; i < 9; i += 4) link.tensor[i] -= link.coupling;
  return link;
}

std::string as_site_name(const std::string& text) {
  const auto ends = [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '_'; };
  std::string name(text.begin(), std::ranges::find_if(text, ends));
  if (name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) == 0) name.insert(0, "X");
  return name.substr(0, kLongestSiteName - 6);
}

UnitCell::Vector vector_at(const TextLine& line, std::size_t first) {
  return {line.real_at(first), line.real_at(first + 1), line.real_at(first + 2)};
}

}  // namespace fixscale
