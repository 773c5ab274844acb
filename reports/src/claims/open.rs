//! Judges a claim again at each setting of a parameter that its paper leaves open.

use super::Verdict;
use crate::Claim;
use crate::formula::lookup::Lookup;
use crate::spec::OpenParameter;

pub(super) struct Sweep<'a> {
    open: &'a OpenParameter,
    /// One for each setting.
    verdicts: Vec<Verdict>,
}

impl<'a> Sweep<'a> {
    pub fn new(claim: &Claim, open: &'a OpenParameter, lookup: &Lookup<'_>) -> Sweep<'a> {
        let verdict = |setting: &String| claim.at(open, setting).test(lookup).verdict;
        Sweep { open, verdicts: open.settings.iter().map(verdict).collect() }
    }

    pub fn parameter(&self) -> &'a str {
        &self.open.parameter
    }

    /// Whether the claim both holds and fails. Its `own` verdict counts as that of one more setting,
    /// unless more than the parameter differs.
    pub fn flips(&self, own: Verdict) -> bool {
        let own = (!self.open.other_data).then_some(own);
        let occurs = |verdict: Verdict| own == Some(verdict) || self.verdicts.contains(&verdict);
        occurs(Verdict::Reproduced) && occurs(Verdict::NotReproduced)
    }

    /// Where the verdict turns, as "By clump: reproduced at 1, 10; not reproduced at 100".
    pub fn describe(&self) -> String {
        let mut parts = Vec::new();
        for wanted in Verdict::ALL {
            let settings = self.open.settings.iter().zip(&self.verdicts);
            let settings: Vec<&str> = settings
                .filter(|(_, verdict)| **verdict == wanted)
                .map(|(setting, _)| label(setting))
                .collect();
            if !settings.is_empty() {
                parts.push(format!("{wanted} at {}", settings.join(", ")));
            }
        }
        let data = self.open.on.as_deref().or(self.open.other_data.then_some("other data"));
        let data = data.map(|data| format!(", on {data}")).unwrap_or_default();
        format!("By {}{data}: {}", self.parameter(), parts.join("; "))
    }
}

/// A setting may be the end of a rival's name, such as `-bulk`, `:own-order` or nothing.
pub(super) fn label(setting: &str) -> &str {
    match setting.strip_prefix(['-', ':']).unwrap_or(setting) {
        "" => "the default",
        label => label,
    }
}
