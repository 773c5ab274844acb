//! The few facts about a list from which a join's method is chosen.

use corpus::Posting;

/// Where a list lies, and at which levels.
pub(super) struct Outline {
    /// Its first and last positions. An empty list ends before it begins.
    pub first: u32,
    pub last: u32,
    /// The positions between those two that lie in documents which hold some of the list.
    pub spread: u32,
    least_level: u32,
    greatest_level: u32,
    /// A bit for each level that occurs, modulo 64.
    levels: u64,
}

impl Outline {
    /// `extent` is the list's first and last position in the collection, if it has any.
    pub fn new(list: &[Posting], extent: Option<(u32, u32)>, document_starts: &[u32]) -> Outline {
        let (first, last) = extent.unwrap_or((u32::MAX, 0));
        let mut outline =
            Outline { first, last, spread: 1, least_level: u32::MAX, greatest_level: 0, levels: 0 };
        let mut document = 0;
        for posting in list {
            outline.least_level = outline.least_level.min(posting.level);
            outline.greatest_level = outline.greatest_level.max(posting.level);
            outline.levels |= 1 << (posting.level % 64);
            if posting.doc.0 as usize != document {
                document = posting.doc.0 as usize;
                let start = document_starts[document - 1].max(first);
                let end = document_starts.get(document).map_or(last, |&next| next.min(last));
                outline.spread += end.saturating_sub(start);
            }
        }
        outline
    }

    /// False if nothing in this list can be an ancestor, or if `child` a parent, of any in `inner`.
    #[inline(always)]
    pub fn may_contain(&self, inner: &Outline, child: bool) -> bool {
        let overlap = self.first < inner.last && inner.first <= self.last;
        let deeper = self.least_level < inner.greatest_level;
        overlap && deeper && (!child || self.levels.rotate_left(1) & inner.levels != 0)
    }
}
