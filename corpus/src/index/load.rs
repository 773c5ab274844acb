//! Reads a collection's files, in parallel, into one set of trees.

use super::builder::Builder;
use super::excerpt::Selection;
use super::pieces;
use super::saved::SavedFrom;
use super::sieve::Sieve;
use super::tree::{Token, Trees};
use crate::xml::pieces::{Edges, Extent};
use crate::{Error, Result, Source, words, xml};
use rayon::prelude::*;

/// How to read a collection.
#[derive(Debug, Clone, Default)]
pub struct LoadOptions {
    /// Where DTDs and entities come from.
    pub xml: xml::Options,
    /// Words that keep their positions but get no postings.
    pub stop_words: Vec<String>,
    /// Deal the root's children into documents of about this many bytes.
    pub regroup: Option<u64>,
    /// Stop after about this many bytes, at the end of a child of the root.
    pub cut: Option<u64>,
    /// Leave out malformed files instead of failing.
    pub skip_bad: bool,
    /// Read on the calling thread alone.
    pub sequential: bool,
}

#[derive(Default)]
pub(super) struct Loaded {
    pub trees: Trees,
    pub warnings: Vec<String>,
    pub skipped: Vec<Error>,
    pub saved_from: Option<SavedFrom>,
}

/// What to make of each source: all of it, or an excerpt.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub options: &'a LoadOptions,
    pub selection: Option<&'a Selection>,
}

impl Job<'_> {
    /// Adds `source`, which is this `extent` of a document, to `trees`.
    pub fn read(
        self,
        reader: &mut xml::Reader,
        source: &Source,
        extent: Extent,
        trees: &mut Trees,
    ) -> Result<Edges> {
        let document = (extent != Extent::LaterPiece).then(|| source.name());
        let edges = match self.selection {
            Some(selection) => {
                reader.read(source, extent, &mut Sieve::new(trees, document, selection))?
            }
            None => {
                let LoadOptions { regroup, cut, .. } = *self.options;
                let left = cut.map(|cut| cut.saturating_sub(trees.bytes));
                reader.read(source, extent, &mut Builder::new(trees, document, regroup, left))?
            }
        };
        trees.bytes += edges.bytes;
        Ok(edges)
    }
}

pub(super) fn load(sources: &[Source], job: Job<'_>) -> Result<Loaded> {
    let options = job.options;
    // Where to cut depends on all the files before.
    let mut whole = if options.sequential || options.cut.is_some() || sources.len() < 2 {
        load_in_order(sources, job)?
    } else {
        let shares = shares(sources, rayon::current_num_threads());
        let parts: Vec<Result<Loaded>> =
            shares.par_iter().map(|share| load_in_order(share, job)).collect();
        let mut parts = parts.into_iter();
        let mut whole = parts.next().transpose()?.unwrap_or_default();
        for part in parts {
            let part = part?;
            whole.trees.append(part.trees);
            whole.trees.check_size().map_err(|cause| Error::new(sources[0].name(), cause))?;
            whole.warnings.extend(part.warnings);
            whole.skipped.extend(part.skipped);
        }
        whole
    };
    if whole.trees.documents.is_empty() && !whole.skipped.is_empty() {
        return Err(whole.skipped.swap_remove(0));
    }
    drop_stop_words(&mut whole.trees, &options.stop_words);
    Ok(whole)
}

/// Cuts `sources` into at most `count` runs of about the same size.
fn shares(mut sources: &[Source], count: usize) -> Vec<&[Source]> {
    let share = sources.iter().map(Source::bytes).sum::<u64>() / count as u64;
    let mut shares = Vec::new();
    while !sources.is_empty() {
        let mut bytes = 0;
        let full = sources.iter().position(|source| {
            bytes += source.bytes();
            bytes > share
        });
        let (first, rest) = sources.split_at(full.map_or(sources.len(), |last| last + 1));
        shares.push(first);
        sources = rest;
    }
    shares
}

fn load_in_order(sources: &[Source], job: Job<'_>) -> Result<Loaded> {
    let options = job.options;
    let mut trees = Trees::default();
    let mut skipped = Vec::new();
    let mut reader = xml::Reader::new(&options.xml);
    for source in sources {
        if options.cut.is_some_and(|cut| trees.bytes >= cut) {
            break;
        }
        let documents = trees.documents.len();
        if let Some((own, warnings)) = pieces::read(source, job, pieces::count(source, options)) {
            reader.add_warnings(warnings);
            if documents == 0 && skipped.is_empty() {
                trees = own;
            } else {
                trees.append(own);
            }
        } else if let Err(error) = job.read(&mut reader, source, Extent::Whole, &mut trees) {
            if !options.skip_bad {
                return Err(error);
            }
            trees.truncate(documents);
            skipped.push(error);
        }
        trees.check_size().map_err(|cause| Error::new(source.name(), cause))?;
    }
    Ok(Loaded { trees, warnings: reader.into_warnings(), skipped, saved_from: None })
}

pub(super) fn drop_stop_words(trees: &mut Trees, stop_words: &[String]) {
    if stop_words.is_empty() {
        return;
    }
    for (tokens, dictionary) in
        [(&mut trees.tokens, &trees.words), (&mut trees.value_tokens, &trees.value_words)]
    {
        let mut stopped = vec![false; dictionary.len()];
        for id in stop_words
            .iter()
            .flat_map(|text| words::split(text))
            .filter_map(|word| dictionary.find(&word))
        {
            stopped[id as usize] = true;
        }
        for token in
            tokens.iter_mut().filter(|token| token.word().is_some_and(|id| stopped[id as usize]))
        {
            *token = Token::STOP_WORD;
        }
    }
}
