#pragma once

#include "common.hpp"

namespace billet {
List imprint(const RawShape &own, const RawShape &tools, double fuzz);
} // namespace billet
