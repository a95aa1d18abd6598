// Every parser of users' text must return or throw InputError. The first byte picks one.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "arguments.hpp"
#include "column_choice.hpp"
#include "config.hpp"
#include "encoding.hpp"
#include "fixscale/analysis/formula.hpp"
#include "fixscale/analysis/taylor.hpp"
#include "fixscale/errors.hpp"
#include "table_reader.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

/// On its own, or after enough rows to settle the layout. Every value must be finite.
void read_table(const std::string& text, unsigned variant) {
  ColumnWishes wishes;
  if (variant % 2 == 1) wishes.magnetization = "2";
  TableReader reader(
      "fuzz", {[&](const std::string& name) { return wishes.wants(name); },
               [&](const TableLayout& layout) { return choose_columns(wishes, layout).columns; }});
  std::vector<double> rows;
  const char separator = " ,;\t"[variant / 2 % 4];
  for (int row = 0; variant >= 8 && row < 130; ++row) {
    reader.feed(row == 0 ? std::string{'E', separator, 'M', separator, 'x', '\n'}
                         : std::string{'1', separator, '2', separator, '3', '\n'},
                rows);
  }
  Decoder decoder;
  for (std::size_t at = 0, piece = 3 + 5 * variant; at < text.size(); at += piece) {
    std::string decoded;
    decoder.decode(text.substr(at, piece), decoded);
    reader.feed(decoded, rows);
  }
  reader.finish(rows);
  if (!std::ranges::all_of(rows, [](double value) { return std::isfinite(value); })) std::abort();
}

void parse(unsigned choice, const std::string& text) {
  const Options options{
      {"sizes", "L", ""}, {"param", "P", "", true}, {"output,o", "F", ""}, {"flag", nullptr, ""}};
  std::vector<std::string> words;
  std::istringstream stream(text);
  switch (choice % 12) {
    case 0:
      static_cast<void>(Formula(text).evaluate({{"x", Taylor::variable(2, 0.5)}}));
      break;
    case 1:
      for (std::string word; std::getline(stream, word, ' ');) words.push_back(word);
      Arguments(words, options).get("sizes", parse_sizes);
      break;
    case 2:
      parse_config(text, options);
      break;
    case 3:
      parse_sizes(text);
      break;
    case 4:
      parse_betas(text);
      break;
    case 5:
      parse_duration(text);
      break;
    case 6:
      parse_memory(text);
      break;
    case 7:
      parse_assignments(text, 1);
      break;
    case 8:
      Count{0, UINT64_MAX}(text);
      break;
    default:
      read_table(text, choice / 12);
  }
}

}  // namespace
}  // namespace fixscale

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  if (size > 0) fixscale::parse(data[0], {data + 1, data + size});
  return 0;
} catch (const fixscale::InputError&) {
  return 0;
}
