//! Tells the allocator when to give freed memory back to the system. Only glibc's needs telling.
//!
//! mimalloc would need no such code, but keeps more after documents are closed, and is no faster.
#![allow(unsafe_code, reason = "glibc has no other interface to these settings")]

/// Large tables get pages of their own. Otherwise each worker thread keeps room for the largest program it has solved.
pub(crate) fn keep_little() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these calls take no pointers, and glibc locks what they change.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

/// For a command that frees one analysis only to make the next. It asks for large pages for this thread's heap,
/// since faulting in small ones takes a fifth of a short run.
pub(crate) fn keep_plenty() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: as above. The advice changes no contents, and fails harmlessly where nothing is mapped.
    unsafe {
        const THREAD_HEAP: usize = 64 << 20;
        const LARGEST_IN_HEAP: usize = 32 << 20;
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, THREAD_HEAP as i32);
        libc::mallopt(libc::M_TOP_PAD, 4 << 20);
        // A thread's heap grows by one system call for each page, unless a large block has been there.
        let inside = libc::malloc(LARGEST_IN_HEAP / 8 * 7);
        libc::madvise(inside.map_addr(|at| at - at % THREAD_HEAP), THREAD_HEAP, libc::MADV_HUGEPAGE);
        libc::free(inside);
    }
}

pub(crate) fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: as above.
    unsafe {
        libc::malloc_trim(0);
    }
}
