#include "arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <numeric>
#include <sstream>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

namespace po = boost::program_options;

using Texts = std::vector<std::string>;

po::options_description description_of(const Options& options) {
  po::options_description description("Options", 100, 60);
  for (const Option& option : options) {
    if (option.value == nullptr) {
      description.add_options()(option.name, option.help);
    } else {
      description.add_options()(option.name, po::value<std::string>()->value_name(option.value),
                                option.help);
    }
  }
  return description;
}

std::string long_name(const Option& option) {
  const std::string name = option.name;
  return name.substr(0, name.find(','));
}

// Levenshtein distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

Arguments::Arguments(const Texts& words, const Options& options) : words_(words) {
  const po::options_description description = description_of(options);
  std::vector<po::option> parsed;
  try {
    // No abbreviations: a later option could make them ambiguous and break a script.
    parsed = po::command_line_parser(words)
                 .options(description)
                 .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
                 .run()
                 .options;
  } catch (const po::unknown_option& error) {
    const std::string word = error.get_option_name().substr(0, error.get_option_name().find('='));
    const std::string_view bare =
        std::string_view(word).substr(std::min(word.find_first_not_of('-'), word.size()));
    throw InputError(
        fmt::format("unknown option {}{}", word, suggestion(bare, names_of(options), "--")));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  for (const po::option& given : parsed) {
    const std::string value = given.value.empty() ? "" : given.value.front();
    if (given.string_key.empty()) {
      positional_.push_back(value);
      continue;
    }
    if (value.starts_with("--")) {
      throw InputError(
          fmt::format("--{}: its value is missing before {}", given.string_key, value));
    }
    const auto option = std::ranges::find(options, given.string_key, long_name);
    if (has(given.string_key) && !option->repeats) {
      throw InputError(fmt::format("--{} is given twice", given.string_key));
    }
    values_[given.string_key].push_back(value);
  }
}

void Arguments::add_defaults(const std::map<std::string, Texts>& values) {
  for (const auto& [name, texts] : values) {
    if (!values_.emplace(name, texts).second) continue;
    for (const std::string& text : texts) words_.push_back(fmt::format("--{}={}", name, text));
  }
}

Texts Arguments::all(const std::string& name) const {
  return has(name) ? values_.at(name) : Texts();
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  return has(name) ? std::optional(joined(name)) : std::nullopt;
}

std::string Arguments::joined(const std::string& name) const {
  return fmt::format("{}", fmt::join(values_.at(name), ","));
}

void Arguments::rethrow_for(const std::string& name) {
  try {
    throw;
  } catch (const InputError& error) {
    throw InputError(fmt::format("--{}: {}", name, error.what()));
  }
}

std::string describe(const Options& options) {
  std::ostringstream text;
  text << description_of(options);
  return text.str();
}

std::string suggestion(std::string_view word, const Texts& choices, std::string_view prefix) {
  word = word.substr(0, 64);
  const auto distance = [&](const std::string& choice) {
    return word.size() > 2 && choice.starts_with(word) ? 1 : edit_distance(word, choice);
  };
  const auto nearest = std::ranges::min_element(choices, {}, distance);
  if (nearest == choices.end() || distance(*nearest) > std::max<std::size_t>(2, word.size() / 2)) {
    return "";
  }
  return fmt::format("; did you mean {}{}?", prefix, *nearest);
}

Texts names_of(const Options& options) {
  Texts names(options.size());
  std::ranges::transform(options, names.begin(), long_name);
  return names;
}

}  // namespace fixscale
