#include "cli/cli.hpp"

#include <fmt/format.h>
#include <string_view>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <ostream>

#include "commands/commands.hpp"
#include "fixscale/errors.hpp"
#include "fixscale/models.hpp"
#include "fixscale/study.hpp"
#include "options/values.hpp"
#include "output/text.hpp"

namespace fixscale {
namespace {

std::string overview(const Commands& commands) {
  std::string text =
      "fixscale measures critical exponents of lattice models by finite-size scaling\n"
      "at a fixed, covariance-optimised phenomenological coupling.\n\n"
      "Usage: fixscale COMMAND [options]\n\n";
  std::vector<Row> rows;
  rows.reserve(commands.size());
  for (const auto& command : commands)
    rows.push_back({command->about.name, command->about.summary});
  return text + indented_table(rows, kHelpColumns) +
         fmt::format("\n'fixscale COMMAND --help' lists the options.\n\nExample:\n  {}\n",
                     commands[0]->about.example);
}

std::string help(const Command& command) {
  return fmt::format(
      "Usage: fixscale {} {} [options]\n\n{}\n{}\nExample:\n  {}\n\n"
      "Exit codes: 0 done; 2 bad input, nothing changed; 3 stopped before the goal,\n"
      "so run it again; 1 anything else.\n",
      command.about.name, command.about.operands, paragraph(command.about.summary, kHelpColumns),
      command.options.help(), command.about.example);
}

void check_operands(const Command& command, const std::vector<std::string>& given) {
  const std::string_view operands = command.about.operands;
  const auto wanted = operands.empty() ? std::vector<std::string>() : split(operands, ' ');
  if (given.size() < wanted.size()) {
    throw InputError(fmt::format("{} is missing; the form is: fixscale {} {} [options]",
                                 wanted[given.size()], command.about.name, operands));
  }
  if (given.size() > wanted.size() && !operands.ends_with("...")) {
    throw InputError(fmt::format("unexpected word '{}'; join the values of a list with commas",
                                 given[wanted.size()]));
  }
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int dispatch(std::vector<std::string> words, const Context& context) {
  const Commands commands = all_commands();
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  if (words.empty()) {
    context.err << overview(commands);
    return kBadInput;
  }
  if (asks_for_help(words[0]) || words[0] == "help") {
    context.out << overview(commands);
    return kDone;
  }
  if (const char* const target = std::getenv("FIXSCALE_VECTOR")) select_vector_target(target);
  if (words[0] == "--version") {
    context.out << fmt::format("fixscale {} ({})\n", version(), vector_target());
    return kDone;
  }
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const auto& command : commands) names.emplace_back(command->about.name);
  const auto found = std::ranges::find(names, words[0]);
  if (found == names.end()) {
    const std::string nearest = suggestion(words[0], names, "");
    throw InputError(fmt::format("unknown command {}{}", words[0],
                                 nearest.empty() ? "; 'fixscale --help' lists them" : nearest));
  }
  Command& command = *commands[static_cast<std::size_t>(found - names.begin())];
  if (std::ranges::any_of(words, asks_for_help)) {
    context.out << help(command);
    return kDone;
  }
  command.options.read({words.begin() + 1, words.end()});
  check_operands(command, command.options.operands());
  const int code = command.run(context);
  // A run's product is its study, so its exit code does not depend on who reads its summary.
  if (context.out.flush().fail() && words[0] != "run") {
    throw StoreError("cannot write the results to standard output");
  }
  return code;
}

}  // namespace

int run_command(const std::vector<std::string>& words, const Context& context) {
  return report_errors(context, [&] { return dispatch(words, context); });
}

int report_errors(const Context& context, const std::function<int()>& work) {
  const auto fail = [&](const char* message, int code) {
    context.out.flush();
    context.err << message_text(context, std::string("fixscale: ") + message);
    return code;
  };
  try {
    return work();
  } catch (const InputError& error) {
    return fail(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return fail("out of memory; lower --memory, or use smaller lattices", kFailed);
  } catch (const std::exception& error) {
    return fail(error.what(), kFailed);
  }
}

}  // namespace fixscale
