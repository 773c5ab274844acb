//! Verdicts on claims: whether the direction holds, whether the size does, and what it turns on.

mod central;
mod evidence;
mod footing;
mod limits;
mod open;
mod size;
mod standing;
mod summary;

pub(crate) use size::MATCHING_FACTOR;
pub(crate) use standing::Standing;
pub use summary::Summary;

use crate::formula::lookup::{Lookup, Used};
use crate::number::list;
use crate::spec::ClaimKind;
use crate::{CentralClaim, Claim, Manifest, Results, Scale, Source};
use footing::Footing;

use open::Sweep;
use serde::Serialize;
use size::{Size, SizeRatio};
use std::fmt;

/// Whether a claim holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The whole interval is within the claim's limits.
    Reproduced,
    /// The whole interval is outside them.
    NotReproduced,
    /// The interval spans a limit, or a figure is missing.
    Inconclusive,
}

impl Verdict {
    const ALL: [Verdict; 3] = [Verdict::Reproduced, Verdict::NotReproduced, Verdict::Inconclusive];

    fn wording(self) -> &'static str {
        match self {
            Verdict::Reproduced => "reproduced",
            Verdict::NotReproduced => "not reproduced",
            Verdict::Inconclusive => "inconclusive",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.wording())
    }
}

impl Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.wording())
    }
}

/// How a claim came out.
#[derive(Debug, Clone)]
pub struct Judgement {
    /// The claim.
    pub claim: String,
    /// What the paper reports.
    pub paper: String,
    /// What this run found.
    pub measured: String,
    /// Whether it holds.
    pub verdict: Verdict,
    /// The formula and its limits.
    pub test: String,
    experiment: String,
    /// Its experiment's title, and what that measures.
    pub about: [String; 2],
    /// The central claim that it is a part of, with its name.
    central: Option<(String, CentralClaim)>,
    kind: ClaimKind,
    pub(crate) size_ratio: Option<SizeRatio>,
    /// The open parameters that flip the verdict.
    depends_on: Vec<String>,
    footing: Footing,

    today: Option<Today>,
    pub(crate) is_simulated: bool,
    pub(crate) is_timed: bool,
    /// What was measured, without the names of cases and the sweeps.
    in_brief: String,
}

/// How a claim fares against the best rival that we can build.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Today {
    pub verdict: Verdict,
    /// What is better than in the paper's set-up.
    with: String,
    measured: String,
}

/// A row of `claims.csv`.
#[derive(Serialize)]
pub(crate) struct ClaimRow<'a> {
    claim: &'a str,
    paper: &'a str,
    measured: &'a str,
    verdict: Verdict,
    test: &'a str,
    kind: ClaimKind,
    size_ratio: Option<f64>,
    size: Option<Size>,
    depends_on: String,
    standing: &'static str,
    today: Option<Verdict>,
    central: Option<&'a str>,
    footing: String,
}

impl ClaimRow<'_> {
    pub const HEADER: &'static str = "claim,paper,measured,verdict,test,kind,size_ratio,size,depends_on,standing,today,central,footing";
}

/// A claim as a page shows it.
#[derive(Serialize)]
pub(crate) struct ClaimView {
    pub claim: String,
    pub paper: String,
    pub measured: String,
    pub verdict: Verdict,
    pub test: String,
    pub in_brief: String,
    pub size_ratio: Option<String>,
    /// How our figures compare with the paper's, in words.
    pub size: Option<String>,
    pub central: Option<String>,
    pub kind: ClaimKind,
    pub footing: String,
    pub depends_on: String,
    pub today: Option<Today>,
}

impl Judgement {
    /// Whether the paper makes the claim, and it could fail here.
    pub fn is_the_papers(&self) -> bool {
        self.kind == ClaimKind::Paper
    }

    /// What was measured, in a few words.
    pub fn in_brief(&self) -> &str {
        &self.in_brief
    }

    /// The name of the central claim that it is a part of.
    pub fn central(&self) -> Option<&str> {
        self.central.as_ref().map(|(name, _)| &name[..])
    }

    /// `paper`, or what of the set-up is ours. It is empty for a claim of our own.
    pub fn footing(&self) -> String {
        if self.kind == ClaimKind::Own { String::new() } else { self.footing.to_string() }
    }

    /// The verdict with the best rivals, if there are better ones than the paper's.
    pub fn today(&self) -> Option<Verdict> {
        self.today.as_ref().map(|today| today.verdict)
    }

    fn size(&self) -> Option<Size> {
        self.size_ratio.map(|ratio| ratio.size)
    }

    pub(crate) fn row(&self) -> ClaimRow<'_> {
        let Judgement { claim, paper, measured, verdict, test, .. } = self;
        ClaimRow {
            claim,
            paper,
            measured,
            verdict: *verdict,
            test,
            kind: self.kind,
            size_ratio: self.size_ratio.map(|ratio| ratio.value),
            size: self.size(),
            depends_on: self.depends_on.join("; "),
            standing: self.standing(),
            today: self.today(),
            central: self.central(),
            footing: self.footing(),
        }
    }

    pub(crate) fn view(&self) -> ClaimView {
        ClaimView {
            claim: self.claim.clone(),
            paper: self.paper.clone(),
            measured: self.measured.clone(),
            verdict: self.verdict,
            test: self.test.clone(),
            in_brief: self.in_brief.clone(),
            size_ratio: self.size_ratio.map(SizeRatio::show),
            size: self.size_ratio.map(SizeRatio::describe),
            central: self.central().map(String::from),
            kind: self.kind,
            footing: self.footing(),
            depends_on: self.depends_on.join("; "),
            today: self.today.clone(),
        }
    }
}

fn why_unmeasured(used: &Used<'_>) -> String {
    if !used.left_out.is_empty() {
        return format!("not measured: --algorithm left out {}", list(&used.left_out));
    }
    let unknown = "a figure is absent, a divisor is 0, or both sides are bounds";
    format!("not measured: {}", used.gaps.first().unwrap_or(&unknown))
}

/// The `figures`, and what kind they are.
fn brief(figures: Option<String>, used: &Used<'_>, lacks: &[&str]) -> String {
    let Some(figures) = figures else {
        return why_unmeasured(used);
    };
    let kinds = [
        (used.sources.contains(&Source::Sim), "simulated"),
        (!used.stand_ins.is_empty(), "stand-in"),
        (!used.too_small.is_empty(), "small data"),
        (!used.busy.is_empty(), "busy machine"),
    ];
    let kinds: Vec<&str> = kinds
        .into_iter()
        .filter(|own| own.0)
        .map(|own| own.1)
        .chain(lacks.iter().copied())
        .collect();
    if kinds.is_empty() { figures } else { format!("{figures} [{}]", kinds.join("; ")) }
}

impl Claim {
    fn kind(&self, manifest: &Manifest) -> ClaimKind {
        let has_no_source = manifest.presentation.paper.is_empty()
            || self.paper.is_empty()
            || self.paper.starts_with("not measured");
        match self.kind {
            Some(kind) => kind,
            None if self.central.is_some() => ClaimKind::Paper,
            None if self.by_construction => ClaimKind::Calibration,
            None if has_no_source => ClaimKind::Own,
            None => ClaimKind::Paper,
        }
    }

    /// What this run lacks, if it cannot judge the claim.
    fn lacks(&self, used: &Used<'_>, manifest: &Manifest) -> Vec<&'static str> {
        let mut lacks = Vec::new();
        if self.needs_real_data && !used.stand_ins.is_empty() {
            lacks.push("needs the real data");
        }
        if self.needs_paper_scale && manifest.scale != Scale::Paper {
            lacks.push("needs --scale paper");
        }
        if manifest.config.provenance.is_narrowed_untold {
            lacks.push("--algorithm may have left a case out");
        }
        lacks
    }

    /// The `figures`, with all that must be known to read them.
    fn describe(&self, figures: Option<String>, used: &Used<'_>, lacks: &[&str]) -> String {
        let Some(figures) = figures else {
            return why_unmeasured(used);
        };
        let remarks = [
            (used.sources.contains(&Source::Sim), "simulated".into()),
            (!used.stand_ins.is_empty(), "stand-in data".into()),
            (!used.too_small.is_empty(), "small data".into()),
            (used.has_bound, "includes a bound".into()),
            (!used.busy.is_empty(), "a busy machine".into()),
            (!used.empty.is_empty(), format!("an empty answer in {}", list(&used.empty))),
            (!used.floored.is_empty(), format!("† a floored divisor in {}", list(&used.floored))),
            (self.by_construction, "by construction".into()),
        ];
        let applying = remarks.iter().filter(|(applies, _)| *applies).map(|(_, text)| &text[..]);
        let remarks: Vec<&str> = applying.chain(lacks.iter().copied()).collect();
        if remarks.is_empty() { figures } else { format!("{figures} [{}]", remarks.join("; ")) }
    }

    fn judge(&self, lookup: &Lookup<'_>, manifest: &Manifest) -> Judgement {
        lookup.take_used();
        let outcome = self.test(lookup);
        let used = lookup.take_used();
        let lacks = self.lacks(&used, manifest);
        let central =
            self.central.as_ref().and_then(|name| manifest.presentation.central.get(name).cloned());
        let mut judgement = Judgement {
            claim: self.text.clone(),
            paper: self.paper.clone(),
            measured: self.describe(outcome.measured, &used, &lacks),
            verdict: Verdict::Inconclusive,
            test: self.describe_test(),
            experiment: manifest.experiment.clone(),
            about: [&manifest.presentation.title, &manifest.presentation.about].map(String::clone),
            central: self.central.clone().zip(central),
            kind: self.kind(manifest),
            size_ratio: None,
            depends_on: Vec::new(),
            footing: Footing::of(self, &used, lookup),
            today: None,
            is_simulated: used.sources.contains(&Source::Sim),
            is_timed: used.sources.contains(&Source::Clock),
            in_brief: brief(outcome.figures, &used, &lacks),
        };
        if let Some(variant) = &self.today {
            let outcome = self.under(variant).test(lookup);
            let verdict = if lacks.is_empty() { outcome.verdict } else { Verdict::Inconclusive };
            judgement.today = Some(Today {
                verdict,
                with: variant.with.clone(),
                measured: self.describe(outcome.measured, &lookup.take_used(), &lacks),
            });
        }
        if !lacks.is_empty() {
            return judgement;
        }
        judgement.verdict = outcome.verdict;
        judgement.size_ratio = self.size_ratio(lookup);

        for sweep in self.open.iter().map(|open| Sweep::new(self, open, lookup)) {
            judgement.measured += &format!(". {}", sweep.describe());
            if sweep.flips(outcome.verdict) {
                judgement.depends_on.push(sweep.parameter().into());
            }
        }
        if let Some(cause) = &self.cause {
            let verdict = self.under(cause).test(lookup).verdict;
            judgement.measured += &format!(". With {}: {verdict}", cause.with);
        }
        judgement
    }
}

impl Results {
    /// How each of the experiment's claims stands.
    pub fn judgements(&self) -> Vec<Judgement> {
        let lookup = Lookup::new(self);
        let claims = self.manifest.presentation.claims.iter();
        claims.map(|claim| lookup.on_one_counter(|| claim.judge(&lookup, &self.manifest))).collect()
    }
}
