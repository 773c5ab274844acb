//! The pool, the trees and the two-level index, each against a plain model.

use crate::common::*;
use corpus::{Index, Key, Posting};
use joinlab_joins::btree::Tree;
use joinlab_joins::cursor::{Cursor, SliceCursor, entries, seek_by_steps};
use joinlab_joins::index_manager::IndexManager;
use joinlab_joins::maintenance::{Maintained, Update, updated, updates};
use joinlab_joins::rtree::{Loading, RTree, Rect};
use joinlab_joins::storage::{MemoryPages, PageId, Pages, Pool};
use joinlab_joins::{Axis, Input, Pair, Pairs, durable, reference, registry};
use proptest::prelude::*;
use rstar::{AABB, primitives::GeomWithData};
use std::collections::BTreeMap;

fn pool(pages: u32) -> Pool {
    let mut image = MemoryPages::new(256).unwrap();
    (0..pages).for_each(|_| drop(image.allocate()));
    Pool::new(image, &tiny().pool).unwrap()
}

#[test]
fn the_pool_evicts_the_least_recently_used_and_counts_reads() {
    let mut pool = pool(20);
    for page in [0, 1, 2, 3, 4, 5, 6, 7, 0, 15, 0, 1] {
        pool.read(PageId(page)).unwrap();
    }
    let traffic = pool.take_traffic();
    assert_eq!((traffic.accesses, traffic.sequential_reads, traffic.random_reads), (12, 7, 3));
    pool.write(PageId(0)).unwrap()[5] = 42;
    assert_eq!(pool.take_traffic().reads(), 0);
    pool.make_cold().unwrap();
    assert_eq!(pool.read(PageId(0)).unwrap()[5], 42);
    let traffic = pool.take_traffic();
    assert_eq!((traffic.reads(), traffic.writes), (1, 1));
}

#[test]
fn pinned_pages_stay_and_a_full_pool_says_so() {
    let pool = pool(20);
    let mut guards: Vec<_> = (0..8).map(|page| pool.read(PageId(page)).unwrap()).collect();
    assert!(pool.read(PageId(9)).unwrap_err().to_string().contains("pinned"));
    guards.pop();
    assert!(pool.read(PageId(9)).is_ok());
}

fn seeks_like_steps(mut cursor: impl Cursor, list: &[Posting], strides: &[u32]) {
    let mut plain = SliceCursor::new(list);
    for stride in strides {
        assert_eq!(cursor.current(), plain.current());
        let Some(here) = plain.current() else { break };
        let key = if stride % 41 == 0 {
            Key(here.posting.key().0 + (1 << 32))
        } else {
            Key(here.posting.key().0 + u64::from(*stride) - 1)
        };
        cursor.seek(key).unwrap();
        seek_by_steps(&mut plain, key).unwrap();
        if stride % 2 == 0 && plain.current().is_some() {
            cursor.advance().and(plain.advance()).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_btree_is_a_sorted_map(loaded in 0u32..900, changes in prop::collection::vec((0u32..1000, 0u8..10), 0..2500), deleting in 1u8..10) {
        let mut model: BTreeMap<u32, [u64; 3]> = (0..loaded).map(|key| (key, [key.into(); 3])).collect();
        let mut pages = pool(0);
        let mut tree = Tree::bulk_load(&mut pages, model.clone()).unwrap();
        for (key, roll) in changes {
            if roll < deleting {
                model.remove(&key);
                tree.delete(&mut pages, key).unwrap();
            } else {
                model.insert(key, [roll.into(); 3]);
                tree.insert(&mut pages, (key, [roll.into(); 3])).unwrap();
            }
            let copied = |(key, value): (&u32, &[u64; 3])| (*key, *value);
            prop_assert_eq!(tree.cursor_at(&pages, key, &mut ()).unwrap().record(), model.range(key..).next().map(copied));
            prop_assert_eq!(tree.before(&pages, key).unwrap().map(|found| found.1), model.range(..key).last().map(copied));
        }
        let mut cursor = tree.cursor(&pages).unwrap();
        for record in model {
            prop_assert_eq!(cursor.record(), Some(record));
            cursor.step().unwrap();
        }
        prop_assert_eq!(cursor.record(), None);
    }

    #[test]
    fn every_fast_seek_ends_where_stepping_would(
        lengths in prop::collection::vec(prop::sample::select(&[0u32, 1, 3, 4, 30, 700, 1500][..]), 1..7),
        strides in prop::collection::vec(1u32..300, 0..200),
    ) {
        let list: Vec<Posting> = lengths.iter().zip(1..).flat_map(|(&n, doc)| (1..=n).map(move |i| Posting::new(doc, 3 * i, 3 * i + 1, 1))).collect();
        let mut pages = pool(0);
        let tree = Tree::bulk_load(&mut pages, entries(&list)).unwrap();
        let index = IndexManager::build(&mut pages, [&list[..list.len() / 3], &list, &list].into_iter()).unwrap();
        seeks_like_steps(SliceCursor::new(&list), &list, &strides);
        seeks_like_steps(tree.cursor(&pages).unwrap(), &list, &strides);
        seeks_like_steps(index.cursor(&pages, 1).unwrap(), &list, &strides);
    }

    #[test]
    fn joins_and_pointers_stay_right_through_updates(texts in collection(), picks in prop::collection::vec(0usize..9999, 0..400), purge in 0usize..400) {
        let index = Index::from_texts(&texts).unwrap();
        let (ancestors, descendants) = (durable::spread(&list(&index, "a")).unwrap(), durable::spread(&list(&index, "b")).unwrap());
        let mut changes = updates(&ancestors, picks);
        changes.extend(ancestors.iter().rev().step_by(1 + purge % 2).take(purge).map(|posting| Update::Delete(posting.key())));
        let after = updated(&ancestors, &changes);
        let postings: Vec<Posting> = after.iter().map(|entry| entry.posting).collect();
        let renumbered = |pair: Pair| Pair { ancestor: after[pair.ancestor as usize].row, ..pair }.packed();
        let expected = brute_force(&postings, &descendants, Axis::Descendant).into_iter().map(renumbered).collect();
        let starts: Vec<u32> = index.document_starts().iter().zip(0..).map(|(start, n)| (start + 2 * n) * durable::SPACING).collect();
        let (input, mut out) = (Input::new(&ancestors, &descendants, Axis::Descendant, &starts), Pairs::default());
        for name in Maintained::NAMES {
            let mut maintained = Maintained::new(name, &input, &tiny()).unwrap();
            changes.iter().for_each(|&change| maintained.apply(change).unwrap());
            prop_assert!(maintained.pointers_are_right().unwrap());
            maintained.join().timed(&input, &mut out).unwrap();
            prop_assert_eq!(out.digest(), expected, "{}", name);
        }
        // The others are loaded afresh from the updated, durably numbered list.
        let input = Input::new(&postings, &descendants, Axis::Descendant, &starts);
        for algorithm in registry().iter().filter(|algorithm| !algorithm.is_variant) {
            algorithm.prepare(&input, &tiny()).unwrap().timed(&input, &mut out).unwrap();
            prop_assert_eq!(out.digest(), reference(&input), "{}", algorithm.name);
        }
    }

    #[test]
    fn window_queries_agree_with_the_rstar_crate(
        spans in prop::collection::vec((1u32..2000, 0u32..300), 0..600),
        (x, y, width, height) in (0u64..2000, 0u64..2000, 0u64..900, 0u64..900),
        bulk in any::<bool>(),
    ) {
        let mut list: Vec<Posting> = spans.iter().map(|&(begin, length)| Posting::new(0, begin, begin + length, 0)).collect();
        if bulk { list.sort(); }
        let theirs = rstar::RTree::bulk_load(list.iter().zip(0u32..).map(|(p, row)| GeomWithData::new([i64::from(p.begin.0), i64::from(p.end.0)], row)).collect());
        let sorted = |mut rows: Vec<u32>| { rows.sort(); rows };
        let within = |low: [u64; 2], high: [u64; 2]| {
            sorted(theirs.locate_in_envelope(AABB::from_corners(low.map(|v| v as i64), high.map(|v| v as i64))).map(|found| found.data).collect())
        };
        let (mut pages, loading) = (pool(0), if bulk { Loading::Bulk } else { Loading::Insertion });
        let (points, intervals) = (RTree::<2>::build(&mut pages, &list, loading).unwrap(), RTree::<1>::build(&mut pages, &list, loading).unwrap());
        let (low, high) = ([x, y], [x + width, y + height]);
        prop_assert_eq!(sorted(points.search(&pages, &Rect { low, high }).unwrap()), within(low, high));
        // An interval meets [x, x + width] if it begins by the end of that and ends from its start.
        prop_assert_eq!(sorted(intervals.search(&pages, &Rect { low: [x], high: [x + width] }).unwrap()), within([0, x], [x + width, 9999]));
    }
}
