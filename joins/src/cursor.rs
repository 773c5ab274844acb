//! The one contract for reading a list forwards, wherever it is stored.

use crate::Result;
use crate::btree::Record;
use crate::storage::Fixed;
use corpus::{Key, Posting};

/// A posting with its row in its list, which is what a join outputs.
///
/// On a page it takes 20 bytes: document, begin, end, level and row. Those are the five
/// attributes of Chien et al.'s Figure 9, with the row as the node id.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry {
    /// The posting.
    pub posting: Posting,
    /// Its row.
    pub row: u32,
}

impl Fixed for Entry {
    const BYTES: usize = 20;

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

/// The entries of `list`.
pub fn entries(list: &[Posting]) -> impl ExactSizeIterator<Item = Entry> + '_ {
    list.iter().enumerate().map(|(row, &posting)| Entry { posting, row: row as u32 })
}

/// A place in a list. It starts on the first entry and only moves forwards.
pub trait Cursor {
    /// The entry here, or `None` past the end.
    fn current(&self) -> Option<Entry>;

    /// Moves to the next entry.
    fn advance(&mut self) -> Result<()>;

    /// Moves to the first entry at or after `key`, or stays if this is one. It ends exactly where
    /// [`seek_by_steps`] would.
    fn seek(&mut self, key: Key) -> Result<()>;
}

/// [`Cursor::seek`] without an index.
pub fn seek_by_steps(cursor: &mut impl Cursor, key: Key) -> Result<()> {
    while cursor.current().is_some_and(|entry| entry.posting.key() < key) {
        cursor.advance()?;
    }
    Ok(())
}

/// The first index in `from..to` that is not `before`, or `to`, found by doubling steps from
/// `from`, so that a short way costs little.
#[inline]
pub fn gallop(from: usize, to: usize, mut before: impl FnMut(usize) -> bool) -> usize {
    let (mut low, mut high, mut step) = (from, from, 1);
    while high < to && before(high) {
        (low, high, step) = (high + 1, high + step, step * 2);
    }
    bisect(low, high.min(to), before)
}

/// The first index in `low..high` that is not `before`, or `high`, by binary search.
#[inline]
pub(crate) fn bisect(
    mut low: usize,
    mut high: usize,
    mut before: impl FnMut(usize) -> bool,
) -> usize {
    while low < high {
        let middle = low + (high - low) / 2;
        if before(middle) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

/// A cursor on a list in memory.
pub struct SliceCursor<'a> {
    list: &'a [Posting],
    row: usize,
}

impl<'a> SliceCursor<'a> {
    /// A cursor on the first posting of `list`.
    pub fn new(list: &'a [Posting]) -> SliceCursor<'a> {
        SliceCursor { list, row: 0 }
    }
}

impl Cursor for SliceCursor<'_> {
    #[inline]
    fn current(&self) -> Option<Entry> {
        self.list.get(self.row).map(|&posting| Entry { posting, row: self.row as u32 })
    }

    #[inline]
    fn advance(&mut self) -> Result<()> {
        self.row += 1;
        Ok(())
    }

    #[inline]
    fn seek(&mut self, key: Key) -> Result<()> {
        self.row = gallop(self.row, self.list.len(), |row| self.list[row].key() < key);
        Ok(())
    }
}
