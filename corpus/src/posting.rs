//! The entries of inverted lists.

/// A document's number in its collection, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct DocId(pub u32);

/// A place in a document, from 1: one for each start tag, word and end tag.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Position(pub u32);

/// A document and a position packed so that integer order is document order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u64);

impl Key {
    /// The key of `position` in `doc`.
    #[inline]
    pub fn new(doc: DocId, position: Position) -> Key {
        Key(u64::from(doc.0) << 32 | u64::from(position.0))
    }

    /// The key before every node of `doc`.
    #[inline]
    pub fn start_of(doc: DocId) -> Key {
        Key::new(doc, Position(0))
    }

    /// The smallest key above this one.
    #[inline]
    pub fn next(self) -> Key {
        Key(self.0 + 1)
    }

    /// The document.
    #[inline]
    pub fn doc(self) -> DocId {
        DocId((self.0 >> 32) as u32)
    }

    /// The position in the document.
    #[inline]
    pub fn position(self) -> Position {
        Position(self.0 as u32)
    }
}

/// One occurrence of a term. Lists are sorted by document, then by `begin`.
///
/// A word has `end == begin`. An attribute takes no position of its own: it is a point at the
/// first position inside its element, which is the end tag's if the element is empty. That is why
/// containment includes `end`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C)]
pub struct Posting {
    /// The document.
    pub doc: DocId,
    /// The position of the start tag or the word.
    pub begin: Position,
    /// The position of the end tag or the word.
    pub end: Position,
    /// The number of ancestors; the root has none.
    pub level: u32,
}

impl Posting {
    /// A posting from plain numbers.
    #[inline]
    pub fn new(doc: u32, begin: u32, end: u32, level: u32) -> Posting {
        Posting { doc: DocId(doc), begin: Position(begin), end: Position(end), level }
    }

    /// The key that lists are sorted by.
    #[inline]
    pub fn key(&self) -> Key {
        Key::new(self.doc, self.begin)
    }

    /// The key of the last position.
    #[inline]
    pub fn end_key(&self) -> Key {
        Key::new(self.doc, self.end)
    }

    /// Whether this node is a proper ancestor of `other`.
    #[inline]
    pub fn contains(&self, other: &Posting) -> bool {
        self.doc == other.doc && self.begin < other.begin && other.begin <= self.end
    }
}
