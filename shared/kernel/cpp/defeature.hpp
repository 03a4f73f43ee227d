#pragma once

#include "common.hpp"

namespace billet {
Owned defeature(const RawShape &solid, const RawShape &faces, bool every);
} // namespace billet
