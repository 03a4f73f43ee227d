#pragma once

#include <cstddef>

namespace billet {
void limit_threads(std::size_t threads);
void return_freed_memory();
} // namespace billet
