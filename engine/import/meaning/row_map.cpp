#include "import/meaning/row_map.hpp"

#include <algorithm>
#include <cmath>

#include "schema/taylor.hpp"

namespace fixscale {
namespace {

using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The operands of a few rows.
class Operands {
 public:
  Operands(const RowMeaning& meaning, const Named<double>& constants,
           const Eigen::Ref<const Table>& rows)
      : meaning_(meaning), constants_(constants), rows_(rows) {}

  // The rows take the place of jackknife samples, in series of order 0.
  Eigen::ArrayXd operator()(const Operand& operand) {
    if (!operand.formula) return rows_.col(static_cast<Eigen::Index>(operand.slot));
    if (symbols_.empty()) {
      for (Eigen::Index column = 0; const std::string& name : meaning_.symbols) {
        Taylor::Coefficients values(rows_.rows(), kTerms);
        values.col(0) = rows_.col(column++);
        symbols_.emplace(name, Taylor(std::move(values), 0));
      }
      for (const auto& [name, value] : constants_)
        symbols_.emplace(name, Taylor::constant(rows_.rows(), value));
    }
    return operand.formula->evaluate(symbols_).at(0);
  }

  Eigen::ArrayXd squared_length(const std::vector<Operand>& components, double scale) {
    Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(rows_.rows());
    for (const Operand& component : components) sum += (scale * (*this)(component)).square();
    return sum;
  }

 private:
  const RowMeaning& meaning_;
  const Named<double>& constants_;
  const Eigen::Ref<const Table>& rows_;
  Symbols symbols_;
};

// In the order of `table_schema`.
void map_some(const RowMeaning& meaning, const Named<double>& constants,
              const Eigen::Ref<const Table>& rows, Eigen::Ref<Table> out) {
  const double scale = meaning.per_site ? *find_named(constants, "V") : 1;
  Operands value(meaning, constants, rows);
  Eigen::Index column = 0;
  if (meaning.energy) out.col(column++) = scale * value(*meaning.energy);
  if (meaning.energy_squared) out.col(column++) = scale * scale * value(*meaning.energy_squared);
  if (meaning.rows == Rows::bins) {
    for (int power = 0; const Operand& moment : meaning.moments)
      out.col(column++) = std::pow(scale, power += 2) * value(moment);
    if (!meaning.magnetization.empty())
      out.col(column++) = value.squared_length(meaning.magnetization, scale).sqrt();
  } else if (!meaning.moments.empty() || !meaning.magnetization.empty()) {
    const Eigen::ArrayXd m2 = meaning.moments.empty()
                                  ? value.squared_length(meaning.magnetization, scale)
                                  : scale * scale * value(meaning.moments[0]);
    out.col(column++) = m2;
    out.col(column++) = m2 * m2;
    out.col(column++) = m2 * m2 * m2;
  }
  if (meaning.mode.size() == 1) out.col(column++) = scale * value(meaning.mode[0]);
  if (meaning.mode.size() > 1) out.col(column++) = value.squared_length(meaning.mode, scale);
  for (const Operand& primary : meaning.primaries) out.col(column++) = value(primary);
}

}  // namespace

void map_rows(const RowMeaning& meaning, const Named<double>& constants,
              std::span<const double> rows, std::vector<double>& primaries) {
  constexpr Eigen::Index kRowsAtATime = 512;
  const Eigen::Index count = std::ssize(rows) / std::ssize(meaning.symbols);
  const Eigen::Index each = std::ssize(meaning.schema.channels[0].primaries);
  primaries.resize(static_cast<std::size_t>(count * each));
  const Eigen::Map<const Table> in(rows.data(), count, std::ssize(meaning.symbols));
  Eigen::Map<Table> out(primaries.data(), count, each);
  for (Eigen::Index row = 0; row < count; row += kRowsAtATime) {
    const Eigen::Index length = std::min(kRowsAtATime, count - row);
    map_some(meaning, constants, in.middleRows(row, length), out.middleRows(row, length));
  }
}

}  // namespace fixscale
