//! Values with a fixed, little-endian form on a page.

use super::PageId;
use corpus::Key;

/// A value that takes `BYTES` bytes on a page.
pub trait Fixed: Copy {
    /// Its size.
    const BYTES: usize;
    /// Whether it stands for an element, and so comes with [attributes](super::Pages::attribute_bytes).
    const HAS_ATTRIBUTES: bool = false;
    /// Reads one from the start of `bytes`.
    fn read(bytes: &[u8]) -> Self;
    /// Writes it at the start of `bytes`.
    fn write(&self, bytes: &mut [u8]);
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Fixed for $integer {
            const BYTES: usize = size_of::<$integer>();
            #[inline]
            fn read(bytes: &[u8]) -> Self {
                let mut own = [0; Self::BYTES];
                own.copy_from_slice(&bytes[..Self::BYTES]);
                Self::from_le_bytes(own)
            }
            #[inline]
            fn write(&self, bytes: &mut [u8]) {
                bytes[..Self::BYTES].copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
integers!(u16, u32, u64);

macro_rules! newtypes {
    ($($newtype:ident($inner:ty)),*) => {$(
        impl Fixed for $newtype {
            const BYTES: usize = <$inner>::BYTES;
            #[inline]
            fn read(bytes: &[u8]) -> Self {
                $newtype(<$inner>::read(bytes))
            }
            #[inline]
            fn write(&self, bytes: &mut [u8]) {
                self.0.write(bytes);
            }
        }
    )*};
}
newtypes!(Key(u64), PageId(u32));

impl<T: Fixed, const N: usize> Fixed for [T; N] {
    const BYTES: usize = N * T::BYTES;
    #[inline]
    fn read(bytes: &[u8]) -> Self {
        let bytes = &bytes[..Self::BYTES];
        std::array::from_fn(|i| T::read(&bytes[i * T::BYTES..]))
    }
    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        self.iter().enumerate().for_each(|(i, item)| item.write(&mut bytes[i * T::BYTES..]));
    }
}

impl<A: Fixed, B: Fixed> Fixed for (A, B) {
    const BYTES: usize = A::BYTES + B::BYTES;
    #[inline]
    fn read(bytes: &[u8]) -> Self {
        (A::read(bytes), B::read(&bytes[A::BYTES..]))
    }
    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        self.0.write(bytes);
        self.1.write(&mut bytes[A::BYTES..]);
    }
}
