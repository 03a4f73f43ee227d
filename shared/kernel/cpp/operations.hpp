// Each operation gives its result, and then for each shape of `tracked` a compound of what became of it.
#pragma once
#include "common.hpp"

namespace billet {
List split(const RawShape &operands, const RawShape &tracked, double fuzz);
List glue(const RawShape &operands, const RawShape &tracked, double fuzz);
List boolean(std::uint8_t operation, const RawShape &body, const RawShape &tools, const RawShape &tracked, double fuzz);
List unify(const RawShape &shape, const RawShape &tracked, const RawShape &kept, bool edges);
Owned enclose(const RawShape &faces);
} // namespace billet
