//! Auction data with the structure and proportions of XMark (Schmidt et al., VLDB 2002).
//!
//! The text is made up. The values that Kaushik et al.'s Table 1 asks for occur about as often as
//! in XMark's own output.

use crate::vocabulary::Vocabulary;
use crate::writer::Writer;
use crate::{Random, Result};

/// XMark's scale factor 1.
const FACTOR_BYTES: f64 = 117e6;
const REGIONS: [(&str, f64); 6] = [
    ("africa", 550.0),
    ("asia", 2000.0),
    ("australia", 2200.0),
    ("europe", 6000.0),
    ("namerica", 10_000.0),
    ("samerica", 1000.0),
];

struct Auctions<'a> {
    random: &'a mut Random,
    words: Vocabulary,
    names: Vocabulary,
    items: u64,
    people: u64,
    categories: u64,
    open_auctions: u64,
}

pub(crate) fn generate(bytes: u64, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
    let scaled = |count: f64| ((count * bytes as f64 / FACTOR_BYTES).round() as u64).max(1);
    let mut site = Auctions {
        random,
        words: Vocabulary::new(0, 17_000)?.with(800, "attires").with(60, "gold"),
        names: Vocabulary::new(17_000, 15_000)?,
        items: 0,
        people: scaled(25_500.0),
        categories: scaled(1000.0),
        open_auctions: scaled(12_000.0),
    };
    out.document(|out| {
        out.element("site", |out| {
            out.element("regions", |out| {
                for (region, items) in REGIONS {
                    out.element(region, |out| (0..scaled(items)).for_each(|_| site.item(out)));
                }
            });
            out.element("categories", |out| {
                (0..site.categories).for_each(|id| site.category(id, out))
            });
            out.element("catgraph", |out| {
                for _ in 0..site.categories {
                    let [from, to] = [(); 2].map(|()| site.random.below(site.categories));
                    out.empty(&format!("edge from=\"category{from}\" to=\"category{to}\""));
                }
            });
            out.element("people", |out| (0..site.people).for_each(|id| site.person(id, out)));
            out.element("open_auctions", |out| {
                (0..site.open_auctions).for_each(|id| site.open_auction(id, out))
            });
            out.element("closed_auctions", |out| {
                (0..scaled(9750.0)).for_each(|_| site.closed_auction(out))
            });
        })
    })
}

impl Auctions<'_> {
    fn reference(&mut self, element: &str, kind: &str, count: u64, out: &mut Writer<'_>) {
        out.empty(&format!("{element} {kind}=\"{kind}{}\"", self.random.below(count)));
    }

    fn one_of(&mut self, element: &str, values: &[&str], out: &mut Writer<'_>) {
        out.leaf(element, self.random.pick(values));
    }

    fn named(&mut self, element: &str, words: u64, out: &mut Writer<'_>) {
        out.leaf(element, self.names.text(self.random, words, words));
    }

    fn number(&mut self, element: &str, low: u64, high: u64, out: &mut Writer<'_>) {
        out.leaf(element, self.random.between(low, high));
    }

    fn price(&mut self, element: &str, out: &mut Writer<'_>) {
        out.leaf(element, format!("{}.{:02}", self.random.count(100.0), self.random.below(100)));
    }

    fn date(&mut self, element: &str, out: &mut Writer<'_>) {
        let [month, day, year] =
            [(1, 12), (1, 28), (1998, 2001)].map(|(low, high)| self.random.between(low, high));
        out.leaf(element, format!("{month:02}/{day:02}/{year}"));
    }

    /// Writes an optional part, half of the time.
    fn maybe(&mut self, part: impl FnOnce(&mut Self)) {
        if self.random.chance(0.5) {
            part(self);
        }
    }

    fn run_of_words(&mut self, mean: f64, out: &mut Writer<'_>) {
        (0..=self.random.count(mean - 1.0)).for_each(|_| out.word(self.words.word(self.random)));
    }

    fn text(&mut self, out: &mut Writer<'_>) {
        const MARKS: [&str; 3] = ["bold", "keyword", "emph"];
        out.element("text", |out| {
            self.run_of_words(29.0, out);
            for _ in 0..self.random.count(1.76) {
                let mark = self.random.below(3) as usize;
                out.element(MARKS[mark], |out| {
                    self.run_of_words(5.5, out);
                    if self.random.chance(0.13) {
                        out.element(
                            MARKS[(mark + self.random.between(1, 2) as usize) % 3],
                            |out| self.run_of_words(5.5, out),
                        );
                    }
                });
                self.run_of_words(29.0, out);
            }
        });
    }

    fn parlist(&mut self, nested: bool, out: &mut Writer<'_>) {
        out.element("parlist", |out| {
            for _ in 0..2 + self.random.count(0.9) {
                out.element("listitem", |out| {
                    if !nested && self.random.chance(0.183) {
                        self.parlist(true, out)
                    } else {
                        self.text(out)
                    }
                });
            }
        });
    }

    fn description(&mut self, out: &mut Writer<'_>) {
        out.element("description", |out| {
            if self.random.chance(0.306) { self.parlist(false, out) } else { self.text(out) }
        });
    }

    fn item(&mut self, out: &mut Writer<'_>) {
        let featured = if self.random.chance(0.1) { " featured=\"yes\"" } else { "" };
        self.items += 1;
        out.element(&format!("item id=\"item{}\"{featured}", self.items - 1), |out| {
            self.named("location", 2, out);
            self.number("quantity", 1, 2, out);
            out.leaf("name", self.words.text(self.random, 1, 4));
            self.one_of(
                "payment",
                &["Cash", "Creditcard", "Money order, Creditcard", "Personal Check, Cash"],
                out,
            );
            self.description(out);
            self.one_of(
                "shipping",
                &[
                    "Ships to any country for a fixed charge",
                    "Ships only at home, and the buyer pays for it",
                ],
                out,
            );
            (0..=self.random.count(2.7))
                .for_each(|_| self.reference("incategory", "category", self.categories, out));
            out.element("mailbox", |out| {
                for _ in 0..self.random.count(0.96) {
                    out.element("mail", |out| {
                        self.named("from", 5, out);
                        self.named("to", 5, out);
                        self.date("date", out);
                        self.text(out);
                    });
                }
            });
        });
    }

    fn category(&mut self, id: u64, out: &mut Writer<'_>) {
        out.element(&format!("category id=\"category{id}\""), |out| {
            out.leaf("name", self.words.text(self.random, 1, 4));
            self.description(out);
        });
    }

    fn person(&mut self, id: u64, out: &mut Writer<'_>) {
        out.element(&format!("person id=\"person{id}\""), |out| {
            self.named("name", 2, out);
            self.named("emailaddress", 4, out);
            self.maybe(|site| site.number("phone", 10_000_000_000, 99_999_999_999, out));
            self.maybe(|site| {
                out.element("address", |out| {
                    [("street", 2), ("city", 1), ("country", 2)]
                        .into_iter()
                        .for_each(|(part, words)| site.named(part, words, out));
                    site.maybe(|site| site.named("province", 1, out));
                    site.number("zipcode", 3, 40, out);
                })
            });
            self.maybe(|site| site.named("homepage", 4, out));
            self.maybe(|site| {
                out.leaf(
                    "creditcard",
                    [(); 4].map(|()| site.random.between(1000, 9999).to_string()).join(" "),
                )
            });
            self.maybe(|site| site.profile(out));
            self.maybe(|site| {
                out.element("watches", |out| {
                    (0..site.random.count(4.0)).for_each(|_| {
                        site.reference("watch", "open_auction", site.open_auctions, out)
                    })
                })
            });
        });
    }

    fn profile(&mut self, out: &mut Writer<'_>) {
        out.element(
            &format!("profile income=\"{}.00\"", self.random.between(9876, 99_999)),
            |out| {
                (0..self.random.count(3.0))
                    .for_each(|_| self.reference("interest", "category", self.categories, out));
                self.maybe(|site| {
                    site.one_of(
                        "education",
                        &["High School", "College", "Graduate School", "Other"],
                        out,
                    )
                });
                self.maybe(|site| site.one_of("gender", &["female", "male"], out));
                self.one_of("business", &["Yes", "No"], out);
                self.maybe(|site| site.number("age", 18, 60, out));
            },
        );
    }

    fn annotation(&mut self, out: &mut Writer<'_>) {
        out.element("annotation", |out| {
            self.reference("author", "person", self.people, out);
            self.description(out);
            self.number("happiness", 1, 10, out);
        });
    }

    fn open_auction(&mut self, id: u64, out: &mut Writer<'_>) {
        out.element(&format!("open_auction id=\"open_auction{id}\""), |out| {
            self.price("initial", out);
            self.maybe(|site| site.price("reserve", out));
            for _ in 0..self.random.count(5.0) {
                out.element("bidder", |out| {
                    self.date("date", out);
                    out.leaf(
                        "time",
                        [24, 60, 60]
                            .map(|bound| format!("{:02}", self.random.below(bound)))
                            .join(":"),
                    );
                    self.reference("personref", "person", self.people, out);
                    self.price("increase", out);
                });
            }
            self.price("current", out);
            self.maybe(|site| site.one_of("privacy", &["Yes", "No"], out));
            self.reference("itemref", "item", self.items, out);
            self.reference("seller", "person", self.people, out);
            self.annotation(out);
            self.terms(out);
            out.element("interval", |out| {
                ["start", "end"].into_iter().for_each(|end| self.date(end, out))
            });
        });
    }

    fn closed_auction(&mut self, out: &mut Writer<'_>) {
        out.element("closed_auction", |out| {
            ["seller", "buyer"]
                .into_iter()
                .for_each(|party| self.reference(party, "person", self.people, out));
            self.reference("itemref", "item", self.items, out);
            self.price("price", out);
            self.date("date", out);
            self.terms(out);
            self.annotation(out);
        });
    }

    fn terms(&mut self, out: &mut Writer<'_>) {
        self.number("quantity", 1, 2, out);
        self.one_of("type", &["Regular", "Featured"], out);
    }
}
