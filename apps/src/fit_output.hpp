#pragma once

#include <array>
#include <iosfwd>
#include <string>
#include <vector>

#include "fixscale/engine/fit.hpp"
#include "text.hpp"

namespace fixscale {

struct ExponentField {
  const char* name;
  const char* symbol;
  const char* latex;
  Exponent Exponents::* member;
};

inline constexpr std::array<ExponentField, 3> kExponentFields{
    {{"nu", "ν", "\\nu", &Exponents::nu},
     {"eta", "η", "\\eta", &Exponents::eta},
     {"beta_c", "βc", "\\beta_c", &Exponents::beta_c}}};

/// The exponents of one series with their errors; a heading comes first.
std::vector<Row> summary_rows(const Exponents& exponents);
/// Every trial of one scan; a heading comes first.
std::vector<Row> trial_rows(const Scan& scan);

/// `format` is summary, table, json, csv or latex.
void write_fits(const std::vector<SeriesFit>& fits, const std::string& format, std::ostream& out);

}  // namespace fixscale
