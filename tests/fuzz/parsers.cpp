// Every parser of users' text must return or throw InputError. The first byte picks one.

#include <algorithm>
#include <cstdint>
#include <sstream>

#include "arguments.hpp"
#include "config.hpp"
#include "fixscale/analysis/formula.hpp"
#include "fixscale/analysis/taylor.hpp"
#include "fixscale/errors.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

void parse(unsigned choice, const std::string& text) {
  const Options options{
      {"sizes", "L", ""}, {"param", "P", "", true}, {"output,o", "F", ""}, {"flag", nullptr, ""}};
  std::vector<std::string> words;
  std::istringstream stream(text);
  switch (choice % 9) {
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
    default:
      Count{0, UINT64_MAX}(text);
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
