#include "fixscale/analysis/row_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "fixscale/analysis/accumulator.hpp"
#include "fixscale/analysis/names.hpp"
#include "fixscale/analysis/taylor.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kRowsPerEvaluation = 512;

Schema schema_of(const RowMeaning& meaning) {
  Schema schema{{{"table", {}, meaning.energy ? "e" : "", meaning.energy ? "-beta" : ""}}, {}};
  std::vector<std::string>& primaries = schema.channels[0].primaries;
  std::vector<Quantity>& quantities = schema.quantities;
  Named<std::string> couplings;
  if (meaning.energy) {
    primaries = {"e"};
    quantities = {{"energy", "e/V"}, {"specific_heat", "-beta^2*d(e)/V"}};
  }
  if (meaning.magnetization) {
    primaries.insert(primaries.end(), {"m2", "m4", "m6"});
    quantities.push_back({"chi", "m2/V", Role::observable});
    couplings = {{"U4", "m4/m2^2"}, {"U6", "m6/m2^3"}};
  }
  if (meaning.mode) {
    primaries.emplace_back("f");
    couplings.emplace_back("Rxi", "sqrt(m2/f - 1)/(2*L*sin(pi/L))");
  }
  for (const auto& [name, formula] : meaning.primaries) primaries.push_back(name);
  couplings.insert(couplings.end(), meaning.couplings.begin(), meaning.couplings.end());
  for (const auto& [name, formula] : couplings)
    quantities.push_back({name, formula, Role::coupling});
  for (const auto& [name, formula] : meaning.observables)
    quantities.push_back({name, formula, Role::observable});
  for (const auto& [name, formula] : couplings) {
    if (find_named(meaning.observables, "d" + name) != nullptr) continue;
    quantities.push_back({"d" + name, "d(" + name + ")", Role::observable});
  }
  check_schema(schema);
  return schema;
}

double volume_of(const Conditions& conditions) { return std::pow(conditions.size, conditions.dim); }

}  // namespace

RowMap::RowMap(RowMeaning meaning, const Conditions& conditions)
    : meaning_(std::move(meaning)),
      conditions_(conditions),
      standard_(std::size_t{meaning_.energy} + std::size_t{meaning_.magnetization} +
                std::size_t{meaning_.mode}),
      schema_(schema_of(meaning_)) {
  for (const auto& [name, formula] : meaning_.primaries) formulas_.emplace_back(formula);
}

void RowMap::apply(std::span<const double> rows, std::vector<double>& primaries) const {
  const double scale = meaning_.per_site ? volume_of(conditions_) : 1;
  const std::size_t count = rows.size() / width();
  const std::size_t each = schema_.channels[0].primaries.size();
  primaries.resize(count * each);
  for (std::size_t row = 0; row < count; ++row) {
    const double* in = &rows[row * width()];
    double* out = &primaries[row * each];
    if (meaning_.energy) *out++ = scale * *in++;
    if (meaning_.magnetization) {
      const double m = scale * *in++;
      out[0] = m * m;
      out[1] = out[0] * out[0];
      out[2] = out[1] * out[0];
      out += 3;
    }
    if (meaning_.mode) *out = scale * *in;
  }
  for (std::size_t row = 0; row < count && !formulas_.empty(); row += kRowsPerEvaluation) {
    const std::size_t length = std::min(kRowsPerEvaluation, count - row);
    apply_formulas(rows.subspan(row * width(), length * width()),
                   std::span(primaries).subspan(row * each, length * each));
  }
}

// The rows take the place of jackknife samples, in series of order 0.
void RowMap::apply_formulas(std::span<const double> rows, std::span<double> primaries) const {
  using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const auto count = static_cast<Eigen::Index>(rows.size() / width());
  const Eigen::Map<const Table> in(rows.data(), count, static_cast<Eigen::Index>(width()));
  Eigen::Map<Table> out(primaries.data(), count,
                        static_cast<Eigen::Index>(primaries.size()) / count);
  Symbols symbols;
  auto column = static_cast<Eigen::Index>(standard_);
  for (const std::string& name : meaning_.columns) {
    Taylor::Coefficients values(count, kTerms);
    values.col(0) = in.col(column++);
    symbols.emplace(name, Taylor(std::move(values), 0));
  }
  const Named<double> constants{{"beta", conditions_.beta},
                                {"L", conditions_.size},
                                {"V", volume_of(conditions_)},
                                {"dim", conditions_.dim},
                                {"pi", std::numbers::pi}};
  for (const auto& [name, value] : constants) symbols.emplace(name, Taylor::constant(count, value));
  column = out.cols() - static_cast<Eigen::Index>(formulas_.size());
  for (const Formula& formula : formulas_) out.col(column++) = formula.evaluate(symbols).at(0);
}

// A total energy grows with the volume and one per site does not, so the logarithm of its size
// lies nearer to one of log V and 0.
std::vector<std::string> RowMap::doubts(const Accumulator& data) const {
  std::vector<std::string> doubts;
  const Covariance& rows = data.state().binning.level(0);
  const double volume = volume_of(conditions_);
  if (!meaning_.energy) {
    doubts.emplace_back(
        "there is no energy column, so there are no derivatives in beta and no results at fixed "
        "coupling; name it with --energy");
  } else if (rows.count() > 1 && volume >= 16) {
    const double per_site = std::hypot(rows.mean(0), std::sqrt(rows(0, 0))) / volume;
    const double typical = conditions_.dim / 2.0;
    if (!meaning_.per_site && per_site < typical / std::sqrt(volume) &&
        conditions_.beta * std::sqrt(rows(0, 0)) < 1) {
      doubts.push_back(
          fmt::format("the energies are about {:.3g}, which looks like values per site. Read as "
                      "totals they give wrong derivatives; "
                      "if so, ingest them into a new study with --per-site",
                      rows.mean(0)));
    } else if (meaning_.per_site && per_site > typical * std::sqrt(volume)) {
      doubts.push_back(
          fmt::format("the energies are about {:.3g}, which looks like totals; if so, ingest them "
                      "into a new study without --per-site",
                      rows.mean(0) / volume));
    }
  }
  if (meaning_.magnetization && rows.count() > 1) {
    const std::size_t m2 = meaning_.energy ? 1 : 0;
    if (volume >= 16 && (rows.mean(m2) <= 1 || rows.mean(m2) > 16 * volume * volume)) {
      doubts.push_back(
          fmt::format("<M^2> is read as {:.3g} on {} sites; check the size, and that --per-site "
                      "fits the magnetisation",
                      rows.mean(m2), volume));
    }
    // Only a deeply ordered lattice has so small a mode, and then M^2 hardly fluctuates.
    const bool disordered = rows(m2, m2) > 0.1 * std::pow(rows.mean(m2), 2);
    if (meaning_.mode && disordered && rows.mean(m2) > 400 * rows.mean(m2 + 3)) {
      doubts.emplace_back(
          "the mode is very small against M^2; it is read as |M(k)|^2, divided by V once under "
          "--per-site");
    }
  }
  return doubts;
}

}  // namespace fixscale
