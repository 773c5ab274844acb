//! An [`Entry`] on a page.
//!
//! It takes 20 bytes: document, begin, end, level and row. Those are the five attributes of Chien
//! et al.'s Figure 9, with the row as the node id.

use super::Fixed;
use super::btree::Record;
use crate::cursor::Entry;
use corpus::{Key, Posting};

impl Fixed for Entry {
    const BYTES: usize = 20;
    const HAS_ATTRIBUTES: bool = true;

    #[inline]
    fn read(bytes: &[u8]) -> Entry {
        let [begin, doc, end, level, row] = Fixed::read(bytes);
        Entry { posting: Posting::new(doc, begin, end, level), row }
    }

    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        let Posting { doc, begin, end, level } = self.posting;
        [begin.0, doc.0, end.0, level, self.row].write(bytes);
    }
}

impl Record for Entry {
    type Key = Key;

    #[inline]
    fn key(&self) -> Key {
        self.posting.key()
    }
}
