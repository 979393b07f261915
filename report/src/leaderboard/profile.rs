//! Performance profiles (Dolan and Moré): the share of the trials that a method solves within a factor of the best.

use super::board::{self, Board, Group, Trial};
use super::entrant::Entrant;
use super::goal::{GOALS, Goal, TARGET};
use crate::figure::{AxisSpec, Curve, CurveKind, Figure, Panel, Point, Style};
use crate::{Scale, columns};

pub(super) const CAPTION: &str = "The share of the trials that a method solves within a factor of the best one \
    drawn. Higher is better; a curve ends at the share that it solves at all. Each method is drawn once, with \
    its default settings or else its first, and only if it ran in every trial.";

/// The stem of a group's files, if it is drawn.
pub(super) fn stem(group: Group) -> Option<&'static str> {
    match group {
        Group::All => Some("profiles"),
        Group::HeldOut => Some("profiles-held-out"),
        Group::HeldOutLinear | Group::Tuning => None,
    }
}

pub(super) fn figure(board: &Board, trials: &[&Trial], group: Group) -> Figure {
    let (mut entrants, mut drawn) = (Vec::new(), Vec::new());
    for entrant in board.entrants.iter().filter(|it| board::attempts(trials, it, TARGET).is_some()) {
        match entrant {
            Entrant::Rule { variant, .. } if drawn.contains(variant) => {}
            Entrant::Rule { variant, .. } => {
                drawn.push(*variant);
                entrants.push((entrant, Style::of(*variant)));
            }
            Entrant::Oracle => entrants.push((entrant, Style::REFERENCE)),
        }
    }
    let panels = GOALS.map(|goal| Some(panel(&entrants, trials, goal))).into();
    Figure { title: format!("Performance profiles: {}", group.title().to_lowercase()), columns: 2, panels }
}

fn panel(entrants: &[(&Entrant, Style)], trials: &[&Trial], goal: Goal) -> Panel {
    let cost = |trial: &Trial, entrant: &Entrant| {
        trial.attempt(entrant, goal).filter(|&it| goal.is_reached(it)).map(|it| goal.cost(it))
    };
    let least = |trial: &&Trial| entrants.iter().filter_map(|&(entrant, _)| cost(trial, entrant)).reduce(f64::min);
    let least: Vec<_> = trials.iter().map(least).collect();
    let ratios_of = |&(entrant, _): &(&Entrant, Style)| -> Vec<f64> {
        trials.iter().zip(&least).filter_map(|(trial, least)| Some(cost(trial, entrant)? / (*least)?)).collect()
    };
    let ratios: Vec<_> = entrants.iter().map(ratios_of).collect();
    let end = 1.2 * ratios.iter().flatten().copied().fold(2.0, f64::max);
    let curve = |(&(entrant, style), ratios): (&(&Entrant, Style), Vec<f64>)| Curve {
        label: entrant.label(),
        style,
        kind: CurveKind::Trace,
        points: staircase(ratios, trials.len(), end),
    };
    Panel {
        title: columns::label(goal.0),
        x: AxisSpec { label: "factor of the best".into(), scale: Scale::Log, ..AxisSpec::default() },
        y: AxisSpec { label: "share of the trials".into(), ..AxisSpec::default() },
        curves: entrants.iter().zip(ratios).map(curve).collect(),
        ..Panel::default()
    }
}

/// The share of `count` trials whose ratio is at most x, for x from 1 to `end`.
fn staircase(mut ratios: Vec<f64>, count: usize, end: f64) -> Vec<Point> {
    ratios.sort_by(f64::total_cmp);
    let share = |solved: usize| solved as f64 / count as f64;
    let wins = ratios.partition_point(|&ratio| ratio <= 1.0);
    let steps = (wins..ratios.len()).flat_map(|at| [share(at), share(at + 1)].map(|y| Point::at(ratios[at], y)));
    [Point::at(1.0, share(wins))].into_iter().chain(steps).chain([Point::at(end, share(ratios.len()))]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_starts_at_the_wins_and_ends_at_the_share_solved() {
        let corners: Vec<_> = staircase(vec![3.0, 1.0, 1.0], 4, 5.0).iter().map(|point| (point.x, point.y)).collect();
        assert_eq!(corners, [(1.0, 0.5), (3.0, 0.5), (3.0, 0.75), (5.0, 0.75)]);
    }
}
