#pragma once
#include "common.hpp"

namespace billet {
struct Contents;
Contents read_step(rust::Str text, std::size_t most_faces);
rust::String write_step(const RawShape &solids);
} // namespace billet
