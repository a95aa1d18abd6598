#include "fixscale/main.hpp"
#include "fixscale/models.hpp"

int main(int argc, char** argv) {
  return fixscale::main_with(fixscale::built_in_models(), argc, argv);
}
