//! The simplex method, for linear programs of a dozen rows.

const ROUNDING: f64 = 1e-9;
const MOST_PIVOTS: usize = 10_000;

/// The greatest `gains`·x over x ≥ 0 with `rows`·x ≤ 1. `None` if there is none.
pub(super) fn maximise(gains: &[f64], rows: &[Vec<f64>]) -> Option<f64> {
    let last = gains.len() + rows.len();
    let with_slack = |(at, row): (usize, &Vec<f64>)| {
        row.iter().copied().chain((0..rows.len()).map(|slack| f64::from(slack == at))).chain([1.0]).collect()
    };
    let mut tableau: Vec<Vec<f64>> = rows.iter().enumerate().map(with_slack).collect();
    let mut costs: Vec<_> = gains.iter().map(|gain| -gain).collect();
    costs.resize(last + 1, 0.0);
    let mut basis: Vec<_> = (gains.len()..last).collect();
    for _ in 0..MOST_PIVOTS {
        // Bland's rule, which cannot cycle: the first variable that helps enters, and the first that blocks leaves.
        let Some(entering) = costs[..last].iter().position(|&cost| cost < -ROUNDING) else { return Some(costs[last]) };
        let blocking = || (0..rows.len()).filter(|&row| tableau[row][entering] > ROUNDING);
        let step = |row: usize| tableau[row][last] / tableau[row][entering];
        let shortest = blocking().map(step).reduce(f64::min)?;
        let leaving = blocking().filter(|&row| step(row) <= shortest + ROUNDING).min_by_key(|&row| basis[row])?;
        let pivot: Vec<_> = tableau[leaving].iter().map(|value| value / tableau[leaving][entering]).collect();
        for row in tableau.iter_mut().chain([&mut costs]) {
            let factor = row[entering];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        (tableau[leaving], basis[leaving]) = (pivot, entering);
    }
    None
}
