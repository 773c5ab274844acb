//! Reads the files that callgrind writes.
//!
//! The crates for this format keep only totals, or only instructions. With names and addresses
//! left uncompressed, it takes a few lines.

use reports::Metric;
use std::collections::BTreeMap;

/// The callgrind events that add up to each metric. Its last level is our L2.
const EVENTS: [(Metric, &[&str]); 12] = [
    (Metric::L1iAccesses, &["Ir"]),
    (Metric::L1iMisses, &["I1mr"]),
    (Metric::L1dAccesses, &["Dr", "Dw"]),
    (Metric::L1dMisses, &["D1mr", "D1mw"]),
    (Metric::L2Accesses, &["I1mr", "D1mr", "D1mw"]),
    (Metric::L2Misses, &["ILmr", "DLmr", "DLmw"]),
    (Metric::L2iAccesses, &["I1mr"]),
    (Metric::L2iMisses, &["ILmr"]),
    (Metric::L2dAccesses, &["D1mr", "D1mw"]),
    (Metric::L2dMisses, &["DLmr", "DLmw"]),
    (Metric::Instructions, &["Ir"]),
    (Metric::BranchMisses, &["Bcm", "Bim"]),
];

/// The count of each metric that a simulation gives.
pub type Tally = BTreeMap<Metric, u64>;

/// What callgrind wrote about one run.
pub struct Dump {
    pub text: String,
    pub totals: Tally,
}

/// What one machine instruction cost, without the functions that it calls.
#[derive(Debug, PartialEq)]
pub struct Instruction<'a> {
    /// The executable or shared library.
    pub object: &'a str,
    /// The function that it is in, after inlining.
    pub symbol: &'a str,
    pub address: u64,
    pub tally: Tally,
}

fn fields<'a>(text: &'a str, key: &str) -> Option<Vec<&'a str>> {
    Some(text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().collect())
}

/// Trailing zeros are left out of `counts`.
fn tally(events: &[&str], counts: &[&str]) -> Option<Tally> {
    let mut tally = Tally::new();
    for (metric, parts) in EVENTS {
        let own = events.iter().zip(counts).filter(|(event, _)| parts.contains(event));
        tally.insert(metric, own.map(|(_, count)| count.parse::<u64>().ok()).sum::<Option<_>>()?);
    }
    Some(tally)
}

impl Dump {
    pub fn parse(text: String) -> Option<Dump> {
        let totals = tally(&fields(&text, "events:")?, &fields(&text, "totals:")?)?;
        Some(Dump { text, totals })
    }

    /// The total of one of callgrind's own events, such as `D1mr`.
    pub fn total_of(&self, event: &str) -> u64 {
        let total = || {
            let nth = fields(&self.text, "events:")?.iter().position(|own| *own == event)?;
            fields(&self.text, "totals:")?.get(nth)?.parse().ok()
        };
        // Trailing zeros are left out.
        total().unwrap_or(0)
    }

    /// The instructions of a dump that was [made for a profile](super::Simulator::for_profile).
    pub fn instructions(&self) -> Option<Vec<Instruction<'_>>> {
        let events = fields(&self.text, "events:")?;
        let mut object = "";
        let mut symbol = "";
        let mut instructions = Vec::new();
        let mut lines = self.text.lines();
        while let Some(line) = lines.next() {
            if let Some(name) = line.strip_prefix("ob=") {
                object = name;
            } else if let Some(name) = line.strip_prefix("fn=") {
                symbol = name;
            } else if line.starts_with("calls=") {
                // The next line is the cost of the call, which the called function has too.
                lines.next();
            } else if let Some(costs) = line.strip_prefix("0x") {
                let costs: Vec<&str> = costs.split_whitespace().collect();
                let [address, _line_number, counts @ ..] = &costs[..] else { return None };
                let address = u64::from_str_radix(address, 16).ok()?;
                instructions.push(Instruction {
                    object,
                    symbol,
                    address,
                    tally: tally(&events, counts)?,
                });
            }
        }
        Some(instructions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EVENTS_LINE: &str = "events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n";

    #[test]
    fn a_dump_without_its_trailing_zeros_adds_up() {
        let dump = Dump::parse(format!("{EVENTS_LINE}0 1\ntotals: 900 80 20 7 5 1 3 2\n")).unwrap();
        let counts = Vec::from_iter(dump.totals.into_values());
        assert_eq!(counts, [900, 7, 100, 6, 13, 5, 7, 3, 6, 2, 900, 0]);
        assert!(Dump::parse(EVENTS_LINE.into()).is_none());
    }

    #[test]
    fn a_call_is_charged_to_the_called_function_alone() {
        let body = "ob=lab\nfn=join\n0x10 4 3 1\ncob=libc\ncfn=copy\ncalls=1 0x80 9\n0x14 4 50 20\n\
            0x18 5 2\nob=libc\nfn=copy\n0x80 9 50 20\ntotals: 55 21\n";
        let dump = Dump::parse(format!("{EVENTS_LINE}{body}")).unwrap();
        let found: Vec<_> = (dump.instructions().unwrap().iter())
            .map(|at| (at.object, at.symbol, at.address, at.tally[&Metric::Instructions]))
            .collect();
        let expected =
            [("lab", "join", 0x10, 3), ("lab", "join", 0x18, 2), ("libc", "copy", 0x80, 50)];
        assert_eq!(found, expected);
    }
}
