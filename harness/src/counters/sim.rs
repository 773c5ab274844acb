//! Simulated counts: the same program, run again under callgrind.
//!
//! Callgrind has two levels of cache. Whatever else is asked for takes another pass, in which one of
//! its caches plays the part.

use super::calibration::{Check, Subject};
use super::simulated::{self, CALIBRATION, Report, Uncounted};
use super::{Caches, Dump, causes, requests};
use crate::machine::Geometry;
use crate::scratch::Scratch;
use anyhow::{Context, Result, bail};
use reports::CounterFacts;
use reports::Metric;
use std::process::{Command, Stdio};
use std::{env, fs, path::Path};

/// Has callgrind write the cost of each instruction, in the form that [`Dump`] reads.
const PROFILE_OPTIONS: [&str; 4] =
    ["--dump-instr=yes", "--compress-strings=no", "--compress-pos=no", "--separate-recs=1"];

/// Valgrind without the user's `VALGRIND_OPTS` and `.valgrindrc`, and without a server to ask for debug files.
fn valgrind() -> Command {
    let mut command = Command::new("valgrind");
    command.arg("--command-line-only=yes").env_remove("DEBUGINFOD_URLS");
    command
}

/// For each closure of a job, its dump, or why it has none.
pub type Dumps = Vec<Result<Dump, Uncounted>>;

#[derive(Clone)]
pub struct Simulator {
    version: String,
    caches: Caches,
    /// Whether first-level misses are split by their [`causes`].
    classifies: bool,
    is_for_profile: bool,
}

impl Simulator {
    pub fn find() -> Result<Simulator, String> {
        if !requests::SUPPORTED {
            return Err("simulation needs x86-64 or AArch64".into());
        }
        let output =
            valgrind().arg("--version").output().ok().filter(|output| output.status.success());
        let output = output.ok_or("valgrind is not installed (install it to simulate caches)")?;
        Ok(Simulator {
            version: String::from_utf8_lossy(&output.stdout).trim().into(),
            caches: Caches::PENTIUM_3,
            classifies: false,
            is_for_profile: false,
        })
    }

    pub fn with(&self, caches: &Caches) -> Simulator {
        Simulator { caches: caches.clone(), ..self.clone() }
    }

    pub fn classifying(&self, classifies: bool) -> Simulator {
        Simulator { classifies, ..self.clone() }
    }

    /// The first-level caches with full associativity, if misses are to be classified, or why they
    /// cannot be.
    fn associative(&self) -> Option<Result<[Geometry; 3], String>> {
        let of = |[code, data, l2]: [Geometry; 3]| {
            Ok([causes::fully_associative(code)?, causes::fully_associative(data)?, l2])
        };
        self.classifies.then(|| self.caches.geometry().and_then(of))
    }

    /// Why misses are not classified, although that was asked for.
    pub fn why_unclassified(&self) -> Option<String> {
        self.associative()?.err()
    }

    /// One whose dumps say what each instruction cost.
    pub fn for_profile(self) -> Simulator {
        Simulator { is_for_profile: true, ..self }
    }

    pub fn is_for_profile(&self) -> bool {
        self.is_for_profile
    }

    pub fn facts(&self) -> CounterFacts {
        CounterFacts {
            source: format!("simulated by {}", self.version),
            caches: Some(self.caches.to_string()),
            other: self
                .classifies
                .then(|| ("misses".into(), "classified".into()))
                .into_iter()
                .collect(),
            ..CounterFacts::default()
        }
    }

    /// Has the job called `name` [served](super::serve_if_asked) in `folder`, once for each pass.
    /// The dumps are the first pass's, and their totals have what the others found.
    pub fn run(&self, folder: &Path, name: &str) -> Result<Dumps> {
        let pass = |caches: [Geometry; 3]| self.pass(caches, folder, name);
        let [code, data, l2] = self.caches.geometry().map_err(anyhow::Error::msg)?;
        let mut dumps = pass([code, data, l2])?;
        if let Some([last_level, tlb]) = self.caches.outer() {
            let passes = [pass([code, data, last_level])?, pass([code, tlb, l2])?];
            complete(&mut dumps, passes, |dump, [in_last_level, in_tlb]| {
                dump.totals.insert(Metric::LlcMisses, in_last_level.total_of("DLmr"));
                dump.totals.insert(Metric::DtlbMisses, in_tlb.total_of("D1mr"));
            });
        }
        if let Some(Ok(associative)) = self.associative() {
            let endless = [causes::endless(code), causes::endless(data), l2];
            complete(&mut dumps, [pass(endless)?, pass(associative)?], |dump, others| {
                for (misses, parts) in Metric::MISSES_BY_CAUSE {
                    let [if_endless, if_associative] = others.map(|other| other.totals[&misses]);
                    let counts = causes::split(dump.totals[&misses], if_endless, if_associative);
                    dump.totals.extend(parts.into_iter().zip(counts));
                }
            });
        }
        Ok(dumps)
    }

    /// Starts this program under callgrind, with `caches` as its L1-I, L1-D and last level.
    fn pass(&self, caches: [Geometry; 3], folder: &Path, name: &str) -> Result<Dumps> {
        let levels = ["I1", "D1", "LL"]
            .iter()
            .zip(caches)
            .map(|(level, [bytes, ways, line])| format!("--{level}={bytes},{ways},{line}"));
        let output = valgrind()
            .args(["--tool=callgrind", "--quiet"])
            .args(["--vgdb=no", "--read-inline-info=no"])
            .args(["--cache-sim=yes", "--branch-sim=yes", "--instr-atstart=no"])
            .args(self.caches.prefetches.then_some("--simulate-hwpref=yes"))
            .args(levels)
            .args(if self.is_for_profile { &PROFILE_OPTIONS[..] } else { &[] })
            .arg(format!("--callgrind-out-file={name}.out"))
            .arg(env::current_exe()?)
            .env(simulated::VARIABLE, name)
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()?;
        let Ok(report) = serde_json::from_slice::<Report>(&output.stdout) else {
            bail!(
                "{}, {}",
                output.status,
                String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or("with no message")
            );
        };
        let mut dumps = Dumps::new();
        let mut written = 0;
        for failure in report {
            written += usize::from(failure.is_none());
            dumps.push(match failure {
                Some(why) => Err(why),
                None => Ok(take_dump(&folder.join(format!("{name}.out.{written}")))?),
            });
        }
        Ok(dumps)
    }

    /// Simulates the known loops. There are no checks if those cannot be sized for the caches.
    pub fn calibrate(&self) -> Result<Vec<Check>> {
        let geometry = self.caches.geometry().map_err(anyhow::Error::msg)?;
        if !Subject::suits(geometry) {
            return Ok(Vec::new());
        }
        let classifies = matches!(self.associative(), Some(Ok(_)));
        let subject = Subject::simulation(geometry, &self.caches, classifies);
        let folder = Scratch::within(&env::temp_dir())?;
        fs::write(folder.path().join(CALIBRATION), serde_json::to_vec(&subject)?)?;
        let dumps = self.run(folder.path(), CALIBRATION).context("the calibration run failed")?;
        let mut checks = Vec::new();
        for (known, dump) in subject.known_loops().iter().zip(dumps) {
            let totals = dump.map_err(|uncounted| anyhow::Error::msg(uncounted.why))?.totals;
            let check = |&metric: &Metric| known.check(metric, totals[&metric] as f64);
            checks.extend(known.expected.keys().map(check));
        }
        Ok(checks)
    }
}

/// Reads a dump and removes it, so that no later pass can take it for its own.
fn take_dump(file: &Path) -> Result<Dump> {
    let bytes = fs::read(file).context("callgrind wrote no dump")?;
    fs::remove_file(file)?;
    let dump = Dump::parse(String::from_utf8_lossy(&bytes).into_owned())
        .context("callgrind's dump is unreadable")?;
    if dump.totals[&Metric::Instructions] == 0 {
        bail!("callgrind counted no instruction");
    }
    Ok(dump)
}

/// Has `add` complete each dump from those of two more passes. A closure that failed in any pass has none.
fn complete(dumps: &mut Dumps, [first, second]: [Dumps; 2], add: impl Fn(&mut Dump, [&Dump; 2])) {
    for (dump, others) in dumps.iter_mut().zip(first.into_iter().zip(second)) {
        match (dump, others) {
            (Ok(dump), (Ok(first), Ok(second))) => add(dump, [&first, &second]),
            (dump, (Err(why), _) | (_, Err(why))) => *dump = Err(why),
            (Err(_), _) => {}
        }
    }
}
