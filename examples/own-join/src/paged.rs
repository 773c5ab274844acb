//! A join that reads its lists through the buffer pool, and counts its comparisons.

use joinlab::{Cursor, JoinError, PagedJoin, PagedList, Pairs, Probe, Relation};

/// For each ancestor, seeks its first descendant from the root of the B+-tree, and scans on.
pub struct SeekJoin;

impl PagedJoin for SeekJoin {
    fn run(
        &self,
        ancestors: PagedList<'_>,
        descendants: PagedList<'_>,
        relation: impl Relation,
        out: &mut Pairs,
        probe: &mut impl Probe,
    ) -> Result<(), JoinError> {
        let mut outer = ancestors.cursor()?;
        while let Some(ancestor) = outer.current() {
            probe.skip();
            let mut inner = descendants.cursor_at(ancestor.posting.key().next())?;
            while let Some(descendant) = inner.current() {
                probe.compare_rows(ancestor.row, descendant.row);
                if !ancestor.posting.contains(&descendant.posting) {
                    break;
                }
                if relation.admits(&ancestor.posting, &descendant.posting) {
                    out.push(ancestor.row as usize, descendant.row as usize);
                }
                inner.advance()?;
            }
            outer.advance()?;
        }
        Ok(())
    }
}
