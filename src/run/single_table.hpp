#pragma once

#include "input/inputs.hpp"
#include "run/call.hpp"
#include "summary/result_table.hpp"

// For the commands whose result is one table.
namespace bml {

// Refuses a folder, and a file that would replace an input: one that was read, `source` itself, or a result in that
// folder.
void require_place_for_table(const Path& out, const Inputs& inputs, const Path& source);

// To the response and to the file `out`, as the request asks.
void deliver_table(Call& call, const ResultTable& table);

}  // namespace bml
