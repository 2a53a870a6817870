//! The allocator, chosen because it can be made to give a closed workspace's memory back.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// By itself it does so only in the course of allocating, which an idle server does not.
#[expect(unsafe_code, reason = "the crate has no safe way to ask")]
pub fn give_back() {
    // SAFETY: it takes no pointer, may be called from any thread, and touches only memory that is free.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
