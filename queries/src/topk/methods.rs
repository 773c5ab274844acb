//! Kaushik et al.'s Figures 6 to 8, and full evaluation.
//!
//! As in section 5.1, a document counts once for each access to it in each list. Figure 6 stops at
//! a bound equal to the kth score and Figure 7 only below it. All stop at equality here: Table 2's
//! k + 1 accesses show that the authors' code did.

use super::{Method, Ranked, RelevanceList, Scoring, SimplePath, TopK};
use crate::Result;
use crate::indexes::summary::ROOT;
use crate::nodes::zigzag_step;
use corpus::{DocId, Key, Posting};
use joins::cursor::{Entry, SliceCursor};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::Peekable;

/// The bits of a score, which order as the scores do; the document; and its matches.
type Candidate = (u64, Reverse<DocId>, Vec<Vec<Key>>);

/// The paper's `topKresults`, and the accesses that went into it.
struct Best {
    k: usize,
    scoring: Scoring,
    kept: BinaryHeap<Reverse<Candidate>>,
    accesses: u64,
}

impl Best {
    /// Whether nothing that scores at most `bound` could enter.
    fn excludes(&self, bound: f64) -> bool {
        self.kept.len() >= self.k
            && self.kept.peek().is_none_or(|least| bound.to_bits() <= least.0.0)
    }

    fn add(&mut self, doc: DocId, matches: Vec<Vec<Key>>) {
        joins::deadline::check_now_and_then();
        let score = self.scoring.score(matches.iter().map(Vec::len));
        if matches.iter().any(|keys| !keys.is_empty()) && !self.excludes(score) {
            self.kept.push(Reverse((score.to_bits(), Reverse(doc), matches)));
            if self.kept.len() > self.k {
                self.kept.pop();
            }
        }
    }
}

impl SimplePath {
    /// Joins the path's lists within one document.
    fn evaluate(&self, doc: DocId) -> Result<Vec<Key>> {
        let postings = |step: usize| &self.lists[step].postings[self.lists[step].rows_of(doc)];
        let mut reached: Vec<Posting> = postings(0).to_vec();
        reached.retain(|posting| !self.steps[0].is_child() || posting.level == 0);
        for step in 1..self.steps.len() {
            let mut above = SliceCursor::new(&reached);
            let mut below = SliceCursor::new(postings(step));
            let mut next = Vec::new();
            let found = |_: &Entry, d: &Entry| next.push(d.posting);
            zigzag_step(&mut above, &mut below, self.steps[step].is_child(), found)?;
            next.sort();
            next.dedup();
            reached = next;
        }
        Ok(reached.iter().map(Posting::key).collect())
    }

    fn result_list(&self) -> &RelevanceList {
        &self.lists[self.lists.len() - 1]
    }

    /// The documents that are in all of the lists, each list seeking to the furthest of the others.
    fn common_documents(&self, accesses: &mut u64) -> Vec<DocId> {
        let mut found = Vec::new();
        let mut target = DocId(1);
        let mut current = vec![DocId(0); self.lists.len()];
        loop {
            for (list, current) in self.lists.iter().zip(&mut current) {
                if *current < target {
                    let Some((doc, _)) = list.seek(target) else { return found };
                    *current = doc;
                    target = doc;
                    *accesses += 1;
                }
            }
            if current.iter().all(|&doc| doc == target) {
                found.push(target);
                target = DocId(target.0 + 1);
            }
        }
    }
}

/// A chained scan of a relevance list, a document at a time.
struct Chained<'a, I: Iterator<Item = u32>> {
    list: &'a RelevanceList,
    rows: Peekable<I>,
}

impl<I: Iterator<Item = u32>> Chained<'_, I> {
    /// The next document with a match, and the frequency in it of the list's term.
    fn peek(&mut self) -> Option<(DocId, usize)> {
        let row = *self.rows.peek()? as usize;
        let frequency = self.list.by_relevance[self.list.places[row] as usize].len();
        Some((self.list.postings[row].doc, frequency))
    }

    fn take(&mut self, doc: DocId) -> Vec<Key> {
        let postings = &self.list.postings;
        let rows =
            std::iter::from_fn(|| self.rows.next_if(|&row| postings[row as usize].doc == doc));
        rows.map(|row| postings[row as usize].key()).collect()
    }
}

impl TopK<'_> {
    /// The top documents, best first, and the number of document accesses made.
    pub fn run(&mut self) -> Result<(Vec<Ranked>, u64)> {
        let mut best =
            Best { k: self.k, scoring: self.scoring, kept: BinaryHeap::new(), accesses: 0 };
        match self.method {
            Method::Full => self.full(&mut best)?,
            Method::Skipping => self.skipping(&mut best)?,
            Method::Threshold => self.compute_top_k(&self.paths[0], &mut best)?,
            Method::Indexed => self.compute_top_k_with_sindex(&self.paths[0], &mut best),
            Method::Bag => self.compute_top_k_bag(&mut best),
        }
        let kept = best.kept.into_sorted_vec().into_iter();
        let ranked = kept.map(|Reverse((score, Reverse(doc), matches))| Ranked {
            doc,
            score: f64::from_bits(score),
            matches,
        });
        Ok((ranked.collect(), best.accesses))
    }

    fn full(&mut self, best: &mut Best) -> Result<()> {
        let lists = self.paths.iter().flat_map(|path| &path.lists);
        best.accesses = lists.map(|list| list.by_relevance.len() as u64).sum();
        let results = self.plans.iter_mut().map(|plan| plan.run()).collect::<Result<Vec<_>>>()?;
        let mut left: Vec<&[Key]> = results.iter().map(Vec::as_slice).collect();
        let mut own = left.clone();
        while let Some(doc) = left.iter().filter_map(|keys| Some(keys.first()?.doc())).min() {
            for (own, left) in own.iter_mut().zip(&mut left) {
                (*own, *left) =
                    left.split_at(left.iter().take_while(|key| key.doc() == doc).count());
            }
            if !best.excludes(self.scoring.score(own.iter().map(|keys| keys.len()))) {
                best.add(doc, own.iter().map(|keys| keys.to_vec()).collect());
            }
        }
        Ok(())
    }

    fn skipping(&self, best: &mut Best) -> Result<()> {
        let each: Vec<Vec<DocId>> =
            self.paths.iter().map(|path| path.common_documents(&mut best.accesses)).collect();
        let mut documents = each.concat();
        documents.sort();
        documents.dedup();
        for doc in documents {
            let evaluate = |(path, own): (&SimplePath, &Vec<DocId>)| {
                own.binary_search(&doc).map_or(Ok(Vec::new()), |_| path.evaluate(doc))
            };
            best.add(doc, self.paths.iter().zip(&each).map(evaluate).collect::<Result<_>>()?);
        }
        Ok(())
    }

    /// Figure 6, for a path of any length.
    fn compute_top_k(&self, path: &SimplePath, best: &mut Best) -> Result<()> {
        let shortest = path.lists.iter().map(|list| list.by_relevance.len()).min().unwrap_or(0);
        let mut evaluated = FxHashSet::default();
        // Step 5: while every list has more documents.
        for place in 0..shortest {
            // Steps 6 and 13: the next document of each list, the result's list first.
            for (list, turn) in path.lists.iter().rev().zip(0..) {
                let rows = list.by_relevance[place].clone();
                best.accesses += 1;
                // Steps 7 and 8: no later document has more matches than this one has postings.
                if turn == 0 && best.excludes(self.scoring.score([rows.len()])) {
                    return Ok(());
                }
                // Steps 9 to 12 and 14 to 19, with a random access to each other list.
                let doc = list.postings[rows.start].doc;
                if evaluated.insert(doc) {
                    best.accesses += path.lists.len() as u64 - 1;
                    best.add(doc, vec![path.evaluate(doc)?]);
                }
            }
        }
        Ok(())
    }

    /// Figure 7, steps 2 to 8.
    fn ids(&self, path: &SimplePath) -> Vec<u32> {
        self.one_index.evaluate(self.index, ROOT, &path.steps)
    }

    /// Figure 7.
    fn compute_top_k_with_sindex(&self, path: &SimplePath, best: &mut Best) {
        let list = path.result_list();
        let mut scan = Chained { list, rows: list.chains.scan(&self.ids(path)).peekable() };
        // Steps 11 and 12: the chains lead to the next document with a match.
        while let Some((doc, frequency)) = scan.peek() {
            best.accesses += 1;
            // Steps 13 and 14.
            if best.excludes(self.scoring.score([frequency])) {
                break;
            }
            // Steps 15 to 19.
            best.add(doc, vec![scan.take(doc)]);
        }
    }

    /// Figure 8, for any number of paths.
    fn compute_top_k_bag(&self, best: &mut Best) {
        // Steps 1 to 3.
        let mut ids: Vec<Vec<u32>> = self.paths.iter().map(|path| self.ids(path)).collect();
        ids.iter_mut().for_each(|ids| ids.sort_unstable());
        let lists = || self.paths.iter().map(SimplePath::result_list).zip(&ids);
        let mut scans: Vec<_> = lists()
            .map(|(list, ids)| Chained { list, rows: list.chains.scan(ids).peekable() })
            .collect();
        let mut evaluated = FxHashSet::default();
        loop {
            // Steps 7 to 10: the next document of each list, and its relevance there.
            let heads: Vec<Option<(DocId, usize)>> = scans.iter_mut().map(Chained::peek).collect();
            best.accesses += heads.iter().flatten().count() as u64;
            let bound = self.scoring.score(heads.iter().map(|head| head.map_or(0, |head| head.1)));
            // Steps 6, 11 and 12.
            if heads.iter().all(Option::is_none) || best.excludes(bound) {
                return;
            }
            // Steps 13 to 19, with a random access to each other list.
            for (scan, head) in scans.iter_mut().zip(heads) {
                let Some((doc, _)) = head else { continue };
                scan.take(doc);
                if evaluated.insert(doc) {
                    best.accesses += self.paths.len() as u64 - 1;
                    let matches = lists().map(|(list, ids)| {
                        let rows = list
                            .rows_of(doc)
                            .filter(|&row| ids.binary_search(&list.ids[row]).is_ok());
                        rows.map(|row| list.postings[row].key()).collect()
                    });
                    best.add(doc, matches.collect());
                }
            }
        }
    }
}
