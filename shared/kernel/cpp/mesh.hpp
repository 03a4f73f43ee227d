#pragma once
#include "common.hpp"

namespace billet {
struct RawMesh;
rust::Vec<RawMesh> triangulate(const RawShape &shape, double tolerance, double angle, bool other_method);
} // namespace billet
