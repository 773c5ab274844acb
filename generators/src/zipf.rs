//! Zhang et al.'s generator (section 3.1.2): a random template tree, filled in for each document.
//!
//! Element `e<r>` has rank `r`. Each occurrence falls to a random occurrence of its parent in the
//! template, and each word to a random element. `doc`, `head` and `body` occur once a document, as
//! the elements of the paper's QG1 and QG4 do; the template hangs under `body`.

use crate::vocabulary::{MAX_WORDS, sampler, spelling, zipf_shares};
use crate::writer::Writer;
use crate::{Random, Result, Size, require};
use serde::{Deserialize, Serialize};

/// Table 1's collection, which other sizes are scaled from: bytes, elements and words.
const PAPER: [f64; 3] = [200e6, 4_999_500.0, 20e6];
const SINGLETONS: u64 = 3;

/// The parameters of Zipfian documents. The defaults are the paper's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ZipfRecipe {
    /// The size of the collection.
    pub size: Size,
    /// The number of documents.
    pub documents: u64,
    /// The most element names. Small documents have room for fewer.
    pub names: u64,
    /// The number of different words.
    pub vocabulary: u64,
    /// Zipf's exponent for elements.
    pub element_skew: f64,
    /// Zipf's exponent for words.
    pub word_skew: f64,
    /// Draw each element and word independently, instead of meeting exact quotas.
    pub sample: bool,
}

impl Default for ZipfRecipe {
    fn default() -> ZipfRecipe {
        ZipfRecipe {
            size: Size(200_000_000),
            documents: 50,
            names: 715,
            vocabulary: 100_000,
            element_skew: 1.5,
            word_skew: 1.0,
            sample: false,
        }
    }
}

/// Whole numbers that add up to `total`, by largest remainders.
fn quotas(total: u64, shares: &[f64]) -> Vec<u64> {
    let exact = |rank: usize| shares[rank] * total as f64;
    let mut quotas: Vec<u64> = (0..shares.len()).map(|rank| exact(rank) as u64).collect();
    let mut ranks: Vec<usize> = (0..shares.len()).collect();
    ranks.sort_by(|&a, &b| exact(b).fract().total_cmp(&exact(a).fract()));
    let short = total.saturating_sub(quotas.iter().sum());
    ranks.into_iter().take(short as usize).for_each(|rank| quotas[rank] += 1);
    quotas
}

/// Draws without replacement, from a binary tree of how many are left.
struct Urn(Vec<u64>);

impl Urn {
    fn new(counts: &[u64]) -> Urn {
        let leaves = counts.len().next_power_of_two();
        let mut tree = vec![0; 2 * leaves];
        tree[leaves..leaves + counts.len()].copy_from_slice(counts);
        (1..leaves).rev().for_each(|node| tree[node] = tree[2 * node] + tree[2 * node + 1]);
        Urn(tree)
    }

    fn draw(&mut self, random: &mut Random) -> usize {
        let (mut node, mut ticket, leaves) = (1, random.below(self.0[1]), self.0.len() / 2);
        while node < leaves {
            self.0[node] -= 1;
            let left = self.0[2 * node];
            (node, ticket) =
                if ticket < left { (2 * node, ticket) } else { (2 * node + 1, ticket - left) };
        }
        self.0[node] -= 1;
        node - leaves
    }
}

/// The names by rank, then `body`, `head` and `doc`, each with its children.
struct Template {
    names: Vec<String>,
    children: Vec<Vec<usize>>,
}

impl Template {
    fn new(ranks: usize, random: &mut Random) -> Template {
        let names = (1..=ranks)
            .map(|rank| format!("e{rank}"))
            .chain(["body", "head", "doc"].map(String::from))
            .collect();
        let (mut order, mut placed): (Vec<usize>, _) = ((0..ranks).collect(), vec![ranks]);
        let mut children = vec![Vec::new(); ranks + 3];
        children[ranks + 2] = vec![ranks + 1, ranks];
        random.shuffle(&mut order);
        for name in order {
            children[*random.pick(&placed)].push(name);
            placed.push(name);
        }
        Template { names, children }
    }
}

/// What is left to write of one document.
struct Filling<'a, W> {
    template: &'a Template,
    /// By name: the occurrences not yet given a parent, and those not yet opened.
    unplaced: Vec<u64>,
    unopened: Vec<u64>,
    elements: u64,
    words: u64,
    write_word: &'a mut W,
}

impl<W: FnMut(&mut Random, &mut Writer<'_>)> Filling<'_, W> {
    fn element(&mut self, name: usize, random: &mut Random, out: &mut Writer<'_>) {
        let (template, holders) = (self.template, self.unopened[name]);
        let words = random.deal(&mut self.words, self.elements);
        (self.unopened[name], self.elements) = (holders - 1, self.elements - 1);
        out.open(&template.names[name]);
        (0..words).for_each(|_| (self.write_word)(random, out));
        for &child in &template.children[name] {
            (0..random.deal(&mut self.unplaced[child], holders))
                .for_each(|_| self.element(child, random, out));
        }
        out.close(&template.names[name]);
    }
}

impl ZipfRecipe {
    pub(crate) fn generate(&self, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
        require(
            (1..=MAX_WORDS).contains(&self.vocabulary),
            "the vocabulary has 1 to 1000000 words",
        )?;
        require((4..=100_000).contains(&self.names), "there are 4 to 100000 element names")?;
        require(
            [self.element_skew, self.word_skew].iter().all(|skew| (0.0..=10.0).contains(skew)),
            "a skew is from 0 to 10",
        )?;
        let [elements, words] = [PAPER[1], PAPER[2]]
            .map(|count| (count * self.size.0 as f64 / PAPER[0]).round() as u64);
        let documents = out.documents(self.documents.min(elements / 8));
        let ranked = (elements / documents).saturating_sub(SINGLETONS).max(1);
        // A name that never occurs would take its whole subtree with it.
        let mut element_shares = zipf_shares(self.names - SINGLETONS, self.element_skew);
        let ranks = element_shares.partition_point(|share| share * ranked as f64 >= 1.0).max(1);
        element_shares = zipf_shares(ranks as u64, self.element_skew);
        let template = Template::new(ranks, random);

        let word_shares = zipf_shares(self.vocabulary, self.word_skew);
        let spellings: Vec<String> = (1..=self.vocabulary).map(spelling).collect();
        let (mut urn, word_ranks) = (Urn::new(&quotas(words, &word_shares)), sampler(word_shares)?);
        let mut write_word = |random: &mut Random, out: &mut Writer<'_>| {
            out.word(
                &spellings[if self.sample { random.sample(&word_ranks) } else { urn.draw(random) }],
            );
        };
        let element_ranks = sampler(element_shares.clone())?;
        for document in 0..documents {
            let mut counts =
                if self.sample { vec![0; ranks] } else { quotas(ranked, &element_shares) };
            (0..if self.sample { ranked } else { 0 })
                .for_each(|_| counts[random.sample(&element_ranks)] += 1);
            counts = counts
                .into_iter()
                .map(|count| count.max(1))
                .chain([1; SINGLETONS as usize])
                .collect();
            let mut filling = Filling {
                template: &template,
                elements: counts.iter().sum(),
                unplaced: counts.clone(),
                unopened: counts,
                words: words / documents + u64::from(document < words % documents),
                write_word: &mut write_word,
            };
            out.document(|out| filling.element(ranks + 2, random, out))?;
        }
        Ok(())
    }
}
