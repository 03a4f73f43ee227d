#pragma once
#include "common.hpp"

namespace billet {
Owned make_vertex(const Xyz &at);
Owned make_line(const RawShape &from, const RawShape &to);
Owned make_arc(const RawShape &from, const Xyz &through, const RawShape &to);
Owned make_circle(const Xyz &center, const Xyz &normal, const Xyz &x_axis, double radius);
Owned make_plane(const Xyz &origin, const Xyz &normal, const Xyz &x_axis);
Owned make_sphere(const Xyz &center, const Xyz &pole, const Xyz &seam, double radius);
// Each sweep gives the solid, its two ends, and then for each edge of the face what that edge swept.
List make_prism(const RawShape &face, const Xyz &along);
List make_revolution(const RawShape &face, const Xyz &origin, const Xyz &axis, double angle);
} // namespace billet
