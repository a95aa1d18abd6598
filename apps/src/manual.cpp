// Writes the man page and the bash completion from the tables of the commands.

#include <fmt/format.h>

#include <fstream>

#include "commands.hpp"
#include "fixscale/engine/run.hpp"
#include "fixscale/models/models.hpp"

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
  for (const Command& command : all_commands()) {
    page += fmt::format(".SS fixscale {} {}\n{}\n", command.name, command.operands,
                        roff(command.summary));
    const std::vector<std::string> names = names_of(command.options);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const Option& option = command.options[i];
      page += fmt::format(".TP\n\\fB{}\\fR {}\n{}\n", roff("--" + names[i]),
                          option.value == nullptr ? "" : option.value, roff(option.help));
    }
    page += fmt::format(".PP\nExample:\n.EX\n{}\n.EE\n", roff(command.example));
  }
  return page + R"(.SH EXIT STATUS
0 done; 2 bad input, nothing changed; 3 stopped before the goal and checkpointed; 1 anything else.
.SH ENVIRONMENT
.TP
.B FIXSCALE_VECTOR
avx512, avx2 or portable: overrides the choice of instruction set.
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
  for (const Command& command : all_commands()) {
    commands.emplace_back(command.name);
    std::vector<std::string> names = names_of(command.options);
    names.emplace_back("help");
    cases += fmt::format("    {}) words='--{}' ;;\n", command.name, fmt::join(names, " --"));
  }
  std::vector<std::string> models;
  for (const auto& model : built_in_models()) models.push_back(model->info().name);
  return fmt::format(R"sh(_fixscale() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  [[ $word == -* ]] && case ${{COMP_WORDS[1]}} in
{}  esac
  case ${{COMP_WORDS[COMP_CWORD-1]}} in
    --model) words='{}' ;;
    --update) words='{}' ;;
    --format) words='table json csv latex' ;;
    --progress) words='auto plain json none' ;;
  esac
  ((COMP_CWORD == 1)) && words='{} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _fixscale fixscale
)sh",
                     cases, fmt::join(models, " "),
                     fmt::join(built_in_models()[0]->info().updates, " "),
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
