//! What the calling thread asks of the scheduler. Only Linux takes such wishes for one thread
//! alone, and the server works without them, so a refusal is passed over.

/// Lowers its priority.
pub fn give_way(niceness: i32) {
    if cfg!(target_os = "linux") {
        _ = rustix::process::nice(niceness);
    }
}

/// From Linux 6.12, a thread that asks for short slices is let in as soon as it wakes. Its share of
/// the machine stays the same, and the threads that it starts do not inherit this.
pub fn be_prompt() {
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code, reason = "rustix does not wrap these calls")]
    // SAFETY: the struct is plain numbers, and is valid for the size that the kernel is given.
    unsafe {
        const SLICE_NANOSECONDS: u64 = 200_000;
        let mut wish: libc::sched_attr = std::mem::zeroed();
        let size = size_of_val(&wish);
        let is_known = libc::syscall(libc::SYS_sched_getattr, 0, &raw mut wish, size, 0) == 0;
        if is_known && wish.sched_policy == libc::SCHED_OTHER as u32 {
            wish.sched_runtime = SLICE_NANOSECONDS;
            wish.sched_flags = libc::SCHED_FLAG_RESET_ON_FORK as u64;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const wish, 0);
        }
    }
}
