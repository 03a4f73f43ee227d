#pragma once

#include "common.hpp"

namespace billet {
Owned make_ellipse(const Xyz &center, const Xyz &normal, const Xyz &major_axis, double major, double minor);
Owned make_spline(const RawShape &from, const RawShape &to, rust::Slice<const double> poles,
                  rust::Slice<const double> knots);
Owned make_loft(const RawShape &wires, bool ruled, bool matched);
Owned make_ruled(const RawShape &from, const RawShape &to);
Owned make_canal(rust::Slice<const double> breaks, rust::Slice<const double> rows);
Owned sewn(const RawShape &faces);
Owned untrimmed(const RawShape &face);
} // namespace billet
