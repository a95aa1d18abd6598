#include "output/context.hpp"

#include <cstdint>

#include "output/text.hpp"

namespace fixscale {

std::string message_text(const Context& context, const std::string& message) {
  return paragraph(message, context.terminal().value_or(TerminalSize{SIZE_MAX, 0}).columns);
}

}  // namespace fixscale
