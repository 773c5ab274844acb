//! A stand-in for the DBLP of 2001, after Zhang et al.'s Table 1: at 53 MB, about 141,000 records
//! with 1.6 million elements of 600 names and 3.7 million words, in documents of 93 KB.

use super::fill;
use crate::vocabulary::{Vocabulary, sampler, zipf_shares};
use crate::writer::Writer;
use crate::{Random, Result};

fn field(out: &mut Writer<'_>, name: &str, text: impl std::fmt::Display) {
    out.raw("\n  ");
    out.leaf(name, text);
}

pub(crate) fn bibliography(bytes: u64, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
    let words = Vocabulary::new(0, 90_000)?.with(5, "database").with(40, "query");
    let names = Vocabulary::new(90_000, 200_000)?.with(30, "smith");
    let (venues, rare_fields) = (Vocabulary::new(290_000, 1500)?, sampler(zipf_shares(585, 1.0))?);
    let (mut venue, mut year, mut number) = (String::new(), 0, 0);
    fill(out, "dblp", bytes, 93_000, |out| {
        // Records come volume by volume.
        if number == 0 || random.chance(0.02) {
            (venue, year) = (venues.word(random).into(), 2001 - random.count(7.0).min(40));
        }
        number += 1;
        let (kind, published_in) =
            if venue.len() == 6 { ("article", "journal") } else { ("inproceedings", "booktitle") };
        out.element(kind, |out| {
            field(out, "key", format!("k{}", number % 20_000));
            (0..=random.count(1.04)).for_each(|_| field(out, "author", names.text(random, 2, 2)));
            field(out, "title", words.text(random, 6, 14));
            let page = random.between(1, 600);
            field(out, "pages", format!("{page}-{}", page + random.between(1, 20)));
            field(out, "year", year);
            field(out, published_in, &venue);
            field(out, "url", format!("db/{venue}/{year}"));
            if random.chance(0.4) {
                field(out, "volume", year % 40 + 1);
                field(out, "number", random.between(1, 6));
            }
            if random.chance(0.06) {
                (0..random.between(5, 30))
                    .for_each(|_| field(out, "cite", format!("k{}", random.below(20_000))));
            }
            if random.chance(0.4) {
                let (rank, vocabulary) = (
                    random.sample(&rare_fields) + 1,
                    if random.chance(0.5) { &names } else { &words },
                );
                field(out, &format!("field{rank}"), vocabulary.text(random, 1, 3));
            }
        });
    })
}
