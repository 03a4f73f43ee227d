//! The program's allocator: mimalloc for small blocks, and the system's pages for large ones.
//!
//! mimalloc copies a large block that grows, and keeps a freed one until its thread allocates again. A server that has
//! taken a few large bodies would go on holding them.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::process::ffi::{map_pages, remap_pages, unmap_pages};

const LARGE: usize = 1 << 20;
/// No system has smaller pages.
const PAGE: usize = 4 << 10;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

fn is_mapped(size: usize, layout: Layout) -> bool {
    size >= LARGE && layout.align() <= PAGE
}

// SAFETY: a block's layout tells where it came from, and it goes back there. `System` calls `malloc`, which is mimalloc's.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout) { map_pages(layout.size()) } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout) { map_pages(layout.size()) } else { unsafe { System.alloc_zeroed(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if is_mapped(layout.size(), layout) {
                unmap_pages(block, layout.size())
            } else {
                System.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            match (is_mapped(layout.size(), layout), is_mapped(size, layout)) {
                (true, true) => remap_pages(block, layout.size(), size),
                (false, false) => System.realloc(block, layout, size),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}
