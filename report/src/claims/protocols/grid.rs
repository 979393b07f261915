//! Protocols that span rows whose grids differ.

use std::collections::{HashMap, HashSet};

use super::choice::{self, Choice, Level, Levels};

/// Every combination of the levels that any row has.
pub(crate) struct Grid {
    /// The choices that vary.
    pub axes: Vec<(Choice, Vec<Level>)>,
    pub protocols: Vec<Protocol>,
}

/// One level of each choice, and the set-up with which each row takes part.
pub(crate) struct Protocol {
    /// For each axis, the place of the level.
    pub levels: Vec<usize>,
    /// For each row, the place of its nearest set-up.
    pub picks: Vec<usize>,
    /// How many rows lack a set-up with just these levels.
    pub substitutes: usize,
}

/// One row's set-ups, each as the place of its level on every axis that applies to it.
struct RowGrid {
    set_ups: Vec<Vec<Option<usize>>>,
    applies: Vec<bool>,
    /// The pick, and whether it is exact, for the combinations met so far.
    known: HashMap<Vec<usize>, (usize, bool)>,
}

impl Grid {
    /// `rows` has the levels of each row's set-ups, and no row is without one.
    pub fn new(rows: &[Vec<&Levels>]) -> Self {
        let mut axes = choice::axes(rows.iter().flatten().copied());
        axes.retain(|(_, levels)| levels.len() > 1);
        let mut rows: Vec<_> = rows.iter().map(|set_ups| RowGrid::new(set_ups, &axes)).collect();
        let (mut protocols, mut seen) = (Vec::new(), HashSet::new());
        for levels in combinations(&axes) {
            let (picks, exact): (Vec<_>, Vec<_>) = rows.iter_mut().map(|row| row.nearest(&levels, &axes)).unzip();
            protocols.push(Protocol { levels, picks, substitutes: exact.iter().filter(|&&exact| !exact).count() });
        }
        // Of protocols that read the same runs, the one that describes them best stays.
        protocols.sort_by_key(|protocol| protocol.substitutes);
        protocols.retain(|protocol| !rows.is_empty() && seen.insert(protocol.picks.clone()));
        protocols.sort_by(|a, b| a.levels.cmp(&b.levels));
        Self { axes, protocols }
    }
}

fn combinations(axes: &[(Choice, Vec<Level>)]) -> Vec<Vec<usize>> {
    axes.iter().fold(vec![Vec::new()], |heads, (_, levels)| {
        heads.iter().flat_map(|head| (0..levels.len()).map(move |place| [&head[..], &[place]].concat())).collect()
    })
}

impl RowGrid {
    fn new(set_ups: &[&Levels], axes: &[(Choice, Vec<Level>)]) -> Self {
        let place = |own: &Levels, (choice, levels): &(Choice, Vec<Level>)| {
            let own = choice::level_of(own, *choice)?;
            levels.iter().position(|level| level.label == own.label)
        };
        let set_ups: Vec<Vec<_>> =
            set_ups.iter().map(|own| axes.iter().map(|axis| place(own, axis)).collect()).collect();
        let applies = (0..axes.len()).map(|axis| set_ups.iter().any(|places| places[axis].is_some())).collect();
        Self { set_ups, applies, known: HashMap::new() }
    }

    /// Of set-ups that are equally near, the one with the earliest levels.
    fn nearest(&mut self, wanted: &[usize], axes: &[(Choice, Vec<Level>)]) -> (usize, bool) {
        let key = wanted.iter().zip(&self.applies).map(|(&place, &applies)| if applies { place } else { 0 }).collect();
        let distance = |places: &[Option<usize>]| -> f64 {
            let position = |axis: usize, place: usize| axes[axis].1[place].position;
            let apart = |axis: usize| Some((position(axis, places[axis]?) - position(axis, wanted[axis])).abs());
            (0..axes.len()).filter_map(apart).sum()
        };
        *self.known.entry(key).or_insert_with(|| {
            let ranked = self.set_ups.iter().enumerate().map(|(pick, places)| (distance(places), places, pick));
            let nearest = ranked.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
            nearest.map(|(distance, _, pick)| (pick, distance == 0.0)).expect("a row has a set-up")
        })
    }
}
