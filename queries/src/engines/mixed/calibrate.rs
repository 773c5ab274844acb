//! The cost model's constants, in nanoseconds, timed on this store with a warm pool.

use super::cost::Constants;
use super::{Managers, Store};
use crate::Result;
use corpus::{Index, Key, Term};
use joins::cursor::Cursor;
use joins::storage::{PageId, Pages};
use std::{hint::black_box, time::Instant};

const SAMPLES: usize = 2000;

/// The least time, over a few rounds, for each of the `count` things that `work` does.
fn nanoseconds(count: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut least = f64::INFINITY;
    for _ in 0..5 {
        let start = Instant::now();
        work()?;
        least = least.min(start.elapsed().as_nanos() as f64);
    }
    Ok(least.max(1.0) / count.max(1) as f64)
}

pub(super) fn calibrate(index: &Index, store: &Store) -> Result<Constants> {
    let Store { pool, indexes: Managers { data, postings, any_name, .. }, .. } = store;
    let elements = index.elements();
    // Cursors on leaves return nothing, so they time the opening alone.
    let leaves = (0..elements.len() as u32).filter(|&e| elements[e as usize].after == e + 1);
    let leaves = leaves.take(SAMPLES * 8).step_by(8);
    let keys: Vec<Key> = leaves.map(|leaf| index.element_posting(leaf).key()).collect();
    let each_key = |open: &mut dyn FnMut(Key) -> Result<()>| {
        nanoseconds(keys.len(), || keys.iter().try_for_each(|&key| open(key)))
    };
    let (mut found, absent) = (Vec::new(), Some(u32::MAX));
    let pages = pool.page_count().min(SAMPLES as u32);
    let read = |page: u32| pool.read(PageId(page)).map(|bytes| _ = black_box(bytes[0]));
    Ok(Constants {
        f: each_key(&mut |key| data.look_up(pool, key).map(|place| _ = black_box(place)))?,
        cac: each_key(&mut |key| data.children(pool, Some(key), None, &mut found))?,
        dac: each_key(&mut |key| data.descendants(pool, Some(key), None, &mut found))?,
        io: nanoseconds(pages as usize, || Ok((0..pages).try_for_each(read)?))?,
        comp: nanoseconds(2 * elements.len(), || data.descendants(pool, None, absent, &mut found))?,
        oc: nanoseconds(index.count(&Term::AnyElement), || {
            let (mut cursor, mut out) = (postings.cursor(pool, *any_name)?, Vec::new());
            while let Some(entry) = cursor.current() {
                out.push(entry.posting);
                cursor.advance()?;
            }
            black_box(out);
            Ok(())
        })?,
        ebp: data.entries_per_leaf as f64,
        pbp: postings.postings_per_page() as f64,
    })
}
