#pragma once

#include <memory>
#include <string>

#include "fixscale/apps/cli.hpp"
#include "fixscale/engine/run.hpp"

namespace fixscale {

/// `style` is auto, plain, json or none. Everything goes to `context.err`.
std::unique_ptr<Observer> make_observer(const std::string& style, const Context& context);

}  // namespace fixscale
