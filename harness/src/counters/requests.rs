//! Requests to callgrind from the program that it runs. On a real CPU they do nothing.
#![allow(unsafe_code, reason = "valgrind's client requests are a sequence of instructions")]

/// Whether requests can be made on this architecture.
pub const SUPPORTED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// Numbered as in `callgrind.h`.
#[derive(Clone, Copy)]
pub enum Request {
    Dump = 0,
    Zero = 1,
    /// Also empties the simulated caches.
    Start = 4,
    Stop = 5,
}

#[inline(never)]
pub fn send(request: Request) {
    let block: [usize; 6] =
        [(usize::from(b'C') << 24 | usize::from(b'T') << 16) + request as usize, 0, 0, 0, 0, 0];
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the rotations add up to 128 bits and the exchange is of a register with itself, so
    // nothing changes. Valgrind reads the six words at rax and writes only rdx.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") block.as_ptr(), inout("rdx") 0usize => _, options(nostack),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above, with the words at x4 and the answer in x3.
    unsafe {
        std::arch::asm!(
            "ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61", "orr x10, x10, x10",
            in("x4") block.as_ptr(), inout("x3") 0usize => _, options(nostack),
        );
    }
    std::hint::black_box(&block);
}
