#include "table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "fixscale/errors.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kOpeningRows = 128;
constexpr std::size_t kLongestQuote = 40;
constexpr auto kNowhere = std::string_view::npos;

/// Returns the end of the number, or null. The text has a line end. Up to 15 digits make an exact
/// integer, and its quotient by an exact power of ten is rounded correctly (Clinger 1990).
inline const char* read_plain_number(const char* start, const char* end, double& value) {
  static constexpr std::array<double, 16> kPowers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *start == '-';
  const char* const first = start + (negative ? 1 : 0);
  const char* at = first;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    for (unsigned digit = 0; (digit = static_cast<unsigned>(*at - '0')) < 10; ++at)
      digits = 10 * digits + digit;
  };
  take_digits();
  if (at == first) return nullptr;
  const char* const point = *at == '.' ? ++at : nullptr;
  if (point != nullptr) take_digits();
  if (at - first > 15 || (*at | ' ') == 'e') {
    const auto [stop, error] = std::from_chars(start, end, value);
    return error == std::errc() ? stop : nullptr;
  }
  const auto whole = static_cast<std::int64_t>(digits);
  value = static_cast<double>(negative ? -whole : whole);
  if (point != nullptr) value /= kPowers[static_cast<std::size_t>(at - point)];
  return at;
}

/// What tells a whole number from one that lost its end.
struct Notation {
  explicit Notation(std::string_view cell) {
    const std::size_t mark = cell.find_first_of("eEdD");
    const std::string_view mantissa = cell.substr(0, mark);
    exponent = cell.size() - mantissa.size();
    const std::size_t point = mantissa.find_first_of(".,");
    decimals = point == kNowhere ? 0 : mantissa.size() - point;
    digits = std::ranges::count_if(
        mantissa.substr(std::min(mantissa.find_first_of("123456789"), mantissa.size())),
        [](char letter) { return letter >= '0' && letter <= '9'; });
  }

  std::size_t exponent;
  std::size_t decimals;
  long digits;
};

/// Files that were joined keep their byte-order marks, and old ones end with a control-Z.
std::string_view without_marks(std::string_view line) {
  if (line.starts_with("\xef\xbb\xbf")) line.remove_prefix(3);
  return line == "\x1a" ? "" : line;
}

}  // namespace

void TableReader::feed(std::string_view text, std::vector<double>& rows) {
  unfinished_ += text;
  const std::string_view all = unfinished_;
  // A carriage return at the very end may be the first half of a line end.
  const std::size_t whole =
      all.substr(0, all.size() - (all.ends_with('\r') ? 1 : 0)).find_last_of("\r\n") + 1;
  take_lines(all.substr(0, whole), rows);
  unfinished_.erase(0, whole);
  if (unfinished_.size() > kLongestLine + 1) take_line(unfinished_, rows);
}

void TableReader::finish(std::vector<double>& rows) {
  if (unfinished_.ends_with('\r')) feed("\n", rows);
  // A killed job can also leave zeros where its last block was to go.
  const std::string last = unfinished_.substr(0, unfinished_.find_last_not_of('\0') + 1);
  const bool alone = opening_rows_ == 0;
  if (alone) take_line(last, rows);
  if (columns_.empty()) settle_layout(rows);
  if (!alone && is_whole(without_marks(last))) {
    take_line(last, rows);
  } else if (!alone) {
    if (short_row_) throw InputError(*short_row_);
    ++line_;
    warning_ = place() + " has no line end and may be cut off, so it is dropped";
  }
  if (short_row_) warning_ = *short_row_ + "; it is the last, so it is dropped as cut off";
}

void TableReader::take_lines(std::string_view text, std::vector<double>& rows) {
  const char* at = text.data();
  for (const char* const end = at + text.size(); at != end;) {
    const char* stop = columns_.empty() || short_row_ || layout_.with_commas
                           ? nullptr
                           : read_plain_row(at, end, rows);
    if (stop == nullptr) {
      stop = std::find_if(at, end, [](char letter) { return letter == '\n' || letter == '\r'; });
      take_line({at, stop}, rows);
    }
    at = stop + (stop[0] == '\r' && stop + 1 != end && stop[1] == '\n' ? 2 : 1);
  }
}

void TableReader::take_line(std::string_view line, std::vector<double>& rows) {
  ++line_;
  if (line.find('\0') != kNowhere)
    throw InputError(place() + " holds binary data; a table is text, or text in gzip");
  if (line.size() > kLongestLine)
    throw InputError(fmt::format("{} is longer than {} bytes", place(), kLongestLine));
  line = without_marks(line);
  if (!columns_.empty()) return read_row(line, rows);
  opening_.emplace_back(line);
  opening_bytes_ += line.size() + sizeof(std::string);
  if (may_be_row(line)) ++opening_rows_;
  if (opening_rows_ == kOpeningRows || opening_bytes_ > kLongestOpening) settle_layout(rows);
}

void TableReader::settle_layout(std::vector<double>& rows) {
  layout_ = find_layout(opening_, choice_.wanted);
  if (layout_.width() == 0) {
    throw InputError(fmt::format("{} has no rows of numbers{}", name_,
                                 line_ > 1 ? fmt::format(" in its first {} lines", line_) : ""));
  }
  columns_ = choice_.columns(layout_);
  chosen_.resize(layout_.width());
  values_.resize(layout_.width());
  for (const std::size_t column : columns_) {
    chosen_.at(column) = 1;
    with_points_ = with_points_ || layout_.with_point[column];
  }
  line_ = 0;
  for (const std::string& line : std::exchange(opening_, {})) {
    if (line_++ < layout_.first_row) {
      headings_.emplace(trim(line));
      continue;
    }
    const std::size_t before = rows.size();
    read_row(line, rows);
    if (rows.size() > before && cells_.size() == layout_.width())
      last_cells_.emplace_back(cells_.back());
  }
}

/// The common case, quickly. Returns the line's end, or null to leave the line to `read_row`.
const char* TableReader::read_plain_row(const char* at, const char* end,
                                        std::vector<double>& rows) {
  const char* const start = at;
  const char separator = layout_.separator;
  const auto skip_padding = [&] {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) ++at;
  };
  skip_padding();
  for (std::size_t column = 0, width = chosen_.size(); column < width; ++column) {
    const char* const cell = at;
    if (chosen_[column] != 0) {
      at = read_plain_number(at, end, values_[column]);
    } else {
      while (*at >= '+' && *at != separator) ++at;
    }
    if (at == nullptr || at == cell) return nullptr;
    const char* const after = at;
    skip_padding();
    if (column + 1 == width) break;
    if (separator == kBlanks ? at == after : *at++ != separator) return nullptr;
    skip_padding();
  }
  if (*at == separator) ++at;
  if ((*at != '\n' && *at != '\r') || static_cast<std::size_t>(at - start) > kLongestLine)
    return nullptr;
  ++line_;
  for (const std::size_t column : columns_) rows.push_back(values_[column]);
  return at;
}

void TableReader::read_row(std::string_view line, std::vector<double>& rows) {
  if (headings_.contains(trim(line))) return;
  if (comment_of(line)) return check_comment(line);
  split_cells(line, layout_.separator, cells_);
  if (cells_.empty()) return;
  if (short_row_) throw InputError(*short_row_);
  if (!layout_.names.empty() && !stands_for_number(cells_.back()) &&
      layout_.names_in(line) == layout_.names)
    return;
  if (cells_.size() != layout_.width() && !layout_.fits(cells_) &&
      (layout_.separator == kBlanks || layout_.separator == '\t')) {
    Cells other;
    split_cells(line, layout_.separator == kBlanks ? '\t' : kBlanks, other);
    if (other.size() == layout_.width()) cells_ = other;
  }
  if (cells_.size() > layout_.width() && !layout_.fits(cells_)) {
    throw InputError(fmt::format("{}: the row has {} cells instead of {}", place(layout_.width()),
                                 cells_.size(), layout_.width()));
  }
  const auto is_missing = [&](std::size_t column) { return column >= cells_.size(); };
  // Between separators a cell keeps its column, so only the chosen ones have to be there.
  const auto separators = static_cast<std::size_t>(std::ranges::count(line, layout_.separator));
  const bool marked = layout_.separator != kBlanks && separators + 1 >= layout_.width();
  if (cells_.size() < layout_.width() &&
      (std::ranges::any_of(columns_, is_missing) || (!marked && !layout_.fits(cells_)))) {
    short_row_ = fmt::format("{}: the row has {} cells instead of {}", place(cells_.size()),
                             cells_.size(), layout_.width());
    return;
  }
  for (const std::size_t column : columns_) {
    const std::string_view cell = cells_[column];
    const std::optional<double> value = number_in(cell);
    if (!value)
      throw InputError(fmt::format("{}: '{}' is no finite number", place(column),
                                   cell.substr(0, kLongestQuote)));
    if ((with_points_ && cell.find(',') != kNowhere) ||
        (layout_.with_commas && cell.find('.') != kNowhere)) {
      throw InputError(
          fmt::format("{}: '{}' is ambiguous, since the numbers have both points and commas; write "
                      "them without thousands separators",
                      place(column), cell.substr(0, kLongestQuote)));
    }
    values_[column] = *value;
  }
  for (const std::size_t column : columns_) rows.push_back(values_[column]);
}

void TableReader::check_comment(std::string_view line) const {
  const std::vector<std::string> names = layout_.names_in(line);
  if (names != layout_.names && std::ranges::is_permutation(names, layout_.names)) {
    throw InputError(place() +
                     ": this header has the columns in another order; split the file here");
  }
}

/// Whether a last line without a line end can be trusted. Its last number must be written as fully
/// as those of the first rows, or be one of them.
bool TableReader::is_whole(std::string_view line) {
  split_cells(line, layout_.separator, cells_);
  if (cells_.empty() || comment_of(line) || headings_.contains(trim(line))) return true;
  if (cells_.size() < layout_.width() || line.find('\0') != kNowhere) return false;
  if (cells_.size() > layout_.width() || chosen_.back() == 0 || cells_.back().end() != line.end())
    return true;
  if (!number_in(cells_.back())) return stands_for_number(cells_.back());
  const Notation own(cells_.back());
  bool same_decimals = own.decimals > 0;
  bool all_digits = true;
  for (const std::string& cell : last_cells_) {
    const Notation other(cell);
    if (own.exponent < other.exponent) return false;
    same_decimals = same_decimals && own.decimals == other.decimals;
    all_digits = all_digits && own.digits >= other.digits;
  }
  if (same_decimals || all_digits) return true;
  if (std::ranges::count(last_cells_, cells_.back()) == 0) return false;
  warning_ =
      fmt::format("{}, line {} has no line end; it is kept, since earlier rows end in '{}' too",
                  name_, line_ + 1, cells_.back());
  return true;
}

std::string TableReader::place(std::optional<std::size_t> column) const {
  return fmt::format("{}, line {}{}", name_, line_,
                     column ? fmt::format(", column {}", *column + 1) : "");
}

}  // namespace fixscale
