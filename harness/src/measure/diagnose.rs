//! Times each rival alone: as it is, with its branches forgotten, and with the caches flushed.
//! [`Diagnosis`] says what the differences mean.

use super::disturb::Disturbance;
use super::{Outcome, Verified};
use reports::Diagnosis;
use reports::statistics::{median, median_interval};
use std::time::Duration;

/// A flush takes milliseconds, so there are fewer rounds than a short run could have.
const ROUNDS: usize = 15;
/// In a longer run, neither change could show.
const LONGEST: Duration = Duration::from_millis(200);

/// The times alone, since the misses are simulated later.
/// `None` for a rival that is too slow, or whose work is not done where the changes reach it.
pub fn diagnose(rival: &mut Verified<'_>) -> Outcome<Option<Diagnosis>> {
    let schedule = rival.admission.schedule;
    if schedule.rounds == 0 || schedule.estimate > LONGEST || rival.admission.off_thread.is_some() {
        return Ok(None);
    }
    let changes = [Disturbance::None, Disturbance::Branches, Disturbance::Caches];
    let mut times = changes.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (change, times) in changes.into_iter().zip(&mut times) {
            times.push(rival.entrant.sample(schedule.after(change))?.wall);
        }
    }
    let summary = |times: Vec<f64>| {
        let [low, high] = median_interval(&times)?;
        Some([low, median(&times)?, high])
    };
    let [Some(warm), Some(untrained), Some(flushed)] = times.map(summary) else { return Ok(None) };
    Ok(Some(Diagnosis { warm, untrained, flushed, branch_misses: None, l2_misses: None }))
}
