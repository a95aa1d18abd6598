#include "options/options.hpp"

#include <fmt/format.h>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/ranges.h>
#include <algorithm>
#include <boost/program_options.hpp>
#include <numeric>
#include <sstream>

#include "fixscale/errors.hpp"
#include "options/values.hpp"

namespace fixscale {
namespace {

namespace po = boost::program_options;

using Texts = std::vector<std::string>;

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

void Options::describe(Option option, const po::value_semantic* value) {
  description_.add_options()(option.name.c_str(), value, option.help.c_str());
  option.name = option.name.substr(0, option.name.find(','));
  list_.push_back(std::move(option));
}

void Options::add_switch(const std::string& name, const std::string& help, bool& target,
                         bool value) {
  describe({name, "", help},
           po::bool_switch()->notifier([&target, value](bool given) { target = given == value; }));
}

void Options::add_choice(const std::string& name, const std::string& value, const std::string& help,
                         const Texts& words, std::string& target) {
  add({name, value, help, false, words}, Choice{words}, target);
}

void Options::read(const Texts& words) {
  words_ = words;
  std::vector<po::option> parsed;
  try {
    // No abbreviations: a later option could make them ambiguous and break a script.
    parsed = po::command_line_parser(words)
                 .options(description_)
                 .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
                 .run()
                 .options;
  } catch (const po::unknown_option& error) {
    const std::string word = error.get_option_name().substr(0, error.get_option_name().find('='));
    const std::string_view bare =
        std::string_view(word).substr(std::min(word.find_first_not_of('-'), word.size()));
    throw InputError(fmt::format("unknown option {}{}", word, suggestion(bare, names(), "--")));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  std::map<std::string, Texts> values;
  for (const po::option& given : parsed) {
    const std::string value = given.value.empty() ? "" : given.value.front();
    if (given.string_key.empty()) {
      operands_.push_back(value);
      continue;
    }
    if (value.starts_with("--")) {
      throw InputError(
          fmt::format("--{}: its value is missing before {}", given.string_key, value));
    }
    Texts& texts = values[given.string_key];
    if (!texts.empty() && !std::ranges::find(list_, given.string_key, &Option::name)->repeats) {
      throw InputError(fmt::format("--{} is given twice", given.string_key));
    }
    texts.push_back(value);
  }
  store(values);
}

void Options::read_defaults(std::map<std::string, Texts> values) {
  for (const auto& [name, rival] : rivals_) {
    if (has(name)) values.erase(rival);
  }
  for (const auto& [name, texts] : values) {
    if (has(name)) continue;
    for (const std::string& text : texts) words_.push_back(fmt::format("--{}={}", name, text));
  }
  store(values);
}

// Of two values of one option, the library keeps the one that was stored first.
void Options::store(const std::map<std::string, Texts>& values) {
  for (const auto& [name, rival] : rivals_) {
    if (values.contains(name) && values.contains(rival))
      throw InputError(fmt::format("give --{} or --{}, not both", name, rival));
  }
  po::parsed_options parsed(&description_);
  for (const auto& [name, texts] : values)
    parsed.options.emplace_back(name, Texts{fmt::format("{}", fmt::join(texts, ","))});
  po::store(parsed, values_);
  po::notify(values_);
}

Texts Options::names() const {
  Texts names(list_.size());
  std::ranges::transform(list_, names.begin(), &Option::name);
  return names;
}

std::string Options::help() const {
  std::ostringstream text;
  text << description_;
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

}  // namespace fixscale
