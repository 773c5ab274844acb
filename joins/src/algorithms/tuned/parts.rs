//! Gets the indexes that a method reads, and no others. Each is of one list, and serves any partner.

use super::by_ancestor::Spans;

use super::columns::{Ends, LevelColumns, Stretches, fits, padded, positions};
use super::directory::{Directory, Ranked};
use super::layout::Layout;
use crate::join::Indexer;
use crate::{Axis, Result, Side};
use corpus::Posting;
use std::rc::Rc;

// A list has one index of each type, so columns that differ in meaning have types of their own.
pub(super) struct Begins(pub Vec<u32>);
pub(super) struct Levels(pub Vec<u32>);
pub(super) struct OfBegins(Directory);
pub(super) struct OfTags(Directory);

struct ChildLevels(Vec<u32>);

/// What [`LevelColumns`] borrows.
pub(super) struct LevelParts(Rc<ChildLevels>, Rc<Levels>);

impl LevelParts {
    fn new(indexer: &Indexer<'_>) -> Result<LevelParts> {
        let stretches = stretches(indexer)?;
        let wanted = index(
            indexer,
            Side::Ancestors,
            |list, _| ChildLevels(stretches.child_levels(list)),
            |it| size_of_val(&it.0[..]),
        )?;
        Ok(LevelParts(wanted, levels(indexer, Side::Descendants)?))
    }

    fn columns(&self) -> LevelColumns<'_> {
        LevelColumns { wanted: &self.0.0, found: &self.1.0 }
    }
}

/// What a [`Layout`] borrows.
pub(super) enum Parts {
    Ranges {
        begins: Rc<Begins>,
        ends: Rc<Ends>,
        positions: Rc<Begins>,
        directory: Rc<OfBegins>,
    },
    Children {
        stretches: Rc<Stretches>,
        positions: Rc<Begins>,
        directory: Rc<OfBegins>,
        levels: LevelParts,
    },
    Innermost {
        stretches: Rc<Stretches>,
        tags: Rc<OfTags>,
        positions: Rc<Begins>,
        levels: Option<LevelParts>,
    },
}

impl Parts {
    pub fn by_descendant(indexer: &Indexer<'_>) -> Result<Parts> {
        let stretches = stretches(indexer)?;
        let tags = index(
            indexer,
            Side::Ancestors,
            |_, _| OfTags(Directory::new(&stretches.tags)),
            |it| it.0.bytes(),
        )?;
        let positions = begins(indexer, Side::Descendants)?;
        Ok(Parts::Innermost { stretches, tags, positions, levels: levels_of_children(indexer)? })
    }

    pub fn by_ancestor(indexer: &Indexer<'_>) -> Result<Parts> {
        let positions = begins(indexer, Side::Descendants)?;
        let directory = index(
            indexer,
            Side::Descendants,
            |_, _| OfBegins(Directory::new(&positions.0)),
            |it| it.0.bytes(),
        )?;
        Ok(match levels_of_children(indexer)? {
            Some(levels) => {
                Parts::Children { stretches: stretches(indexer)?, positions, directory, levels }
            }
            None => Parts::Ranges {
                begins: begins(indexer, Side::Ancestors)?,
                ends: ends(indexer)?,
                positions,
                directory,
            },
        })
    }

    #[inline]
    pub fn layout(&self) -> Layout<'_> {
        match self {
            Parts::Ranges { begins, ends, positions, directory } => {
                let descendants = Ranked { keys: &positions.0, directory: &directory.0 };
                Layout::Ranges { ancestors: Spans { begins: &begins.0, ends }, descendants }
            }
            Parts::Children { stretches, positions, directory, levels } => {
                let descendants = Ranked { keys: &positions.0, directory: &directory.0 };
                Layout::Children { stretches, descendants, levels: levels.columns() }
            }
            Parts::Innermost { stretches, tags, positions, levels } => {
                let levels = levels.as_ref().map(LevelParts::columns);
                let tags = Ranked { keys: &stretches.tags, directory: &tags.0 };
                Layout::Innermost { stretches, tags, positions: &positions.0, levels }
            }
        }
    }
}

pub(super) fn begins(indexer: &Indexer<'_>, side: Side) -> Result<Rc<Begins>> {
    let build =
        |list: &[Posting], starts: &[u32]| Begins(positions(list, starts, |posting| posting.begin));
    index(indexer, side, build, |it| size_of_val(&it.0[..]))
}

pub(super) fn ends(indexer: &Indexer<'_>) -> Result<Rc<Ends>> {
    index(indexer, Side::Ancestors, Ends::new, |it| {
        size_of_val(&it.column[..]) + size_of_val(&it.reaches[..])
    })
}

pub(super) fn levels(indexer: &Indexer<'_>, side: Side) -> Result<Rc<Levels>> {
    let build =
        |list: &[Posting], _: &[u32]| Levels(padded(list.iter().map(|posting| posting.level)));
    index(indexer, side, build, |it| size_of_val(&it.0[..]))
}

fn levels_of_children(indexer: &Indexer<'_>) -> Result<Option<LevelParts>> {
    (indexer.input.axis == Axis::Child).then(|| LevelParts::new(indexer)).transpose()
}

fn stretches(indexer: &Indexer<'_>) -> Result<Rc<Stretches>> {
    index(indexer, Side::Ancestors, Stretches::new, Stretches::bytes)
}

/// The index that the list on `side` has, or else what `build` makes of it and of the documents' starts.
fn index<T: 'static>(
    indexer: &Indexer<'_>,
    side: Side,
    build: impl FnOnce(&[Posting], &[u32]) -> T,
    bytes: impl FnOnce(&T) -> usize,
) -> Result<Rc<T>> {
    indexer.in_memory(side, |list| {
        fits(list, indexer.input.document_starts)?;
        let built = build(list, indexer.input.document_starts);
        let bytes = bytes(&built);
        Ok((built, bytes))
    })
}
