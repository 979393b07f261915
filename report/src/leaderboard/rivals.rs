//! How many times fewer iterations `auto` needs than others, with and without what unsolved trials are charged.

use super::board::{self, Board, Group, Trial};
use super::entrant::Entrant;
use super::goal::{Attempt, TARGET};
use crate::document::{Cell, Table};
use crate::names::{self, Estimate};

const KEY: &str = "How many times fewer iterations to 1e-4 auto needs, in geometric mean; below 1 it needs more. An \
    unsolved trial counts as twice the cap, except where both finish. ACADMM is the better of its two estimates in each \
    trial. The best rival has the least mean over all trials. The fastest in each trial is chosen in hindsight.";

/// Whom `auto` is measured against.
#[derive(Clone, Copy)]
pub(super) enum Opponent<'e, 'a> {
    /// The better of its two estimates in each trial.
    Acadmm,
    One(&'e Entrant<'a>),
    Fastest,
}

/// `auto` and an opponent, in one trial.
pub(super) struct Duel<'a> {
    auto: Attempt<'a>,
    pub opponent: Attempt<'a>,
}

impl<'a> Duel<'a> {
    pub fn of(trial: &Trial<'a>, opponent: Opponent) -> Option<Self> {
        let acadmm = |estimate| trial.attempt(&Entrant::plain("acadmm", estimate), TARGET);
        let opponent = match opponent {
            Opponent::Acadmm => TARGET.best([acadmm(Estimate::Paper)?, acadmm(Estimate::Released)?]),
            Opponent::One(entrant) => trial.attempt(entrant, TARGET),
            Opponent::Fastest => trial.fastest(|entrant| entrant.is_rival()).map(|(_, attempt)| *attempt),
        };
        Some(Self { auto: trial.attempt(&Entrant::auto(), TARGET)?, opponent: opponent? })
    }

    pub fn all(trials: &[&Trial<'a>], opponent: Opponent) -> Vec<Self> {
        trials.iter().filter_map(|trial| Self::of(trial, opponent)).collect()
    }

    /// Above 1 where `auto` is the slower.
    pub fn ratio(&self) -> f64 {
        TARGET.cost(self.auto) / TARGET.cost(self.opponent)
    }

    fn both_finish(&self) -> bool {
        TARGET.is_reached(self.auto) && TARGET.is_reached(self.opponent)
    }
}

/// The opponent's iterations over `auto`'s, in geometric mean.
pub(super) fn speed_up(duels: &[Duel]) -> Option<f64> {
    let sum: f64 = duels.iter().map(|duel| duel.ratio().ln()).sum();
    (!duels.is_empty()).then(|| (-sum / duels.len() as f64).exp())
}

fn finished<'a>(trials: &[&Trial<'a>], opponent: Opponent) -> Vec<Duel<'a>> {
    Duel::all(trials, opponent).into_iter().filter(Duel::both_finish).collect()
}

fn best_rival<'e, 'a>(board: &'e Board<'a>) -> Option<&'e Entrant<'a>> {
    let means = board.entrants.iter().zip(board::means(&board.entrants, &board.trials_in(Group::All), TARGET));
    let rivals = means.filter_map(|(entrant, mean)| Some((entrant, mean.filter(|_| entrant.is_rival())?)));
    rivals.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(entrant, _)| entrant)
}

/// The trials that `auto` finished with Newton steps, if any, and its speed-up were those unsolved.
fn by_admm_alone(board: &Board, rival: &Entrant) -> Option<(usize, f64)> {
    let duels = Duel::all(&board.trials_in(Group::All), Opponent::One(rival));
    let by_newton = duels.iter().map(|duel| duel.auto).filter(|&auto| TARGET.took_newton_steps(auto));
    let charges: Vec<_> = by_newton.map(|auto| (2.0 * auto.cap / TARGET.cost(auto)).ln()).collect();
    let charge = (charges.iter().sum::<f64>() / duels.len() as f64).exp();
    speed_up(&duels).filter(|_| !charges.is_empty()).map(|times| (charges.len(), times / charge))
}

pub(super) fn table(board: &Board) -> Option<Table> {
    let rival = best_rival(board).filter(|_| board.entrants.contains(&Entrant::auto()))?;
    let against_rival = format!("against the best rival ({})", rival.label());
    let both = "where both finish";
    let mut table =
        Table::new(["auto on", "against ACADMM", both, &against_rival, both, "against the fastest in each trial"], 1);
    let times = |duels: &[Duel]| Cell::new(speed_up(duels).map_or("–".into(), |times| format!("{times:.2}×")));
    let mut groups = board.groups();
    groups.extend(groups.contains(&Group::HeldOut).then_some(Group::HeldOutLinear));
    for group in groups {
        let trials = board.trials_in(group);
        let mut cells =
            vec![Cell::new(format!("{}, {}", group.title().to_lowercase(), names::counted(trials.len(), "trial")))];
        for opponent in [Opponent::Acadmm, Opponent::One(rival)] {
            let finished = finished(&trials, opponent);
            cells.extend([
                times(&Duel::all(&trials, opponent)),
                times(&finished).detail(names::counted(finished.len(), "trial")),
            ]);
        }
        cells.push(times(&Duel::all(&trials, Opponent::Fastest)));
        table.rows.push(cells);
    }
    table.notes.push(KEY.into());
    table.notes.extend(by_admm_alone(board, rival).map(|(count, times)| {
        format!(
            "In {} auto finished with Newton steps, which count as iterations but exchange more. With those as \
             unsolved, its ratio against the best rival on all cases is {times:.2}×.",
            names::counted(count, "trial")
        )
    }));
    Some(table)
}

pub(super) fn finding(board: &Board) -> Option<String> {
    let (rival, all) = (best_rival(board)?, board.trials_in(Group::All));
    let against_rival = |group| speed_up(&Duel::all(&board.trials_in(group), Opponent::One(rival)));
    let mut text = format!(
        "To reach 1e-4, the best rival of our own method auto ({}) needs {:.1}× its iterations",
        rival.label(),
        against_rival(Group::All)?
    );
    text.extend(
        against_rival(Group::HeldOutLinear).map(|times| format!(", and {times:.1}× on the held-out linear models")),
    );
    let against_acadmm = speed_up(&finished(&all, Opponent::Acadmm));
    text.extend(against_acadmm.map(|times| format!(". ACADMM needs {times:.1}× where both finish")));
    let by_newton = by_admm_alone(board, rival).map(|(count, times)| {
        format!(". In {count} of {} trials auto finishes with Newton steps; with those as unsolved, the first figure is {times:.1}×", all.len())
    });
    text.extend(by_newton);
    Some(text + ".")
}
