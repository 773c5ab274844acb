//! Reads a collection's files, in parallel, into one set of trees.

use super::builder::Builder;
use super::excerpt::Selection;
use super::names::make_xml_names;
use super::pieces;
use super::saved::SavedFrom;
use super::sieve::Sieve;
use super::strings::Origin;
use super::tree::{Token, Trees};
use crate::source::Allowance;
use crate::xml::Remarks;
use crate::xml::pieces::{Edges, Extent};
use crate::{Error, Result, Source, TableRules, words, xml};
use rayon::prelude::*;
use std::ops::ControlFlow;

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
    /// Read a saved index although its XML has changed.
    pub allows_stale: bool,
    /// Read on the calling thread alone.
    pub sequential: bool,
}

#[derive(Default)]
pub(super) struct Loaded {
    pub trees: Trees,
    pub remarks: Remarks,
    pub saved_from: Option<SavedFrom>,
    /// What gives the same trees when read again, if anything does.
    pub origin: Option<Origin>,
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
        let edges = match self.selection {
            Some(selection) => reader.read(source, extent, &mut Sieve::new(trees, selection))?,
            None => {
                let LoadOptions { regroup, cut, .. } = *self.options;
                let left = cut.map(|cut| cut.saturating_sub(trees.bytes));
                reader.read(source, extent, &mut Builder::new(trees, regroup, left))?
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
        load_in_order(sources, job, Trees::default())?
    } else {
        let shares = shares(sources, rayon::current_num_threads());
        let parts: Vec<Result<Loaded>> =
            shares.par_iter().map(|share| load_in_order(share, job, Trees::default())).collect();
        let mut parts = parts.into_iter();
        let mut whole = parts.next().transpose()?.unwrap_or_default();
        for part in parts {
            let part = part?;
            whole.trees.append(part.trees);
            whole.trees.check_size().map_err(|cause| Error::new(sources[0].name(), cause))?;
            whole.remarks.append(part.remarks);
        }
        whole
    };
    if whole.trees.documents.is_empty() && !whole.remarks.skipped.is_empty() {
        return Err(whole.remarks.skipped.swap_remove(0));
    }
    if whole.remarks.has_table {
        whole.remarks.notes.extend(make_xml_names(&mut whole.trees.element_names));
    } else if sources.iter().any(|source| source.rules.table != TableRules::default()) {
        let idle = "--columns, --null and --encoding are for node tables, and there is none";
        whole.remarks.warn(idle.into());
    }
    if let Some(file) = &whole.remarks.first_include {
        let note = format!("{file}: XInclude is not followed; `xmllint --xinclude` expands it");
        whole.remarks.notes.push(note);
    }
    if let Some(cut) = options.cut.filter(|&cut| whole.trees.bytes > cut.saturating_add(cut / 4)) {
        let [asked, read] = [cut, whole.trees.bytes].map(|bytes| bytes as f64 / 1e6);
        let why = "a file is cut only between the children of its root";
        whole
            .remarks
            .warnings
            .insert(0, format!("the cut at {asked} MB came after {read:.1} MB, since {why}"));
    }
    drop_stop_words(&mut whole.trees, &options.stop_words);
    whole.origin = Some(Origin::new(sources, job));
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

/// Adds `sources` to `trees`, one after another.
pub(super) fn load_in_order(sources: &[Source], job: Job<'_>, trees: Trees) -> Result<Loaded> {
    let mut loader = Loader { job, reader: xml::Reader::new(&job.options.xml), trees };
    // Many small files must not each expand as far as one may.
    let mut allowance = Allowance::new();
    let mut stored = 0;
    for source in sources {
        let before = loader.trees.bytes;
        if loader.is_cut() {
            break;
        }
        loader.reader.remarks.notes.extend(source.notes.iter().cloned());

        match source.each_file(&mut |file| loader.add(file)) {
            Ok(note) => loader.reader.remarks.notes.extend(note),
            // The files of a damaged archive are kept as far as they could be read.
            Err(error) => loader.skip(source, error)?,
        }
        stored += source.bytes();
        // UTF-16 and one-byte encodings grow by up to three times without being compressed.
        let spent = allowance.spend(
            stored,
            (loader.trees.bytes - before).saturating_sub(3 * source.bytes()),
            &source.rules,
        );
        spent.map_err(|error| Error::of_reading(source.name(), &error))?;
    }
    let Loader { reader, trees, .. } = loader;
    Ok(Loaded { trees, remarks: reader.finish(), ..Loaded::default() })
}

struct Loader<'a> {
    job: Job<'a>,
    reader: xml::Reader,
    trees: Trees,
}

impl Loader<'_> {
    fn is_cut(&self) -> bool {
        self.job.options.cut.is_some_and(|cut| self.trees.bytes >= cut)
    }

    /// Notes that `file` is left out, if it may be.
    fn skip(&mut self, file: &Source, error: Error) -> Result<()> {
        let is_malformed = !error.is_too_large && !file.is_saved_index();
        if !(file.rules.skip_bad && is_malformed) || self.trees.check_size().is_err() {
            return Err(error);
        }
        self.reader.remarks.skipped.push(error);
        Ok(())
    }

    /// Returns the bytes of XML in `file`, unless no more are wanted.
    fn add(&mut self, file: &Source) -> Result<ControlFlow<(), u64>> {
        let documents = self.trees.documents.len();
        let bytes = self.trees.bytes;
        let count = pieces::count(file, self.job.options);
        if let Some((trees, remarks)) = pieces::read(file, self.job, count) {
            self.reader.remarks.append(remarks);
            if documents == 0 && self.reader.remarks.skipped.is_empty() {
                self.trees = trees;
            } else {
                self.trees.append(trees);
            }
        } else if let Err(mut error) =
            self.job.read(&mut self.reader, file, Extent::Whole, &mut self.trees)
        {
            if file.rules.skip_bad
                && self.job.options.regroup.is_none()
                && self.trees.documents.len() > documents + 1
            {
                error.cause += "; the file's other documents are left out with it";
            }
            self.trees.truncate(documents);
            self.skip(file, error)?;
        }
        self.trees.check_size().map_err(|cause| Error::new(file.name(), cause))?;
        Ok(if self.is_cut() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(self.trees.bytes - bytes)
        })
    }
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
