#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fixscale {

struct Option {
  const char* name;
  const char* value;  ///< What the value looks like; null for a switch.
  const char* help;
  bool repeats = false;
};

using Options = std::vector<Option>;

/// The words of a command line, sorted by option but still text.
class Arguments {
 public:
  /// Throws InputError for an option that is unknown, repeated or without its value.
  Arguments(const std::vector<std::string>& words, const Options& options);

  /// Adds the options that the command line left out.
  void add_defaults(const std::map<std::string, std::vector<std::string>>& values);

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const;
  [[nodiscard]] const std::vector<std::string>& positional() const { return positional_; }
  [[nodiscard]] const std::vector<std::string>& words() const { return words_; }

  /// `parse(text)` of the option, if it is given. The option's name is put before its errors.
  template <class Parse>
  auto get(const std::string& name, const Parse& parse) const
      -> std::optional<decltype(parse(std::string()))> {
    if (!has(name)) return std::nullopt;
    try {
      return parse(joined(name));
    } catch (...) {
      rethrow_for(name);
    }
  }
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;

 private:
  /// The values of a repeated option count as one list.
  [[nodiscard]] std::string joined(const std::string& name) const;
  [[noreturn]] static void rethrow_for(const std::string& name);

  std::vector<std::string> words_;
  std::map<std::string, std::vector<std::string>> values_;
  std::vector<std::string> positional_;
};

/// The table of options for --help.
std::string describe(const Options& options);

/// "; did you mean PREFIX + nearest?", or nothing if no choice is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices,
                       std::string_view prefix);
std::vector<std::string> names_of(const Options& options);

}  // namespace fixscale
