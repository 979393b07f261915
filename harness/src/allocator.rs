//! The command's allocator: mimalloc, because it asks Linux for huge pages.
//!
//! An iteration streams hundreds of megabytes, and fetching them ahead fails at every page that is not mapped in the
//! processor's tables. With huge pages an iteration on text takes about a fifth less time. But mimalloc reserves address
//! space a gigabyte at a time, so under `ulimit -v` or `ulimit -d` the system's allocator is used.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Chosen = Chosen;

/// Read once, so that all memory is given back to the allocator that it came from. Reading it allocates nothing.
static IS_UNLIMITED: LazyLock<bool> = LazyLock::new(|| {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().all(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) == 0 && limit.rlim_cur == libc::RLIM_INFINITY }
    })
});

struct Chosen;

macro_rules! forward {
    ($($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the caller's promises hold for the one allocator that every call goes to.
            unsafe { if *IS_UNLIMITED { MiMalloc.$method($($argument),*) } else { System.$method($($argument),*) } }
        }
    )*};
}

// SAFETY: every call goes to the same allocator, which keeps the trait's promises.
unsafe impl GlobalAlloc for Chosen {
    forward! {
        alloc(layout: Layout) -> *mut u8;
        alloc_zeroed(layout: Layout) -> *mut u8;
        realloc(pointer: *mut u8, layout: Layout, size: usize) -> *mut u8;
        dealloc(pointer: *mut u8, layout: Layout) -> ();
    }
}
