#pragma once

#include <cstddef>
#include <cstdint>

namespace billet {
void limit_threads(std::size_t threads);
void return_freed_memory();
std::uint8_t *map_pages(std::size_t bytes);
std::uint8_t *remap_pages(std::uint8_t *block, std::size_t bytes, std::size_t new_bytes);
void unmap_pages(std::uint8_t *block, std::size_t bytes);
} // namespace billet
