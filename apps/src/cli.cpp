#include "fixscale/apps/cli.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <ostream>

#include "commands.hpp"
#include "fixscale/engine/run.hpp"
#include "fixscale/errors.hpp"
#include "fixscale/models/models.hpp"
#include "text.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

std::string overview(const std::vector<Command>& commands) {
  std::string text =
      "fixscale measures critical exponents of lattice models by finite-size scaling at a fixed,\n"
      "covariance-optimised phenomenological coupling.\n\n"
      "Usage: fixscale COMMAND [options]\n\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:<8}{}\n", command.name, command.summary);
  }
  return text + fmt::format("\n'fixscale COMMAND --help' lists the options.\n\nExample:\n  {}\n",
                            commands[0].example);
}

std::string help(const Command& command) {
  return fmt::format(
      "Usage: fixscale {} {} [options]\n\n{}\n\n{}\nExample:\n  {}\n\n"
      "Exit codes: 0 done; 2 bad input, nothing changed; 3 stopped before the goal, so run it "
      "again;\n1 anything else.\n",
      command.name, command.operands, command.summary, describe(command.options), command.example);
}

void check_operands(const Command& command, const std::vector<std::string>& given) {
  const std::string_view operands = command.operands;
  const auto wanted = operands.empty() ? std::vector<std::string>() : split(operands, ' ');
  if (given.size() < wanted.size()) {
    throw InputError(fmt::format("{} is missing; the form is: fixscale {} {} [options]",
                                 wanted[given.size()], command.name, operands));
  }
  if (given.size() > wanted.size() && !operands.ends_with("...")) {
    throw InputError(fmt::format("unexpected word '{}'; join the values of a list with commas",
                                 given[wanted.size()]));
  }
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int dispatch(std::vector<std::string> words, const Context& context) {
  const std::vector<Command> commands = all_commands();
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
  const auto command = std::ranges::find(commands, std::string_view(words[0]), &Command::name);
  if (command == commands.end()) {
    std::vector<std::string> names(commands.size());
    std::ranges::transform(commands, names.begin(), &Command::name);
    const std::string nearest = suggestion(words[0], names, "");
    throw InputError(fmt::format("unknown command {}{}", words[0],
                                 nearest.empty() ? "; 'fixscale --help' lists them" : nearest));
  }
  if (std::ranges::any_of(words, asks_for_help)) {
    context.out << help(*command);
    return kDone;
  }
  const Arguments arguments({words.begin() + 1, words.end()}, command->options);
  check_operands(*command, arguments.positional());
  const int code = command->run(arguments, context);
  // A run's product is its study, so its exit code does not depend on who reads its summary.
  if (context.out.flush().fail() && words[0] != "run") {
    throw StoreError("cannot write the results to standard output");
  }
  return code;
}

}  // namespace

std::vector<Command> all_commands() {
  return {run_study_command(), status_command(), query_command(),  fit_command(),
          report_command(),    merge_command(),  ingest_command(), models_command()};
}

std::string command_line(const char* name, const Arguments& arguments) {
  std::string line = std::string("fixscale ") + name;
  for (const std::string& word : arguments.words()) line += " " + shell_word(word);
  return line;
}

int run_command(const std::vector<std::string>& words, const Context& context) {
  return report_errors(context, [&] { return dispatch(words, context); });
}

int report_errors(const Context& context, const std::function<int()>& work) {
  const auto fail = [&](const char* message, int code) {
    context.out.flush();
    context.err << "fixscale: " + printable(message) + '\n';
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
