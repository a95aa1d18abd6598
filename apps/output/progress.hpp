#pragma once

#include <memory>
#include <string>

#include "fixscale/study.hpp"
#include "output/context.hpp"

namespace fixscale {

/// `style` is auto, plain, json or none. Everything goes to `context.err`. A live view is erased
/// with its observer, so nothing else may write to the terminal before then.
std::unique_ptr<Observer> make_observer(const std::string& style, const Context& context);

}  // namespace fixscale
