//! Reads one large file on several threads, and joins the trees of its pieces.

use super::load::{Job, LoadOptions};
use super::tree::Trees;
use crate::Source;
use crate::xml::pieces::{Edges, Extent, cut};
use crate::xml::{self, MAX_DEPTH, Remarks};
use rayon::prelude::*;

/// A smaller piece is not worth a thread.
const LEAST_BYTES: u64 = 2 << 20;

/// Tags take longer than text, so pieces of one size do not take one time.
const PIECES_A_THREAD: u64 = 8;

/// The number of pieces to read `source` in.
pub(super) fn count(source: &Source, options: &LoadOptions) -> u64 {
    // Where to regroup or cut depends on all that comes before.
    let is_in_order = options.sequential || options.regroup.is_some() || options.cut.is_some();
    if is_in_order || source.bytes() < 2 * LEAST_BYTES {
        return 1;
    }
    match rayon::current_num_threads() as u64 {
        1 => 1,
        threads => (source.bytes() / LEAST_BYTES).min(PIECES_A_THREAD * threads),
    }
}

struct Piece {
    trees: Trees,
    edges: Edges,
    remarks: Remarks,
}

/// The trees and remarks of `source`, from about `count` pieces. `None` if anything is amiss: the
/// file is then read in one piece, which names any fault and its place.
pub(super) fn read(source: &Source, job: Job<'_>, count: u64) -> Option<(Trees, Remarks)> {
    if count < 2 {
        return None;
    }
    let read_piece = |(nth, source): (usize, &Source)| {
        let extent = if nth == 0 { Extent::FirstPiece } else { Extent::LaterPiece };
        let mut reader = xml::Reader::new(&job.options.xml);
        let mut trees = Trees::default();
        let edges = job.read(&mut reader, source, extent, &mut trees).ok()?;
        Some(Piece { trees, edges, remarks: reader.finish() })
    };
    let pieces: Option<Vec<Piece>> =
        cut(source, count)?.par_iter().enumerate().map(read_piece).collect();

    let mut pieces = pieces?.into_iter();
    let Piece { mut trees, mut remarks, .. } = pieces.next()?;
    for piece in pieces {
        if !fits_after(&trees, &piece.edges) {
            return None;
        }
        trees.append(piece.trees);
        remarks.append(piece.remarks);
        trees.check_size().ok()?;
    }
    trees.open.is_empty().then_some((trees, remarks))
}

/// Whether a piece's end tags close what is open in `trees`, with nothing outside the root.
fn fits_after(trees: &Trees, edges: &Edges) -> bool {
    let name = |&element: &u32| trees.element_names.text(trees.elements[element as usize].name);
    let closed = trees.open.iter().rev().map(name).take(edges.early_ends.len());
    closed.eq(&edges.early_ends)
        && (edges.early_ends.len() < trees.open.len() || !edges.goes_on)
        && trees.open.len() + edges.greatest_depth <= MAX_DEPTH
}
