//! The Index Manager's two-level index (Halverson et al., section 2.1.3).
//!
//! The top level is a B+-tree on (term, document). Each of its records leads to that document's
//! list in one of three ways:
//!
//! | list | where it is |
//! |---|---|
//! | up to three postings | in the record itself |
//! | while its index fits a page | on posting pages, with an index of each page's first begin |
//! | longer | in a B+-tree of its own |
//!
//! Departure: records are of fixed size, so the middle kind's index is on a page beside the top
//! level's leaves and not inside them.

use crate::Result;
use crate::btree::{Tree, TreeCursor};
use crate::cursor::{Cursor, Entry};
use crate::storage::{Array, ArrayReader, Fixed, Pages};
use corpus::{DocId, Key, Posting};

const INLINE: usize = 3;

/// Begin, end and level.
type Triple = [u32; 3];

/// (term, document); then the list's length and its first row among the term's; then the
/// postings, or where they are.
type Head = ([u32; 2], ([u32; 2], [Triple; INLINE]));

/// A posting of a long list: its begin; then its end, its level and its place in the list.
type LongPosting = (u32, [u32; 3]);

/// Where an index is.
#[derive(Debug, Clone, Copy)]
pub struct IndexManager {
    heads: Tree<Head>,
    postings: Array<Triple>,
    page_begins: Array<u32>,
    longest_paged: usize,
}

impl IndexManager {
    /// Indexes `lists`, which become terms 0, 1 and so on.
    pub fn build<L: AsRef<[Posting]>>(
        pages: &mut impl Pages,
        lists: impl Iterator<Item = L>,
    ) -> Result<IndexManager> {
        IndexManager::build_sparse(pages, lists, usize::MAX)
    }

    /// As [`IndexManager::build`], with at most `most` postings on a page.
    pub fn build_sparse<L: AsRef<[Posting]>>(
        pages: &mut impl Pages,
        lists: impl Iterator<Item = L>,
        most: usize,
    ) -> Result<IndexManager> {
        let per_page =
            (pages.page_size() / (Triple::BYTES + pages.attribute_bytes())).min(most.max(1));
        let longest_paged = per_page * (pages.page_size() / u32::BYTES - 1);
        let mut heads = Vec::<Head>::new();
        let mut postings = Vec::<Triple>::new();
        let mut page_begins = Vec::<u32>::new();
        for (list, term) in lists.zip(0..) {
            let mut first_row = 0;
            for group in list.as_ref().chunk_by(|a, b| a.doc == b.doc) {
                let triples =
                    group.iter().map(|posting| [posting.begin.0, posting.end.0, posting.level]);
                let mut body = [Triple::default(); INLINE];
                if group.len() <= INLINE {
                    body.iter_mut().zip(triples).for_each(|(slot, triple)| *slot = triple);
                } else if group.len() <= longest_paged {
                    body[0] = [postings.len() as u32, page_begins.len() as u32, 0];
                    for (nth, triple) in triples.enumerate() {
                        if nth > 0 && postings.len().is_multiple_of(per_page) {
                            page_begins.push(triple[0]);
                        }
                        postings.push(triple);
                    }
                } else {
                    let records = triples
                        .zip(0..)
                        .map(|([begin, end, level], nth)| (begin, [end, level, nth]));
                    let mut bytes = [0; Triple::BYTES];
                    Tree::<LongPosting>::bulk_load_sparse(pages, records, most)?.write(&mut bytes);
                    body[0] = Triple::read(&bytes);
                }
                heads.push(([term, group[0].doc.0], ([group.len() as u32, first_row], body)));
                first_row += group.len() as u32;
            }
        }
        Ok(IndexManager {
            postings: Array::store_sparse(pages, &postings, per_page)?,
            page_begins: Array::store(pages, &page_begins)?,
            heads: Tree::bulk_load(pages, heads)?,
            longest_paged,
        })
    }

    /// The postings on a page.
    pub fn postings_per_page(&self) -> usize {
        self.postings.per_page()
    }

    /// A cursor on the list of `term` across all documents.
    pub fn cursor<'a, S: Pages>(&self, pages: &'a S, term: u32) -> Result<PostingCursor<'a, S>> {
        let heads = self.heads.cursor_at(pages, [term, 0], &mut ())?;
        let mut cursor = PostingCursor {
            index: *self,
            pages,
            term,
            heads,
            postings: self.postings.reader(pages),
            head: None,
            long: None,
            nth: 0,
            current: None,
        };
        cursor.open_document().map(|()| cursor)
    }
}

/// A place in one term's postings.
pub struct PostingCursor<'a, S: Pages> {
    index: IndexManager,
    pages: &'a S,
    term: u32,
    heads: TreeCursor<'a, S, Head>,
    postings: ArrayReader<'a, S, Triple>,
    head: Option<Head>,
    long: Option<TreeCursor<'a, S, LongPosting>>,
    /// The place in the current document's list.
    nth: usize,
    current: Option<Entry>,
}

impl<S: Pages> PostingCursor<'_, S> {
    fn open_document(&mut self) -> Result<()> {
        (self.head, self.long, self.nth) =
            (self.heads.record().filter(|([term, _], _)| *term == self.term), None, 0);
        if let Some((_, ([count, _], body))) = self.head
            && count as usize > self.index.longest_paged
        {
            let mut bytes = [0; Triple::BYTES];
            body[0].write(&mut bytes);
            self.long = Some(Tree::read(&bytes).cursor(self.pages)?);
        }
        self.load()
    }

    /// Reads the posting at `nth`, going on to the next document if this one's list is over.
    #[inline]
    fn load(&mut self) -> Result<()> {
        let Some(([_, doc], ([count, first_row], body))) = &self.head else {
            self.current = None;
            return Ok(());
        };
        if self.nth >= *count as usize {
            self.heads.step()?;
            return self.open_document();
        }
        let [begin, end, level] = match self.long.as_ref().and_then(TreeCursor::record) {
            Some((begin, [end, level, _])) => [begin, end, level],
            None if *count as usize <= INLINE => body[self.nth],
            None => self.postings.get(body[0][0] as usize + self.nth)?,
        };
        self.current = Some(Entry {
            posting: Posting::new(*doc, begin, end, level),
            row: first_row + self.nth as u32,
        });
        Ok(())
    }

    /// The place in a paged list of its first posting at or after `begin`.
    fn search_pages(
        &mut self,
        [first, first_begin, _]: Triple,
        count: usize,
        begin: u32,
    ) -> Result<usize> {
        let (first, per_page) = (first as usize, self.index.postings_per_page());
        let page_end = |slot: usize| (first + count).min((slot / per_page + 1) * per_page);
        let mut from = first + self.nth;
        if self.postings.get(page_end(from) - 1)?[0] < begin {
            let (later_pages, mut begins) = (
                (first + count - 1) / per_page - first / per_page,
                self.index.page_begins.reader(self.pages),
            );
            let passed = try_gallop(0, later_pages, |page| {
                Ok(begins.get(first_begin as usize + page)? <= begin)
            })?;
            from = from.max((first / per_page + passed) * per_page);
        }
        Ok(try_gallop(from, page_end(from), |slot| Ok(self.postings.get(slot)?[0] < begin))?
            - first)
    }
}

fn try_gallop(
    low: usize,
    high: usize,
    mut before: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    let mut failure = None;
    let found = crate::cursor::gallop(low, high, |index| {
        before(index).map_err(|error| failure = Some(error)).unwrap_or(false)
    });
    failure.map_or(Ok(found), Err)
}

impl<S: Pages> Cursor for PostingCursor<'_, S> {
    #[inline]
    fn current(&self) -> Option<Entry> {
        self.current
    }

    #[inline]
    fn advance(&mut self) -> Result<()> {
        self.nth += 1;
        if let Some(long) = &mut self.long {
            long.step()?;
        }
        self.load()
    }

    fn seek(&mut self, key: Key) -> Result<()> {
        if self.head.is_some_and(|([_, doc], _)| DocId(doc) < key.doc()) {
            self.heads.skip_to([self.term, key.doc().0])?;
            self.open_document()?;
        }
        let behind = self.current.is_some_and(|entry| entry.posting.key() < key);
        let Some((_, ([count, _], body))) = self.head.filter(|_| behind) else { return Ok(()) };
        let (count, begin) = (count as usize, key.position().0);
        self.nth = match &mut self.long {
            Some(long) => {
                long.skip_to(begin)?;
                long.record().map_or(count, |(_, [_, _, nth])| nth as usize)
            }
            None if count <= INLINE => body[..count].partition_point(|triple| triple[0] < begin),
            None => self.search_pages(body[0], count, begin)?,
        };
        self.load()
    }
}
