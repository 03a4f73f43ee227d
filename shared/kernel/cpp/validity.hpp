#pragma once
#include "common.hpp"

namespace billet {
bool is_valid(const RawShape &shape);
bool has_valid_shells(const RawShape &solid);
} // namespace billet
