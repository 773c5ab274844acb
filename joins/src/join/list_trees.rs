//! The index that Chien et al.'s B+-tree joins share: each list as a bulk-loaded tree.

use super::Indexer;
use crate::cursor::{Entry, entries};
use crate::storage::Pool;
use crate::storage::btree::{Record, Tree, TreeCursor};
use crate::{Error, Result, Side};
use std::{borrow::Borrow, rc::Rc};

pub(crate) type ListCursor<'a> = TreeCursor<'a, Pool, Entry>;

/// The trees of both lists, behind one pool. The ancestors' records are of type `A`. The pool
/// is shared with the store, unless the trees are to be updated.
pub(crate) struct ListTrees<A = Entry, H = Rc<Pool>> {
    pub pool: H,
    pub ancestors: Tree<A>,
    pub descendants: Tree<Entry>,
}

impl Indexer<'_> {
    /// The list on `side` as a B+-tree of plain entries.
    pub fn tree(&self, side: Side) -> Result<Tree<Entry>> {
        self.on_pages(side, |pages, list| Tree::bulk_load(pages, entries(list)))
    }
}

impl ListTrees {
    pub fn new(indexer: &Indexer<'_>) -> Result<ListTrees> {
        ListTrees::with(indexer.tree(Side::Ancestors)?, indexer)
    }
}

impl<A: Record> ListTrees<A> {
    /// This tree of the ancestors, and a plain one of the descendants.
    pub fn with(ancestors: Tree<A>, indexer: &Indexer<'_>) -> Result<ListTrees<A>> {
        let descendants = indexer.tree(Side::Descendants)?;
        Ok(ListTrees { pool: indexer.pool()?, ancestors, descendants })
    }

    /// The same trees with the pool as their own, once the store that built them is gone.
    pub fn owning_the_pool(self) -> Result<ListTrees<A, Pool>> {
        let ListTrees { pool, ancestors, descendants } = self;
        let pool = Rc::into_inner(pool).ok_or(Error::Setting("the pool is shared".into()))?;
        Ok(ListTrees { pool, ancestors, descendants })
    }
}

impl<A: Record, H: Borrow<Pool>> ListTrees<A, H> {
    /// A cursor on the first ancestor, and one on the first descendant.
    pub fn cursors(&self) -> Result<(TreeCursor<'_, Pool, A>, ListCursor<'_>)> {
        let pool: &Pool = self.pool.borrow();
        Ok((self.ancestors.cursor(pool)?, self.descendants.cursor(pool)?))
    }
}
