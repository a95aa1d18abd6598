#pragma once

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <boost/program_options/variables_map.hpp>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/errors.hpp"

namespace fixscale {

inline constexpr unsigned kHelpColumns = 80;

struct Option {
  std::string name;   ///< Such as "output", or "output,o" with a short form.
  std::string value;  ///< What the value looks like; empty for a switch.
  std::string help;
  bool repeats = false;                   ///< Its values then count as one list.
  std::vector<std::string> choices = {};  ///< For the shell's completion.
};

/// The options of a command, each bound to the typed field that it sets.
class Options {
 public:
  using Texts = std::vector<std::string>;

  /// `target` is a field, or a function that takes what `parse(text)` gives. It must outlive this.
  template <class Parse, class Target>
  void add(const Option& option, const Parse& parse, Target&& target) {
    using Value = decltype(parse(std::string()));
    if constexpr (std::is_invocable_v<Target, Value>) {
      describe(option, new Typed<Value>(option, parse, target));
    } else {
      add(option, parse, [&target](const Value& parsed) { target = parsed; });
    }
  }
  /// `target` becomes `value` if the switch is given.
  void add_switch(const std::string& name, const std::string& help, bool& target,
                  bool value = true);
  /// One of the words, in any letter case.
  void add_choice(const std::string& name, const std::string& value, const std::string& help,
                  const Texts& words, std::string& target);

  /// The two may not both be given, and either one on the command line overrides both defaults.
  void exclude(const std::string& one, const std::string& other) {
    rivals_.insert({{one, other}, {other, one}});
  }

  /// Sets the fields. Throws InputError for an option that is unknown, repeated or malformed.
  void read(const Texts& words);
  /// The same for the options that the command line left out.
  void read_defaults(std::map<std::string, Texts> values);

  [[nodiscard]] bool has(const std::string& name) const { return values_.count(name) > 0; }
  [[nodiscard]] const Texts& operands() const { return operands_; }
  /// All that was read, as a command line would give it.
  [[nodiscard]] const Texts& words() const { return words_; }
  /// With their long names alone.
  [[nodiscard]] const std::vector<Option>& list() const { return list_; }
  [[nodiscard]] Texts names() const;
  /// The table for --help.
  [[nodiscard]] std::string help() const;

 private:
  /// Tells the library how to parse and deliver one value. The library owns it.
  template <class Value>
  class Typed : public boost::program_options::value_semantic_codecvt_helper<char> {
   public:
    Typed(Option option, std::function<Value(const std::string&)> parse,
          std::function<void(const Value&)> use)
        : option_(std::move(option)), parse_(std::move(parse)), use_(std::move(use)) {}

    [[nodiscard]] std::string name() const override { return option_.value; }
    [[nodiscard]] unsigned min_tokens() const override { return 1; }
    [[nodiscard]] unsigned max_tokens() const override { return 1; }
    [[nodiscard]] bool is_composing() const override { return false; }
    [[nodiscard]] bool is_required() const override { return false; }
    bool apply_default(boost::any& /*value*/) const override { return false; }
    void notify(const boost::any& value) const override {
      use_(boost::any_cast<const Value&>(value));
    }

   private:
    void xparse(boost::any& value, const Texts& texts) const override {
      try {
        value = parse_(texts.at(0));
      } catch (const InputError& error) {
        throw InputError("--" + option_.name + ": " + error.what());
      }
    }

    Option option_;
    std::function<Value(const std::string&)> parse_;
    std::function<void(const Value&)> use_;
  };

  void describe(Option option, const boost::program_options::value_semantic* value);
  void store(const std::map<std::string, Texts>& values);

  std::vector<Option> list_;
  std::map<std::string, std::string> rivals_;
  boost::program_options::options_description description_{"Options", kHelpColumns, 48};
  boost::program_options::variables_map values_;
  Texts words_;
  Texts operands_;
};

/// "; did you mean PREFIX + nearest?", or nothing if no choice is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices,
                       std::string_view prefix);

}  // namespace fixscale
