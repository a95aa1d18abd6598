// Writes the man page and the bash completion from the tables of the commands.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <string>
#include <string_view>
#include <vector>

#include <fstream>

#include "commands/commands.hpp"
#include "fixscale/models.hpp"
#include "fixscale/study.hpp"

namespace fixscale {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '\'') {
      escaped += "\\(aq";
    } else if (letter == '^') {
      escaped += "\\(ha";
    } else {
      if (letter == '-' || letter == '\\') escaped += '\\';
      escaped += letter;
    }
  }
  return escaped;
}

std::string man_page() {
  std::string page = fmt::format(R"(.TH FIXSCALE 1 "" "fixscale {}"
.SH NAME
fixscale \- critical exponents of lattice models by finite-size scaling
.SH SYNOPSIS
.B fixscale
.I COMMAND
[options]
.SH DESCRIPTION
fixscale runs Markov chains, or reads the measurements of other programs, and evaluates them at a
fixed, covariance-optimised phenomenological coupling. A study is a folder. Results go to standard
output, progress and warnings to standard error.
.SH COMMANDS
)",
                                 version());
  for (const auto& one : all_commands()) {
    const Command& command = *one;
    page += fmt::format(".SS fixscale {} {}\n{}\n", command.about.name, command.about.operands,
                        roff(command.about.summary));
    for (const Option& option : command.options.list()) {
      page += fmt::format(".TP\n\\fB{}\\fR {}\n{}\n", roff("--" + option.name), option.value,
                          roff(option.help));
    }
    page += fmt::format(".PP\nExample:\n.EX\n{}\n.EE\n", roff(command.about.example));
  }
  return page + R"(.SH EXIT STATUS
0 done; 2 bad input, nothing changed; 3 stopped before the goal and checkpointed; 1 anything else.
.SH ENVIRONMENT
.TP
.B FIXSCALE_VECTOR
avx512, avx2, neon or portable: overrides the choice of instruction set.
.TP
.B FIXSCALE_MPI
off: runs on its own although a launcher has started it.
.SH SEE ALSO
The manual in share/doc/fixscale, and F. Parisen Toldin, arXiv:1104.2500.
)";
}

std::string completion() {
  std::vector<std::string> commands;
  std::string cases;
  std::string choices;
  for (const auto& one : all_commands()) {
    const Command& command = *one;
    commands.emplace_back(command.about.name);
    std::vector<std::string> names = command.options.names();
    for (const Option& option : command.options.list()) {
      if (option.choices.empty()) continue;
      choices += fmt::format("    {}--{}) words='{}' ;;\n", command.about.name, option.name,
                             fmt::join(option.choices, " "));
    }
    names.emplace_back("help");
    cases += fmt::format("    {}) words='--{}' ;;\n", command.about.name, fmt::join(names, " --"));
  }
  std::vector<std::string> models;
  for (const auto& model : built_in_models()) models.push_back(model->info().name);
  return fmt::format(R"sh(_fixscale() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  [[ $word == -* ]] && case ${{COMP_WORDS[1]}} in
{}  esac
  case ${{COMP_WORDS[1]}}${{COMP_WORDS[COMP_CWORD-1]}} in
    *--model) words='{}' ;;
    *--update) words='{}' ;;
{}  esac
  ((COMP_CWORD == 1)) && words='{} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _fixscale fixscale
)sh",
                     cases, fmt::join(models, " "),
                     fmt::join(built_in_models()[0]->info().updates, " "), choices,
                     fmt::join(commands, " "));
}

}  // namespace
}  // namespace fixscale

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const bool written = std::ofstream(argv[1]) << fixscale::man_page() << std::flush &&
                       std::ofstream(argv[2]) << fixscale::completion() << std::flush;
  return written ? 0 : 1;
}
