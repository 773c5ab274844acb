//! Stack-Tree-Anc (Al-Khalifa et al., ICDE 2002): Stack-Tree with its output in ancestor order.
//!
//! The pairs of an inner ancestor cannot be written while an outer one may still find more. So each
//! stacked ancestor has a *self list* of its own pairs, and an *inherit list* of the pairs of the
//! ancestors that have ended inside it. Popping hands both down the stack, and they are written
//! when the stack's bottom is popped. The bottom's own pairs need not wait.
//!
//! Cost: both lists once, plus the output. The lists are linked, so handing one down is one step.
//! All the pairs under one outermost ancestor may be held in memory, and it declines if they are too many.
//!
//! Only the paper's abstract could be checked against print, and not its pseudocode. The paper also
//! spills the lists to pages, which this does not.

use crate::{Error, Input, Join, Pair, Pairs, Probe, Relation, Result};
use corpus::Posting;

/// Stands for the end of a list.
const NONE: usize = usize::MAX;

/// About 500 MB.
const MOST_WAITING: usize = 30_000_000;

/// A list of waiting pairs, by its first and last link.
#[derive(Clone, Copy)]
struct List {
    first: usize,
    last: usize,
}

impl List {
    const EMPTY: List = List { first: NONE, last: NONE };
}

struct Link {
    pair: Pair,
    next: usize,
}

struct Stacked {
    posting: Posting,
    row: usize,
    own: List,
    inherited: List,
}

#[derive(Default)]
pub(crate) struct StackTreeAnc {
    stack: Vec<Stacked>,
    /// The links of all the lists.
    links: Vec<Link>,
}

impl StackTreeAnc {
    fn concatenate(&mut self, front: List, back: List) -> List {
        if front.first == NONE {
            return back;
        }
        if back.first == NONE {
            return front;
        }
        self.links[front.last].next = back.first;
        List { first: front.first, last: back.last }
    }

    /// Adds a pair to the self list of the ancestor at `height` in the stack.
    fn keep_waiting(&mut self, height: usize, descendant: usize) {
        let pair = Pair { ancestor: self.stack[height].row as u32, descendant: descendant as u32 };
        let single = List { first: self.links.len(), last: self.links.len() };
        self.links.push(Link { pair, next: NONE });
        self.stack[height].own = self.concatenate(self.stack[height].own, single);
    }

    /// Pops the ancestors that have `ended`.
    #[inline]
    fn pop_while(&mut self, ended: impl Fn(&Posting) -> bool, out: &mut Pairs) {
        while let Some(popped) = self.stack.pop_if(|top| ended(&top.posting)) {
            let waiting = self.concatenate(popped.own, popped.inherited);
            match self.stack.len().checked_sub(1) {
                Some(top) => {
                    self.stack[top].inherited =
                        self.concatenate(self.stack[top].inherited, waiting);
                }
                None => self.write(waiting, out),
            }
        }
    }

    /// Writes out the only list that is left, and frees its links.
    fn write(&mut self, list: List, out: &mut Pairs) {
        let mut at = list.first;
        while let Some(Link { pair, next }) = self.links.get(at) {
            out.push(pair.ancestor as usize, pair.descendant as usize);
            at = *next;
        }
        self.links.clear();
    }
}

impl Join for StackTreeAnc {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let mut ancestors = input.ancestors.iter().enumerate().peekable();
        for (d, descendant) in input.descendants.iter().enumerate() {
            let here = descendant.key();
            self.pop_while(|top| top.end_key() < here, out);
            while let Some((row, &posting)) = ancestors.next_if(|(_, next)| next.key() < here) {
                probe.compare();
                // One that ends before this descendant would be popped again at once.
                if posting.end_key() >= here {
                    self.stack.push(Stacked {
                        posting,
                        row,
                        own: List::EMPTY,
                        inherited: List::EMPTY,
                    });
                }
            }
            if self.stack.is_empty() && ancestors.peek().is_none() {
                break;
            }
            if self.links.len() > MOST_WAITING {
                *self = StackTreeAnc::default();
                let why =
                    format!("it would hold over {MOST_WAITING} pairs in memory to order them");
                return Err(Error::Declined(why));
            }
            for height in (0..self.stack.len()).rev() {
                probe.compare();
                if relation.admits(&self.stack[height].posting, descendant) {
                    if height == 0 {
                        out.push(self.stack[0].row, d);
                    } else {
                        self.keep_waiting(height, d);
                    }
                }
                if R::INNERMOST_ONLY {
                    break;
                }
            }
        }
        self.pop_while(|_| true, out);
        Ok(())
    }
}
