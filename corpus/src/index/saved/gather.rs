//! Reads the selected lists of a saved index, and finds the elements that an excerpt must keep.

use super::catalogue::{Catalogue, OpenTerms};
use super::column::Numbers;
use super::file::{Checked, SavedFile, require};
use crate::index::tree::Trees;
use crate::suggest::nearest;
use crate::{Selection, Term};

/// A word's position, and its number in the excerpt.
pub(super) type Word = (u32, u32);

/// What an excerpt keeps, each in document order.
pub(super) struct Gathered<'a> {
    pub elements: Marks<'a>,
    pub attributes: Vec<u32>,
    pub words: Vec<Word>,
    pub value_words: Vec<Word>,
}

/// A set of elements that has the ancestors of each.
pub(super) struct Marks<'a> {
    bits: Vec<u64>,
    to_parent: Numbers<'a>,
}

impl Marks<'_> {
    #[inline]
    fn mark(&mut self, mut element: u32) -> Checked<()> {
        require(element < self.to_parent.len(), "a list names an element that does not exist")?;
        // A root is its own parent here, so the climb ends there at the latest.
        while self.bits[element as usize / 64] & 1 << (element % 64) == 0 {
            self.bits[element as usize / 64] |= 1 << (element % 64);
            element = element.saturating_sub(self.to_parent.get(element)?);
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.bits.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.bits.iter().enumerate().flat_map(|(nth, &word)| {
            let without_lowest = |&left: &u64| Some(left & (left - 1)).filter(|&left| left != 0);
            std::iter::successors(Some(word).filter(|&word| word != 0), without_lowest)
                .map(move |left| nth as u32 * 64 + left.trailing_zeros())
        })
    }
}

/// Gathers what is selected, and puts the selected words in the dictionaries of `trees`.
pub(super) fn gather<'a>(
    file: &'a SavedFile,
    catalogue: &Catalogue,
    selection: &Selection,
    trees: &mut Trees,
) -> Checked<Gathered<'a>> {
    let to_parent = catalogue.elements.to_parent.open(file)?;
    let mut elements = Marks { bits: vec![0; to_parent.len().div_ceil(64) as usize], to_parent };
    let mut attributes = Vec::new();
    let mut words = Vec::new();
    let mut value_words = Vec::new();
    let mut value_begins = catalogue.attributes.begin.open(file)?;

    for term in with_nearest_terms(file, catalogue, &selection.terms)? {
        let Some((mut terms, text)) = terms_of(file, catalogue, &term)? else { continue };
        let Some(number) = terms.find(text)? else { continue };
        let mut entries = Vec::new();
        terms.each_entry(number, |entry| {
            entries.push(entry);
            Ok(())
        })?;
        match &term {
            Term::Element(_) | Term::AnyElement => {
                entries.into_iter().try_for_each(|element| elements.mark(element))?;
            }
            Term::Attribute(_) | Term::Value(_) => attributes.extend(entries),
            Term::Word(_) => {
                let word = trees.words.intern(text);
                words.extend(entries.into_iter().map(|position| (position, word)));
            }
            Term::ValueWord(_) => {
                // One attribute with the word is kept in any case, to show that it occurs.
                if let Some(&first) = entries.first() {
                    attributes.push(value_begins.first_above(first, 0)?.saturating_sub(1));
                }
                let word = trees.value_words.intern(text);
                value_words.extend(entries.into_iter().map(|position| (position, word)));
            }
        }
    }
    // These sorts merge the runs that they find.
    attributes.sort();
    attributes.dedup();
    for words in [&mut words, &mut value_words] {
        words.sort();
        words.dedup();
    }

    if selection.has_every_element() {
        (0..elements.to_parent.len()).try_for_each(|element| elements.mark(element))?;
    }
    let mut roots = catalogue.roots.open(file)?;
    (0..roots.len()).try_for_each(|document| elements.mark(roots.get(document)?))?;
    let mut owners = catalogue.attributes.owner.open(file)?;
    attributes.iter().try_for_each(|&attribute| elements.mark(owners.get(attribute)?))?;
    // A word's parent is the last element to begin before it, or an ancestor of that one.
    let mut begins = catalogue.elements.begin.open(file)?;
    let mut next = 0;
    for &(position, _) in &words {
        next = begins.first_above(position, next)?;
        elements.mark(next.saturating_sub(1))?;
    }
    Ok(Gathered { elements, attributes, words, value_words })
}

/// The dictionary that `term` belongs in, and its text. `*` has neither.
fn terms_of<'a, 't>(
    file: &'a SavedFile,
    catalogue: &Catalogue,
    term: &'t Term,
) -> Checked<Option<(OpenTerms<'a>, &'t str)>> {
    let (terms, text) = match term {
        Term::AnyElement => return Ok(None),
        Term::Element(name) => (&catalogue.element_names, name),
        Term::Attribute(name) | Term::Value(name) => (&catalogue.attribute_names, name),
        Term::Word(word) => (&catalogue.words, word),
        Term::ValueWord(word) => (&catalogue.value_words, word),
    };
    Ok(Some((terms.open(file)?, text)))
}

/// `selected`, their look-alikes, and what [`Index::hint`](crate::Index::hint) offers for those that do not occur.
fn with_nearest_terms(
    file: &SavedFile,
    catalogue: &Catalogue,
    selected: &[Term],
) -> Checked<Vec<Term>> {
    let mut all = Vec::new();
    for term in selected {
        if all.contains(term) {
            continue;
        }
        all.push(term.clone());
        let Some((mut terms, text)) = terms_of(file, catalogue, term)? else { continue };
        if terms.find(text)?.map(|number| terms.occurs(number)).transpose()? == Some(true) {
            continue;
        }
        let mut candidates = Vec::new();
        for number in 0..terms.len() {
            if terms.occurs(number)? {
                candidates.push(terms.text(number)?);
            }
        }
        let near = nearest(text, candidates.iter().map(AsRef::as_ref)).map(String::from);
        all.extend(match term {
            Term::Element(_) | Term::AnyElement => {
                Some(near.map_or(Term::Word(text.to_lowercase()), Term::Element))
            }
            Term::Attribute(_) | Term::Value(_) => near.map(Term::Attribute),
            Term::Word(_) => near.map(Term::Word),
            Term::ValueWord(_) => near.map(Term::ValueWord),
        });
    }
    all.extend(selected.iter().flat_map(Term::look_alikes));
    Ok(all)
}
