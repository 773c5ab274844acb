//! Stand-ins for three collections of records that are not public, or no longer are.

use super::fill;
use crate::vocabulary::Vocabulary;
use crate::writer::Writer;
use crate::{Random, Result};

/// Seo et al.'s Companies, with the path and the spelling "milwalkee" of their Figure 11.
pub(crate) fn companies(bytes: u64, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
    let words = Vocabulary::new(0, 20_000)?.with(25, "software");
    let (names, cities) = (
        Vocabulary::new(20_000, 8000)?.with(12, "smith"),
        Vocabulary::new(28_000, 600)?.with(15, "milwalkee"),
    );
    fill(out, "companies", bytes, 50_000, |out| {
        out.element("company", |out| {
            out.leaf("name", names.text(random, 1, 3));
            out.element("profile", |out| {
                out.leaf("industry", words.text(random, 1, 2));
                out.leaf("description", words.text(random, 10, 50));
                out.element("address", |out| {
                    out.leaf("street", names.text(random, 2, 3));
                    out.leaf("city", cities.word(random));
                    out.leaf("zip", random.between(10_000, 99_999));
                });
                out.leaf("employees", random.count(900.0));
            });
            out.element("officers", |out| {
                for _ in 0..random.between(1, 5) {
                    out.element("officer", |out| {
                        out.leaf("name", names.text(random, 2, 2));
                        out.leaf("title", words.text(random, 1, 2));
                    });
                }
            });
        });
    })
}

/// Seo et al.'s Cars.
pub(crate) fn cars(bytes: u64, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
    let (words, makes) = (
        Vocabulary::new(0, 6000)?.with(30, "leather").with(200, "turbo"),
        Vocabulary::new(6000, 60)?.with(4, "ford"),
    );
    fill(out, "cars", bytes, 50_000, |out| {
        out.element("car", |out| {
            out.leaf("make", makes.word(random));
            out.leaf("model", words.text(random, 1, 2));
            out.leaf("year", random.between(1985, 2002));
            out.leaf("price", random.between(20, 600) * 100);
            out.element("engine", |out| {
                out.leaf("type", words.text(random, 1, 3));
                out.leaf("power", random.between(60, 400));
            });
            out.element("options", |out| {
                (0..random.count(4.0)).for_each(|_| out.leaf("option", words.text(random, 1, 3)))
            });
            out.leaf("review", words.text(random, 10, 60));
        });
    })
}

/// NASA's archive as Kaushik et al. describe it: a `dataset` a document, 2,443 of them in 33 MB.
/// "photographic" is common in the text, and a keyword of about one document in a hundred.
pub(crate) fn astronomy(bytes: u64, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
    let (words, subjects) = (
        Vocabulary::new(0, 40_000)?.with(90, "photographic").with(35, "stars"),
        Vocabulary::new(40_000, 400)?.with(55, "photographic"),
    );
    for _ in 0..out.documents(bytes / 13_500) {
        out.document(|out| {
            out.element("dataset", |out| {
                out.leaf("title", words.text(random, 4, 12));
                out.element("keywords", |out| {
                    (0..random.between(1, 7))
                        .for_each(|_| out.leaf("keyword", subjects.word(random)))
                });
                out.element("description", |out| {
                    (0..=random.count(6.0))
                        .for_each(|_| out.leaf("para", words.text(random, 30, 150)))
                });
                out.element("tableHead", |out| {
                    for _ in 0..random.count(46.0) {
                        out.element("field", |out| {
                            out.leaf("name", words.word(random));
                            out.leaf("definition", words.text(random, 4, 26));
                        });
                    }
                });
            })
        })?;
    }
    Ok(())
}
