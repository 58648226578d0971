// The formats that hold problems of several families. Each finds the family, which reads the rest.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

Instances read_json(const Text& text);
Instances read_tsplib(const Text& text);
Instances read_csv(const Text& text);

}  // namespace stagewise::detail
