//! Turns a figure's values into ranks, to show whether one measure orders the rivals as another does.

use super::Values;
use crate::formula::Estimate;
use crate::number::list;

/// Values that are closer than this factor tie, since noise or layout could swap them.
const TIE: f64 = 1.08;

/// From 1 for the least. Values that tie share their ranks.
fn ranks(values: &[f64]) -> Vec<f64> {
    let is_less = |a: f64, b: f64| a < b && b - a > a.abs() * (TIE - 1.0);
    let rank = |&own: &f64| {
        let below = values.iter().filter(|&&other| is_less(other, own)).count();
        let above = values.iter().filter(|&&other| is_less(own, other)).count();
        let tied = values.len() - below - above;
        below as f64 + (tied + 1) as f64 / 2.0
    };
    values.iter().map(rank).collect()
}

/// Spearman's correlation of two rankings: 1 if they agree, and -1 if one is the other reversed.
/// There is none if all of one ranking tie.
fn agreement(first: &[f64], second: &[f64]) -> Option<f64> {
    let mean = (first.len() + 1) as f64 / 2.0;
    let covariance =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>();
    let spread = (covariance(first, first) * covariance(second, second)).sqrt();
    (spread > 0.0).then(|| covariance(first, second) / spread)
}

/// The series that have every value, in the order of the first column. Each other column's label
/// gains its agreement with that one. The text is what a reader must know of the ranks.
pub(super) fn ranked(mut values: Values) -> (Values, String) {
    let whole_row = |(series, row): (usize, &Vec<Option<Estimate>>)| {
        let row: Option<Vec<f64>> = row.iter().map(|estimate| estimate.as_ref()?.value).collect();
        Some((series, row.filter(|row| !row.is_empty())?))
    };
    let mut rows: Vec<(usize, Vec<f64>)> =
        values.ours.iter().enumerate().filter_map(whole_row).collect();
    rows.sort_by(|(_, a), (_, b)| a[0].total_cmp(&b[0]));
    let column = |nth: usize| ranks(&Vec::from_iter(rows.iter().map(|(_, row)| row[nth])));
    let columns: Vec<Vec<f64>> = (0..values.labels.len()).map(column).collect();

    for (label, column) in values.labels.iter_mut().zip(&columns).skip(1) {
        if let Some(rho) = agreement(&columns[0], column) {
            *label += &format!(" (ρ={rho:.2})");
        }
    }
    let exact = |rank: f64| Some(Estimate::new(Some(rank), rank, rank));
    let row = |nth: usize| columns.iter().map(|column| exact(column[nth])).collect();
    let is_ranked = |nth: usize| rows.iter().any(|(series, _)| *series == nth);
    let has_value = |nth: usize| values.ours[nth].iter().any(Option::is_some);
    let left_out: Vec<&String> = (0..values.names.len())
        .filter(|&nth| has_value(nth) && !is_ranked(nth))
        .map(|nth| &values.names[nth])
        .collect();
    let mut caveat = format!("Values within {:.0}% tie.", (TIE - 1.0) * 100.0);
    if !left_out.is_empty() {
        caveat += &format!(" Not ranked, for lack of a value: {}.", list(left_out));
    }
    let ranked = Values {
        series: rows.iter().map(|(series, _)| values.series[*series].clone()).collect(),
        names: rows.iter().map(|(series, _)| values.names[*series].clone()).collect(),
        ours: (0..rows.len()).map(row).collect(),
        paper: vec![vec![None; columns.len()]; rows.len()],
        ..values
    };
    (ranked, caveat)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_a_rank_and_agreement_is_spearmans() {
        assert_eq!(ranks(&[30.0, 0.0, 0.0, 7.0]), [4.0, 1.5, 1.5, 3.0]);
        assert_eq!(ranks(&[100.0, 200.0, 103.0]), [1.5, 3.0, 1.5]);
        let order = [1.0, 2.0, 3.0, 4.0, 5.0];
        assert_eq!(agreement(&order, &[5.0, 4.0, 3.0, 2.0, 1.0]), Some(-1.0));
        // 1 - 6 × (1 + 1) / (5 × 24)
        assert_eq!(agreement(&order, &[2.0, 1.0, 3.0, 4.0, 5.0]), Some(0.9));
        assert_eq!(agreement(&order, &[3.0; 5]), None);
    }
}
