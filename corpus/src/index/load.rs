//! Reads a collection's files, in parallel, into one set of trees.

use super::builder::Builder;
use super::tree::{Token, Trees};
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
}

pub(super) fn load(sources: &[Source], options: &LoadOptions) -> Result<Loaded> {
    // Where to cut depends on all the files before.
    let mut whole = if options.sequential || options.cut.is_some() || sources.len() < 2 {
        load_in_order(sources, options)?
    } else {
        let shares = shares(sources, rayon::current_num_threads());
        let parts: Vec<Result<Loaded>> =
            shares.par_iter().map(|share| load_in_order(share, options)).collect();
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

fn load_in_order(sources: &[Source], options: &LoadOptions) -> Result<Loaded> {
    let (mut trees, mut skipped) = (Trees::default(), Vec::new());
    let mut reader = xml::Reader::new(&options.xml);
    for source in sources {
        let left = options.cut.map(|cut| cut.saturating_sub(trees.bytes));
        if left == Some(0) {
            break;
        }
        let documents = trees.documents.len();
        let read = reader
            .read(source, &mut Builder::new(&mut trees, source.name(), options.regroup, left));
        match read {
            Ok(bytes) => trees.bytes += bytes,
            Err(error) if options.skip_bad => {
                trees.truncate(documents);
                skipped.push(error);
            }
            Err(error) => return Err(error),
        }
        trees.check_size().map_err(|cause| Error::new(source.name(), cause))?;
    }
    Ok(Loaded { trees, warnings: reader.into_warnings(), skipped })
}

fn drop_stop_words(trees: &mut Trees, stop_words: &[String]) {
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
