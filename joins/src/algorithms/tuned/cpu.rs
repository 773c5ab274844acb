//! Picks the kernel for the CPU, at run time.

#[cfg(target_arch = "x86_64")]
use super::avx2;
#[cfg(target_arch = "x86_64")]
use super::avx512;
use super::kernel::{Kernel, Work};
use super::portable;
use crate::{Error, Result};

/// The instructions that the kernels use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernels {
    /// Whatever the compiler makes of plain Rust.
    Portable,
    /// Eight lanes.
    Avx2,
    /// Sixteen lanes.
    Avx512,
}

impl Kernels {
    /// The widest kernels that this CPU runs.
    pub fn best() -> Kernels {
        let mut widest_first = [Kernels::Avx512, Kernels::Avx2].into_iter();
        widest_first.find(|kernels| kernels.run(()).is_ok()).unwrap_or(Kernels::Portable)
    }

    /// Does `work` with this kernel, if the CPU has it.
    #[inline]
    pub(super) fn run(self, work: impl Work) -> Result<()> {
        let done = match self {
            Kernels::Portable => Some(portable::Portable).map(|kernel| kernel.start(work)),
            #[cfg(target_arch = "x86_64")]
            Kernels::Avx2 => avx2::Avx2::detect().map(|kernel| kernel.start(work)),
            #[cfg(target_arch = "x86_64")]
            Kernels::Avx512 => avx512::Avx512::detect().map(|kernel| kernel.start(work)),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        };
        done.ok_or_else(|| Error::Declined(format!("this CPU cannot run the {self:?} kernels")))
    }
}
