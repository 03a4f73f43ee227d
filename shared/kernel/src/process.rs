//! Settings of the whole process, which only its owner should make.

#[cxx::bridge(namespace = "billet")]
#[allow(dead_code, clippy::missing_safety_doc)]
pub(crate) mod ffi {
    unsafe extern "C++" {
        include!("process.hpp");

        fn limit_threads(threads: usize);
        fn return_freed_memory();
        /// Zeroed. Null if there are none.
        fn map_pages(bytes: usize) -> *mut u8;
        unsafe fn remap_pages(block: *mut u8, bytes: usize, new_bytes: usize) -> *mut u8;
        unsafe fn unmap_pages(block: *mut u8, bytes: usize);
    }
}

/// Bounds the threads of the kernel's parallel loops, the calling one included. By itself it takes one for each core
/// of the machine, whatever a container's CPU limit is. Call it once, before the kernel is used.
pub fn limit_threads(threads: usize) {
    ffi::limit_threads(threads.max(1));
}

/// Makes the allocator give each large block back to the system when it is freed, so that resident memory follows
/// what is in use.
pub fn return_freed_memory() {
    ffi::return_freed_memory();
    #[cfg(feature = "mimalloc")]
    {
        /// `mi_option_purge_delay`, which the bindings do not name.
        const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
        // SAFETY: it only sets a number, which the allocator reads when it frees a page.
        unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 0) };
    }
}

/// Gives back what the allocator keeps for later, for a thread that is about to be idle.
pub fn trim_memory() {
    // SAFETY: it frees only what is not in use.
    #[cfg(feature = "mimalloc")]
    unsafe {
        libmimalloc_sys::mi_collect(true);
    }
}
