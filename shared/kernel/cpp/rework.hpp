#pragma once

#include "common.hpp"

namespace billet {
List fillet(const RawShape &shape, const RawShape &tracked, const RawShape &edges, double radius, double end_radius,
            const Xyz &from);
List chamfer(const RawShape &shape, const RawShape &tracked, const RawShape &edges, const RawShape &faces, double first,
             double second);
List draft(const RawShape &shape, const RawShape &tracked, const RawShape &faces, const Xyz &pull, double angle,
           const Xyz &origin, const Xyz &normal);
Owned hollow(const RawShape &solid, const RawShape &open, double thickness, bool thorough);
bool crosses_itself(const RawShape &shape);
} // namespace billet
