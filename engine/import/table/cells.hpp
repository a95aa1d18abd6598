#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>
#include "import/source/row_source.hpp"

// The cells of one line of a table.

namespace fixscale {

using Cells = std::vector<std::string_view>;

/// As a separator, it stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

/// Without quotes and surrounding blanks, and up to a comment.
void split_cells(std::string_view line, char separator, Cells& cells);

/// What follows the `#` or `%` of a line that is a comment.
std::optional<std::string_view> comment_of(std::string_view line);

/// A finite number, also with a leading +, Fortran's D, or a decimal comma.
std::optional<double> number_in(std::string_view cell);

bool is_plus_minus(std::string_view cell);
/// The value and the error of 1.23(4) or 1.23±0.04.
std::optional<std::array<double, 2>> number_with_error(std::string_view cell);

/// Also NaN, infinity and Fortran's stars: what a program writes where a number belongs.
bool stands_for_number(std::string_view cell);

/// Empty unless the cell is a finite number.
std::optional<Fact> written_fact(std::string name, std::string_view cell);

/// Each "name = number" and "name: number" in a line.
Facts facts_in(std::string_view line);

}  // namespace fixscale
