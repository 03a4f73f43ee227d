#include "process.hpp"

#include <OSD_ThreadPool.hxx>
#include <malloc.h>
#include <sys/mman.h>
#if BILLET_HAS_TBB
#include <tbb/global_control.h>
#endif

namespace billet {
// Open CASCADE runs its loops on TBB if it was built with it, and else on a pool of its own.
void limit_threads(std::size_t threads) {
#if BILLET_HAS_TBB
  // Never destroyed: the limit lasts as long as this object, and TBB's threads outlive static ones.
  [[maybe_unused]] static const auto *const limit =
      new tbb::global_control(tbb::global_control::max_allowed_parallelism, threads);
#endif
  OSD_ThreadPool::DefaultPool(static_cast<int>(threads));
}

void return_freed_memory() {
#ifdef M_MMAP_THRESHOLD
  // This is glibc's starting value. Setting it stops glibc from raising it to 32 MiB as blocks are freed.
  mallopt(M_MMAP_THRESHOLD, 128 << 10);
#endif
}

static std::uint8_t *or_null(void *pages) { return pages == MAP_FAILED ? nullptr : static_cast<std::uint8_t *>(pages); }

std::uint8_t *map_pages(std::size_t bytes) {
  return or_null(mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}

std::uint8_t *remap_pages(std::uint8_t *block, std::size_t bytes, std::size_t new_bytes) {
  return or_null(mremap(block, bytes, new_bytes, MREMAP_MAYMOVE));
}

void unmap_pages(std::uint8_t *block, std::size_t bytes) { munmap(block, bytes); }
} // namespace billet
