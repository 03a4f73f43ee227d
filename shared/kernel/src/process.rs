//! Settings of the whole process, which only its owner should make.

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("process.hpp");

        fn limit_threads(threads: usize);
        fn return_freed_memory();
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
