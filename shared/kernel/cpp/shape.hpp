#pragma once
#include "common.hpp"

namespace billet {
Owned share(const RawShape &shape);
std::uint8_t kind(const RawShape &shape);
std::int8_t sense(const RawShape &shape);
std::size_t identity(const RawShape &shape);
bool is_same(const RawShape &a, const RawShape &b);
Owned oriented(const RawShape &shape, bool forward);
List children(const RawShape &shape);
List subshapes(const RawShape &shape, std::uint8_t kind, bool once);
Owned container(std::uint8_t kind);
Owned emptied(const RawShape &shape);
void add(RawShape &parent, const RawShape &child);
void mark_closed(RawShape &shape);
Owned copied(const RawShape &shape);
Owned transformed(const RawShape &shape, const std::array<double, 12> &rows);
std::array<double, 6> loose_bounds(const RawShape &shape);
double tolerance(const RawShape &shape);
std::unique_ptr<std::string> to_bytes(const RawShape &shape);
Owned from_text(rust::Slice<const std::uint8_t> text);
Owned from_bytes(rust::Slice<const std::uint8_t> bytes);
} // namespace billet
