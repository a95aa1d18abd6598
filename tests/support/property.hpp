#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

namespace fixscale::test {

/// Checks a RapidCheck property, with a fixed seed unless RC_PARAMS gives another.
template <class Property>
void expect_property(const Property& property) {
  ::setenv("RC_PARAMS", "seed=1 max_success=60", 0);
  EXPECT_TRUE(rc::check(property));
}

}  // namespace fixscale::test
