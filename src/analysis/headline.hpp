#pragma once

#include "sample/sample.hpp"

namespace bml {

// Sets the result's headline and its companion. Unless the options name it, the headline is `tuned`, or where the user
// asks about codings `besag`. `pooled` stands in where `besag` cannot be trusted. Without any of these, the headline is
// the soundest method that has an estimate.
void choose_headline(const Sample& sample, Result& result);

}  // namespace bml
