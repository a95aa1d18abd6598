#include "import/table/table_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "fixscale/internal/encoding.hpp"
#include "fixscale/internal/words.hpp"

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

/// The most frequent key, and the largest of those.
template <class Key>
Key usual_of(const std::map<Key, std::size_t>& counts) {
  return std::max_element(counts.rbegin(), counts.rend(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

void look_for_labels(const std::vector<std::string_view>& rows, TableLayout& layout) {
  layout.counted = layout.labelled = layout.width() > 1;
  double last = -1;
  Cells cells;
  for (const std::string_view row : rows) {
    split_cells(row, layout.separator, cells);
    const double first = cells.empty() ? NAN : number_in(cells[0]).value_or(NAN);
    layout.counted =
        layout.counted && first == std::floor(first) && first > std::exchange(last, first);
    layout.labelled = layout.labelled && row.starts_with('"') && std::ranges::count(row, '"') == 2;
  }
}

bool names_a_counter(std::string_view name) {
  constexpr std::array<std::string_view, 12> kNames{
      "step", "sweep", "i", "n", "t", "time", "iter", "iteration", "mcs", "index", "id", "sample"};
  return std::ranges::count(kNames, lower_case(name)) > 0;
}

TableLayout columns_of(const std::vector<std::string_view>& rows, char separator) {
  std::map<std::size_t, std::size_t> widths;
  std::map<long, std::size_t> separators;
  std::vector<std::size_t> numbers;
  TableLayout layout;
  layout.separator = separator;
  Cells cells;
  for (const std::string_view row : rows) {
    split_cells(row, separator, cells);
    ++widths[cells.size()];
    ++separators[std::ranges::count(row, separator)];
    numbers.resize(std::max(numbers.size(), cells.size()));
    layout.with_point.resize(numbers.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i > 0 && is_plus_minus(cells[i])) layout.plus_minus.insert(i);
      if (number_with_error(cells[i])) layout.with_errors.insert(i);
      if (!stands_for_number(cells[i])) continue;
      ++numbers[i];
      if (cells[i].find('.') != std::string_view::npos) layout.with_point[i] = true;
      if (cells[i].find(',') != std::string_view::npos) layout.with_commas = true;
    }
  }
  for (std::size_t i = 0; i < usual_of(widths); ++i)
    layout.numeric.push_back(2 * numbers[i] >= rows.size());
  layout.separators = usual_of(separators);
  look_for_labels(rows, layout);
  return layout;
}

/// A damaged first row must be reported, not taken for a title.
bool resembles_row(const Cells& cells) {
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(cells, stands_for_number));
  return !cells.empty() && !counts_from_zero(cells) &&
         2 * numbers >= cells.size() + (stands_for_number(cells[0]) ? 0 : 1);
}

void find_header(const Lines& lines, const NameTest& wanted, TableLayout& layout) {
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
      layout.after_header = i + 1;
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
      if (cells.size() + 2 * plus_minus.size() == width()) {
        for (const std::size_t sign : plus_minus)
          cells.insert(cells.begin() + static_cast<long>(std::min(sign, cells.size())), 2, "");
      }
      const bool one_short = separator == kBlanks
                                 ? cells.size() + 1 == width()
                                 : std::ranges::count(text, separator) + 1 == separators;
      if (one_short && between == separator && !comment && !cells.empty() &&
          (labelled || (counted && cells.size() + 1 == width() && !names_a_counter(cells[0]))))
        cells.insert(cells.begin(), "");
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

bool counts_from_zero(const Cells& cells) {
  const std::size_t first = !cells.empty() && cells[0].empty() ? 1 : 0;
  for (std::size_t i = first; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i - first)) return false;
  }
  return cells.size() > first + 1;
}

bool may_be_row(std::string_view line) {
  return !comment_of(line) && line.find_first_of("0123456789") != std::string_view::npos;
}

TableLayout find_layout(const Lines& lines, const NameTest& wanted) {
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
  // Between separators, the last columns may be empty in most rows.
  Cells cells;
  if (best.separator != kBlanks && best.after_header > 0)
    split_cells(lines[best.after_header - 1], best.separator, cells);
  for (std::size_t c = best.width(); c < cells.size() && cells[0] == best.names[0]; ++c) {
    best.names.push_back(as_utf8(cells[c]));
    best.numeric.push_back(false);
    best.with_point.push_back(false);
  }
  return best;
}

}  // namespace fixscale
