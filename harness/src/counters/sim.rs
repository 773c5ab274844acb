//! Simulated counts: the same program, run again under callgrind.

use super::child::{self, Job, Report};
use super::{COUNTER_METRICS, Caches, requests};
use crate::run::scratch::Scratch;
use crate::run::sheet::Sheet;
use anyhow::{Context, Result, bail};
use reports::{Facts, Source};
use std::process::{Command, Stdio};
use std::{env, fs, path::Path};

/// The callgrind events that add up to each of [`COUNTER_METRICS`]. Its last level is our L2.
const EVENTS: [&str; 12] = [
    "Ir",
    "I1mr",
    "Dr Dw",
    "D1mr D1mw",
    "I1mr D1mr D1mw",
    "ILmr DLmr DLmw",
    "I1mr",
    "ILmr",
    "D1mr D1mw",
    "DLmr DLmw",
    "Ir",
    "Bcm Bim",
];

type Counts = [u64; 12];

#[derive(Clone)]
pub struct Simulator {
    version: String,
    caches: Caches,
}

/// Trailing zeros are left out of a dump's totals.
fn parse_dump(text: &str) -> Option<Counts> {
    let fields =
        |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).map(str::split_whitespace);
    let totals: Vec<(&str, &str)> = fields("events:")?.zip(fields("totals:")?).collect();
    let sum = |events: &str| {
        totals
            .iter()
            .filter(|total| events.split(' ').any(|e| e == total.0))
            .filter_map(|total| total.1.parse::<u64>().ok())
            .sum()
    };
    Some(EVENTS.map(sum))
}

impl Simulator {
    pub fn find() -> Result<Simulator, String> {
        if !requests::SUPPORTED {
            return Err("simulation needs x86-64 or AArch64".into());
        }
        let output = Command::new("valgrind")
            .arg("--version")
            .output()
            .ok()
            .filter(|output| output.status.success());
        let output = output.ok_or("valgrind is not installed (install it to simulate caches)")?;
        Ok(Simulator {
            version: String::from_utf8_lossy(&output.stdout).trim().into(),
            caches: Caches::PENTIUM_3,
        })
    }

    pub fn with(&self, caches: &Caches) -> Simulator {
        Simulator { caches: caches.clone(), ..self.clone() }
    }

    pub fn facts(&self) -> Facts {
        Facts::from([
            ("source".into(), format!("simulated by {}", self.version)),
            ("caches".into(), self.caches.to_string()),
        ])
    }

    /// Runs the job called `name` in `folder`, and gives each rival's counts.
    fn run(&self, folder: &Path, name: &str) -> Result<Vec<Result<Counts, String>>> {
        let geometry = self.caches.geometry().map_err(anyhow::Error::msg)?;
        let levels = ["I1", "D1", "LL"]
            .iter()
            .zip(geometry)
            .map(|(level, [bytes, ways, line])| format!("--{level}={bytes},{ways},{line}"));
        let output = Command::new("valgrind")
            .args(["--tool=callgrind", "--quiet", "--vgdb=no", "--read-inline-info=no"])
            .args(["--cache-sim=yes", "--branch-sim=yes", "--instr-atstart=no"])
            .args(levels)
            .arg(format!("--callgrind-out-file={name}.out"))
            .arg(env::current_exe()?)
            .env(child::VARIABLE, name)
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
        let mut dumps = (1..).map(|nth: u32| {
            let text = fs::read_to_string(folder.join(format!("{name}.out.{nth}")));
            text.ok().as_deref().and_then(parse_dump).ok_or("callgrind's dump is unreadable".into())
        });
        Ok(report
            .into_iter()
            .filter_map(|failure| failure.map(Err).or_else(|| dumps.next()))
            .collect())
    }

    /// Adds the counts of `job` to `sheet`, or why there are none. Jobs that run together differ in `slot`.
    pub fn record(&self, job: &Job, folder: &Path, slot: usize, sheet: &mut Sheet) {
        let name = format!("job{slot}");
        let simulate = || {
            fs::write(folder.join(format!("{name}.json")), serde_json::to_vec(job)?)?;
            job.lists.as_ref().map_or(Ok(()), |lists| {
                fs::write(folder.join(format!("{name}.lists")), lists.to_bytes())
            })?;
            self.run(folder, &name)
        };
        let rivals = &job.case.rivals;
        let outcomes = simulate().unwrap_or_else(|error| {
            crate::run::scratch::wait_if_interrupted();
            crate::run::tell(&format!(
                "warning: the simulation of case `{}` failed: {error:#}",
                job.case.name
            ));
            vec![Err(format!("the simulation failed: {error:#}")); rivals.len()]
        });
        for (rival, outcome) in rivals.iter().zip(outcomes) {
            for (nth, metric) in COUNTER_METRICS.iter().enumerate() {
                let record = sheet.add(
                    rival,
                    metric,
                    Source::Sim,
                    outcome.clone().map(|counts| counts[nth] as f64),
                );
                if record.value.is_some() {
                    record.note = "simulated".into();
                }
            }
        }
    }

    /// For scans of known sizes: the bytes, and the L1-D and L2 misses.
    pub fn calibrate(&self) -> Result<Vec<[u64; 3]>> {
        let folder = Scratch::within(&env::temp_dir())?;
        let counts =
            self.run(folder.path(), child::CALIBRATION).context("the calibration run failed")?;
        let row = |(counts, bytes): (Result<Counts, String>, usize)| {
            counts.map(|counts| [bytes as u64, counts[3], counts[5]]).map_err(anyhow::Error::msg)
        };
        counts.into_iter().zip(child::SCANS).map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_dump_without_its_trailing_zeros_adds_up() {
        let dump = "events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n0 1\ntotals: 900 80 20 7 5 1 3 2\n";
        assert_eq!(super::parse_dump(dump), Some([900, 7, 100, 6, 13, 5, 7, 3, 6, 2, 900, 0]));
        assert_eq!(super::parse_dump("events: Ir\n"), None);
    }
}
