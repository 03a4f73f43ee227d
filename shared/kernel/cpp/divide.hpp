#pragma once
#include "common.hpp"

namespace billet {
struct Division;
List divide(const RawShape &shape, rust::Slice<const Division> divisions, double skew);
List as_splines(const RawShape &shape);
} // namespace billet
