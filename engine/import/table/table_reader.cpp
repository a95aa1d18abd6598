#include "import/table/table_reader.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <utility>

#include "fixscale/internal/number.hpp"
#include "fixscale/internal/words.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kLongestQuote = 40;
constexpr auto kNowhere = std::string_view::npos;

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

const char* separator_name(char separator) {
  if (separator == kBlanks) return "blanks";
  if (separator == '\t') return "tabs";
  return separator == ',' ? "commas" : "semicolons";
}

/// A killed job can leave zeros where its last block was to go.
std::string without_zeros(const std::string& line) {
  return line.substr(0, line.find_last_not_of('\0') + 1);
}

/// Files that were joined keep their byte-order marks, and old ones end with a control-Z.
std::string_view without_marks(std::string_view line) {
  if (line.starts_with("\xef\xbb\xbf")) line.remove_prefix(3);
  return line == "\x1a" ? "" : line;
}

}  // namespace

std::optional<Header> TableReader::open() {
  Piece none;
  const bool last = !source_.read(text_);
  feed(text_, none);
  if (last && unfinished_.ends_with('\r')) feed("\n", none);
  if (last && opening_rows_ == 0) take_line(without_zeros(std::exchange(unfinished_, {})), none);
  if (!last && !has_opening()) return std::nullopt;
  layout_ = find_layout(opening_, wanted_);
  if (layout_.width() > 0) return header();
  if (opening_rows_ <= 16 && last) throw EmptyTable(name() + " has no rows of numbers");
  throw InputError(fmt::format("{} has no rows of numbers in its first {} lines", name(), line_));
}

bool TableReader::read(Piece& piece) {
  const bool more = source_.read(text_);
  feed(text_, piece);
  if (!more) finish(piece);
  return more;
}

bool TableReader::has_opening() const {
  return opening_rows_ >= Header::kOpeningRows || opening_bytes_ > kLongestOpening;
}

Header TableReader::header() {
  Header header{{}, {}, std::string("between ") + separator_name(layout_.separator)};
  for (std::size_t c = 0; c < layout_.width(); ++c) {
    header.columns.push_back({layout_.names.empty() ? "" : layout_.names[c]});
    if (layout_.plus_minus.contains(c + 1) && c + 2 < layout_.width())
      header.columns[c].error = c + 2;
    cell_of_.push_back(c);
  }
  for (const std::size_t c : layout_.with_errors) {
    if (c >= layout_.width()) continue;
    header.columns[c].error = header.width();
    header.columns.emplace_back();
    cell_of_.push_back(c);
    ++header.added;
  }
  for (std::size_t i = 0; i < opening_.size(); ++i) {
    split_cells(opening_[i], layout_.separator, cells_);
    if (i < layout_.first_row) {
      std::ranges::move(facts_in(opening_[i]), std::back_inserter(header.facts));
    } else if (!comment_of(opening_[i]) && layout_.fits(cells_)) {
      for (std::size_t c = 0; c < header.width(); ++c)
        header.columns[c].opening.push_back(value_of(c));
    }
  }
  return header;
}

std::string_view TableReader::cell_of(std::size_t column) const {
  return cell_of_[column] < cells_.size() ? cells_[cell_of_[column]] : "";
}

double TableReader::value_of(std::size_t column) const {
  const bool is_error = column >= layout_.width();
  if (layout_.with_errors.contains(cell_of_[column])) {
    if (const auto both = number_with_error(cell_of(column))) return (*both)[is_error ? 1 : 0];
  }
  return is_error ? NAN : number_in(cell_of(column)).value_or(NAN);
}

void TableReader::select(const Selection& selection) {
  columns_ = selection.columns;
  of_results_ = selection.of_results;
  uses_.resize(cell_of_.size());
  values_.resize(cell_of_.size());
  for (std::size_t k = 0; const std::size_t column : columns_) {
    const bool required = k++ < selection.required && column < layout_.width();
    uses_.at(column) = std::max(uses_.at(column), required ? Use::required : Use::wanted);
    with_points_ = with_points_ || (required && layout_.with_point[column]);
  }
}

void TableReader::feed(std::string_view text, Piece& piece) {
  if (!columns_.empty() && !opening_.empty()) read_opening(piece);
  unfinished_ += text;
  const std::string_view all = unfinished_;
  // A carriage return at the very end may be the first half of a line end.
  const std::size_t whole =
      all.substr(0, all.size() - (all.ends_with('\r') ? 1 : 0)).find_last_of("\r\n") + 1;
  const std::size_t taken = take_lines(all.substr(0, whole), piece);
  unfinished_.erase(0, taken);
  if (taken == whole && unfinished_.size() > kLongestLine + 1) take_line(unfinished_, piece);
}

void TableReader::finish(Piece& piece) {
  feed(unfinished_.ends_with('\r') ? "\n" : "", piece);
  const std::string last = without_zeros(unfinished_);
  if (of_results_ || is_whole(without_marks(last))) {
    take_line(last, piece);
  } else {
    if (short_row_) throw InputError(*short_row_);
    ++line_;
    warnings_.push_back(place() + " has no line end and may be cut off, so it is dropped");
  }
  if (short_row_)
    warnings_.push_back(*short_row_ + "; it is the last, so it is dropped as cut off");
}

std::size_t TableReader::take_lines(std::string_view text, Piece& piece) {
  const char* at = text.data();
  for (const char* const end = at + text.size();
       at != end && !(columns_.empty() && has_opening());) {
    const char* stop = columns_.empty() || short_row_ || layout_.with_commas || of_results_ ||
                               !layout_.with_errors.empty()
                           ? nullptr
                           : read_plain_row(at, end, piece.rows);
    if (stop == nullptr) {
      stop = std::find_if(at, end, [](char letter) { return letter == '\n' || letter == '\r'; });
      take_line({at, stop}, piece);
    }
    at = stop + (stop[0] == '\r' && stop + 1 != end && stop[1] == '\n' ? 2 : 1);
  }
  return static_cast<std::size_t>(at - text.data());
}

void TableReader::take_line(std::string_view line, Piece& piece) {
  ++line_;
  if (line.find('\0') != kNowhere)
    throw InputError(
        place() +
        " holds binary data; give text, plain or in gzip, or a file in .npy, .npz or HDF5");
  if (line.size() > kLongestLine)
    throw InputError(fmt::format("{} is longer than {} bytes", place(), kLongestLine));
  line = without_marks(line);
  if (!columns_.empty()) return read_line(line, piece);
  opening_.emplace_back(line);
  opening_bytes_ += line.size() + sizeof(std::string);
  if (may_be_row(line)) ++opening_rows_;
}

// A line with all that is needed is a row if it stands below the header. Else it may be a title.
void TableReader::read_opening(Piece& piece) {
  line_ = 0;
  for (const std::string& line : std::exchange(opening_, {})) {
    const std::size_t index = line_++;
    if (index < layout_.first_row) {
      const bool like_row = index >= layout_.after_header && could_be_read(line);
      if (!like_row || layout_.after_header == 0) {
        if (like_row)
          warnings_.push_back(place() +
                              " is left out as a title, since its cells differ from the rows'");
        headings_.emplace(trim(line));
        continue;
      }
    }
    const std::size_t before = piece.rows.size();
    read_line(line, piece);
    if (piece.rows.size() > before && cells_.size() == layout_.width())
      last_cells_.emplace_back(cells_.back());
  }
}

bool TableReader::could_be_read(std::string_view line) {
  split_cells(line, layout_.separator, cells_);
  if (comment_of(line) || counts_from_zero(cells_) || !facts_in(line).empty()) return false;
  return std::ranges::all_of(columns_, [&](std::size_t column) {
    return uses_[column] != Use::required ||
           (column < cells_.size() && stands_for_number(cells_[column]));
  });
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
  for (std::size_t column = 0, width = uses_.size(); column < width; ++column) {
    const char* const cell = at;
    if (uses_[column] != Use::none) {
      at = read_plain_number(at, end, values_[column]);
    } else {
      while (*at >= '+' && *at != separator && *at != '=') ++at;
    }
    if (at == nullptr || (at == cell && separator == kBlanks)) return nullptr;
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

void TableReader::read_line(std::string_view line, Piece& piece) {
  const bool comment = comment_of(line).has_value();
  if (comment) check_comment(line);
  split_cells(line, layout_.separator, cells_);
  if (Facts facts = comment || !layout_.fits(cells_) ? facts_in(line) : Facts();
      !facts.empty() && (comment || cells_.empty() || !stands_for_number(cells_[0]))) {
    piece.sections.push_back({piece.rows.size(), std::move(facts)});
  } else if (!comment && !cells_.empty() && !headings_.contains(trim(line))) {
    read_row(line, piece.rows);
  }
}

void TableReader::read_row(std::string_view line, std::vector<double>& rows) {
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
  // Between separators a cell keeps its column. So only the required ones have to be there, and one
  // that most rows leave empty may be filled.
  const long separators =
      layout_.separator == kBlanks ? -1 : std::ranges::count(line, layout_.separator);
  if (cells_.size() > layout_.width() && !layout_.fits(cells_) &&
      separators != layout_.separators) {
    throw InputError(fmt::format("{}: the row has {} cells instead of {}", place(layout_.width()),
                                 cells_.size(), layout_.width()));
  }
  const auto is_missing = [&](std::size_t column) {
    return uses_[column] == Use::required && column >= cells_.size() && !of_results_;
  };
  const bool marked = separators + 1 >= std::ssize(layout_.numeric);
  if (cells_.size() < layout_.width() &&
      (std::ranges::any_of(columns_, is_missing) || (!marked && !layout_.fits(cells_)))) {
    short_row_ = fmt::format("{}: the row has {} cells instead of {}", place(cells_.size()),
                             cells_.size(), layout_.width());
    return;
  }
  for (const std::size_t column : columns_) {
    const std::string_view cell = cell_of(column);
    values_[column] = value_of(column);
    if (uses_[column] != Use::required) continue;
    const bool is_gap = of_results_ && (cell.empty() || cell == "-" || stands_for_number(cell));
    if (std::isnan(values_[column]) && !is_gap)
      throw InputError(fmt::format("{}: '{}' is no finite number", place(column),
                                   cell.substr(0, kLongestQuote)));
    if ((with_points_ && cell.find(',') != kNowhere) ||
        (layout_.with_commas && cell.find('.') != kNowhere)) {
      throw InputError(
          fmt::format("{}: '{}' is ambiguous, since the numbers have both points and commas; write "
                      "them without thousands separators",
                      place(column), cell.substr(0, kLongestQuote)));
    }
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
  if (line.find('\0') != kNowhere) return false;
  if (cells_.size() < layout_.width())
    return line.ends_with(layout_.separator) && layout_.fits(cells_);
  if (cells_.size() > layout_.width() || uses_[layout_.width() - 1] != Use::required ||
      cells_.back().end() != line.end())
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
  warnings_.push_back(
      fmt::format("{}, line {} has no line end; it is kept, since earlier rows end in '{}' too",
                  name(), line_ + 1, cells_.back()));
  return true;
}

std::string TableReader::place(std::optional<std::size_t> column) const {
  return fmt::format("{}, line {}{}", name(), line_,
                     column ? fmt::format(", column {}", *column + 1) : "");
}

}  // namespace fixscale
