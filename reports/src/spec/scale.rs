//! How large a run is, which also decides how long it times each rival.

use serde::{Deserialize, Serialize};
use std::fmt;

/// How large a run is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// Seconds: shows that everything works
    Smoke,
    /// Under a minute an experiment: shows the trends
    #[default]
    Quick,
    /// The papers' sizes
    Paper,
}

impl Scale {
    /// From the smallest.
    pub const ALL: [Scale; 3] = [Scale::Smoke, Scale::Quick, Scale::Paper];

    /// The one of three values that is for this scale.
    pub fn pick<T: Copy>(self, [smoke, quick, paper]: [T; 3]) -> T {
        [smoke, quick, paper][self as usize]
    }

    /// As `--scale` takes it.
    pub fn name(self) -> &'static str {
        self.pick(["smoke", "quick", "paper"])
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
