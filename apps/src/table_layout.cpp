#include "table_layout.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "encoding.hpp"

namespace fixscale {
namespace {

using Lines = std::vector<std::string>;

constexpr std::array<char, 4> kSeparators{kBlanks, ',', ';', '\t'};

/// The later half of the lines that may be rows; a title with numbers is among the earlier.
std::vector<std::string_view> likely_rows(const Lines& lines) {
  std::vector<std::string_view> rows;
  std::ranges::copy_if(lines, std::back_inserter(rows), may_be_row);
  // The very last may be cut off.
  if (rows.size() > 2) rows.pop_back();
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(rows.size() / 2));
  return rows;
}

/// The right separator gives many numbers and little else.
long score_of(const std::vector<std::string_view>& rows, char separator) {
  long score = 0;
  Cells cells;
  for (const std::string_view row : rows) {
    split_cells(row, separator, cells);
    for (const std::string_view cell : cells) {
      if (!cell.empty()) score += stands_for_number(cell) ? 2 : -1;
    }
  }
  return score;
}

TableLayout columns_of(const std::vector<std::string_view>& rows, char separator) {
  std::map<std::size_t, std::size_t> widths;
  std::vector<std::size_t> numbers;
  TableLayout layout;
  layout.separator = separator;
  Cells cells;
  for (const std::string_view row : rows) {
    split_cells(row, separator, cells);
    ++widths[cells.size()];
    numbers.resize(std::max(numbers.size(), cells.size()));
    layout.with_point.resize(numbers.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!stands_for_number(cells[i])) continue;
      ++numbers[i];
      if (cells[i].find('.') != std::string_view::npos) layout.with_point[i] = true;
      if (cells[i].find(',') != std::string_view::npos) layout.with_commas = true;
    }
  }
  const auto usual =
      std::max_element(widths.rbegin(), widths.rend(),
                       [](const auto& a, const auto& b) { return a.second < b.second; });
  for (std::size_t i = 0; i < usual->first; ++i)
    layout.numeric.push_back(2 * numbers[i] >= rows.size());
  return layout;
}

/// What pandas writes above columns without names.
bool counts_from_zero(const Cells& cells) {
  const std::size_t first = !cells.empty() && cells[0].empty() ? 1 : 0;
  for (std::size_t i = first; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i - first)) return false;
  }
  return cells.size() > first + 1;
}

/// A damaged first row must be reported, not taken for a title.
bool resembles_row(const Cells& cells) {
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(cells, stands_for_number));
  return !cells.empty() && !counts_from_zero(cells) &&
         2 * numbers >= cells.size() + (stands_for_number(cells[0]) ? 0 : 1);
}

void find_header(const Lines& lines, const std::function<bool(const std::string&)>& wanted,
                 TableLayout& layout) {
  Cells cells;
  long best = -1;
  std::size_t suspect = lines.size();
  for (std::size_t& i = layout.first_row; i < lines.size(); ++i) {
    const bool comment = comment_of(lines[i]).has_value();
    split_cells(lines[i], layout.separator, cells);
    if (!comment && layout.fits(cells) && !counts_from_zero(cells)) break;
    if (std::vector<std::string> names = layout.names_in(lines[i]); !names.empty()) {
      const long known = std::ranges::count_if(names, wanted);
      if (known < best && (comment || known == 0)) continue;
      best = known;
      layout.names = std::move(names);
      if (!comment || known > 0) suspect = lines.size();
    } else if (!comment && resembles_row(cells)) {
      suspect = std::min(suspect, i);
    }
  }
  layout.first_row = std::min(suspect, layout.first_row);
}

}  // namespace

bool TableLayout::fits(const Cells& cells) const {
  for (std::size_t i = 0; i < std::max(cells.size(), width()); ++i) {
    const bool number = i < cells.size() && stands_for_number(cells[i]);
    if (i < width() ? numeric[i] && !number : number) return false;
  }
  return true;
}

// A header may have a label before it, other separators than the rows, and names for text columns
// at the end that most rows leave empty.
std::vector<std::string> TableLayout::names_in(std::string_view line) const {
  const std::optional<std::string_view> comment = comment_of(line);
  line = comment.value_or(line);
  const std::size_t colon = comment ? line.find(": ") : std::string_view::npos;
  Cells cells;
  for (const std::string_view text :
       {line.substr(colon == std::string_view::npos ? 0 : colon + 1), line}) {
    for (const char between : {separator, ',', ';', '\t', kBlanks}) {
      split_cells(text, between, cells);
      if (cells.size() > width() && between == separator && separator != kBlanks && !comment)
        cells.resize(width());
      const auto is_value = [](std::string_view cell) {
        return cell == "=" || stands_for_number(cell);
      };
      if (cells.size() != width() || std::ranges::any_of(cells, is_value)) continue;
      std::vector<std::string> found(cells.size());
      std::ranges::transform(cells, found.begin(), [](std::string_view cell) {
        return as_utf8(cell.ends_with(',') ? cell.substr(0, cell.size() - 1) : cell);
      });
      return found;
    }
  }
  return {};
}

bool may_be_row(std::string_view line) {
  return !comment_of(line) && line.find_first_of("0123456789") != std::string_view::npos;
}

TableLayout find_layout(const Lines& lines, const std::function<bool(const std::string&)>& wanted) {
  const std::vector<std::string_view> rows = likely_rows(lines);
  if (rows.empty()) return {};
  TableLayout best;
  std::pair<long, bool> best_merit;
  for (const char separator : kSeparators) {
    TableLayout layout = columns_of(rows, separator);
    if (std::ranges::count(layout.numeric, true) == 0) continue;
    find_header(lines, wanted, layout);
    const std::pair merit(score_of(rows, separator), !layout.names.empty());
    // Text with blanks and numbers scores well between blanks, but then fits no header.
    const bool better_named =
        separator == '\t' && merit.second && !best_merit.second && best.separator == kBlanks;
    if (best.width() > 0 && merit <= best_merit && !better_named) continue;
    best = std::move(layout);
    best_merit = merit;
  }
  return best;
}

}  // namespace fixscale
