//! A cursor on the list of each node of a twig.

use crate::syntax::{Twig, TwigNode};
use corpus::{Key, Posting};
use joins::cursor::gallop;

/// The begin and the end of the head of a stream that is over.
pub(super) const END: Key = Key(u64::MAX);

pub(super) struct Stream<'a> {
    list: &'a [Posting],
    row: usize,
    /// Of its head, the posting at `row`.
    pub begin: Key,
    pub end: Key,
    /// The leaves at or below its node whose streams are not over.
    open_leaves: usize,
    /// Those of its node, kept here since `get_next` looks at little else.
    pub parent: Option<usize>,
    pub children: &'a [usize],
    /// What `get_next` gave for its node, if no stream at or below it has moved since.
    pub next: Option<usize>,
}

pub(super) struct Streams<'a> {
    pub twig: &'a Twig,
    pub streams: Vec<Stream<'a>>,
    pub skips: bool,
    /// The postings that have been a head.
    pub touched: usize,
    turns: usize,
}

impl<'a> Streams<'a> {
    /// A stream for each of the `lists`. If it `skips`, it gallops over what cannot match.
    pub fn new(twig: &'a Twig, lists: &[&'a [Posting]], skips: bool) -> Streams<'a> {
        let stream = |(&list, node): (&&'a [Posting], usize)| {
            let TwigNode { parent, children, .. } = &twig.nodes[node];
            let is_leaf = children.is_empty();
            Stream {
                list,
                row: 0,
                begin: Key(0),
                end: Key(0),
                open_leaves: usize::from(is_leaf),
                parent: *parent,
                children,
                next: is_leaf.then_some(node),
            }
        };
        let mut streams: Vec<Stream<'a>> = lists.iter().zip(0..).map(stream).collect();
        for (parent, child) in twig.edges().rev() {
            streams[parent].open_leaves += streams[child].open_leaves;
        }
        let mut streams = Streams { twig, streams, skips, touched: 0, turns: 0 };
        (0..lists.len()).for_each(|node| streams.move_to(node, 0));
        streams
    }

    pub fn list(&self, node: usize) -> &'a [Posting] {
        self.streams[node].list
    }

    /// The row and the posting of a head. The stream must not be over.
    #[inline]
    pub fn head(&self, node: usize) -> (u32, &'a Posting) {
        let Stream { list, row, .. } = self.streams[node];
        (row as u32, &list[row])
    }

    #[inline]
    pub fn begin(&self, node: usize) -> Key {
        self.streams[node].begin
    }

    /// Whether there is more to join. Every join asks this in each turn, so it watches the deadline.
    #[inline]
    pub fn go_on(&mut self) -> bool {
        self.turns += 1;
        joins::deadline::check_at_every(1 << 16, self.turns);
        !self.has_ended(0)
    }

    /// The paper's `end`: whether the streams of all the leaves at or below `node` are over.
    #[inline]
    pub fn has_ended(&self, node: usize) -> bool {
        self.streams[node].open_leaves == 0
    }

    #[inline]
    pub fn advance(&mut self, node: usize) {
        self.move_to(node, self.streams[node].row + 1);
    }

    /// Moves on, to the first posting that begins after `key`.
    #[inline]
    pub fn skip_past(&mut self, node: usize, key: Key) {
        let Stream { list, row, .. } = self.streams[node];
        self.move_to(node, gallop(row + 1, list.len(), |row| list[row].key() <= key));
    }

    #[inline]
    fn move_to(&mut self, node: usize, row: usize) {
        let stream = &mut self.streams[node];
        stream.row = row;
        match stream.list.get(row) {
            Some(head) => {
                stream.begin = head.key();
                stream.end = head.end_key();
                self.touched += 1;
            }
            None => self.finish(node),
        }
    }

    #[cold]
    fn finish(&mut self, node: usize) {
        self.streams[node].begin = END;
        self.streams[node].end = END;
        let nodes = &self.twig.nodes;
        if nodes[node].children.is_empty() {
            for above in std::iter::successors(Some(node), |&node| nodes[node].parent) {
                self.streams[above].open_leaves -= 1;
            }
        }
    }
}
