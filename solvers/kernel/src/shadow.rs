//! The shadows of all workers, on all coordinates at once.
//!
//! A worker whose f is zero has u = v + λ/τ, λ̂ = 0 and λ⁺ = (1 − α)λ + τ(v⁺ − v). Its λ is therefore a combination of
//! past steps of the consensus, in which only the coefficients depend on the worker, and each of its inner products
//! follows from those of a few shared vectors. Without relaxation one step is enough. With it, steps taken under the
//! same penalties (up to a common factor) are merged into one vector, and old ones are dropped once they have decayed
//! below rounding.

use consensus_linalg::vector::{add_scaled, combine, scale, update};
use rayon::prelude::*;

use crate::basis::{Basis, Combination, PIECE};
use crate::track::DualStep;
use crate::{GradientStep, Measures, Secant, SecantRequest};

/// The slot of v⁺.
const CONSENSUS: usize = 0;
/// The slot of v⁺ − v.
const STEP: usize = 1;
/// The slot of v⁺ less its value at the mark.
const SINCE_MARK: usize = 2;
/// The slot of the marked iteration's v⁺ − v.
const MARKED_STEP: usize = 3;
const FIRST_FREE_SLOT: usize = 4;

/// One shared vector of the shadows' λ, with each worker's coefficient.
#[derive(Clone)]
struct Term {
    slot: usize,
    coefficients: Vec<f64>,
}

/// The marked iteration: the λ that it began with, its penalties and its v⁺.
#[derive(Default)]
struct Mark {
    terms: Vec<Term>,
    penalties: Vec<f64>,
    consensus: Vec<f64>,
}

pub(crate) struct Shadows {
    /// Which of this rank's workers have a shadow.
    members: Vec<usize>,
    basis: Basis,
    terms: Vec<Term>,
    mark: Mark,
}

impl Shadows {
    pub fn new(members: Vec<usize>, dimension: usize, first_dual: f64) -> Self {
        let mut basis = Basis::new(dimension);
        let mut terms = Vec::new();
        if first_dual != 0.0 {
            basis.write(FIRST_FREE_SLOT, |piece, _, _| piece.fill(1.0));
            terms.push(Term { slot: FIRST_FREE_SLOT, coefficients: vec![first_dual; members.len()] });
        }
        Self { members, basis, terms, mark: Mark::default() }
    }

    /// Adds the shadows' pull on the consensus, (α − 1) Σ λ.
    pub fn add_pull(&self, pull: &mut [f64], relaxation: f64) {
        for term in self.terms.iter().filter(|_| relaxation != 1.0) {
            let factor = (relaxation - 1.0) * term.coefficients.iter().sum::<f64>();
            let pieces = pull.par_chunks_mut(PIECE).zip(self.basis.vector(term.slot).par_chunks(PIECE));
            pieces.for_each(|(pull, vector)| add_scaled(pull, factor, vector));
        }
    }

    /// Takes the dual step, and gives `receive` each member's index and its shadow's sums.
    pub fn advance(
        &mut self,
        (before, after): (&[f64], &[f64]),
        penalties: &[f64],
        step: DualStep,
        mut receive: impl FnMut(usize, Measures),
    ) {
        let penalties: Vec<f64> = self.members.iter().map(|&worker| penalties[worker]).collect();
        let marks = step.request != SecantRequest::Skip;
        self.basis.write(CONSENSUS, |piece, start, _| piece.copy_from_slice(&after[start..][..piece.len()]));
        write_difference(&mut self.basis, STEP, after, before);
        if marks && step.has_mark {
            write_difference(&mut self.basis, SINCE_MARK, after, &self.mark.consensus);
        }
        self.basis.refresh();

        let mut lists = Default::default();
        for (member, &penalty) in penalties.iter().enumerate() {
            receive(self.members[member], self.measure(member, penalty, step, &mut lists));
        }
        if marks {
            self.mark.terms.clone_from(&self.terms);
            self.mark.penalties.clone_from(&penalties);
            after.clone_into(&mut self.mark.consensus);
            write_difference(&mut self.basis, MARKED_STEP, after, before);
        }
        self.decay(1.0 - step.relaxation);
        self.add_step(penalties);
    }

    fn measure(&self, member: usize, penalty: f64, step: DualStep, lists: &mut [Vec<(usize, f64)>; 2]) -> Measures {
        let (inverse, kept) = (penalty.recip(), 1.0 - step.relaxation);
        // `fixed` + now · λ + then · (the marked iteration's first λ).
        let fill = |list: &mut Vec<(usize, f64)>, fixed: &Combination, now: f64, then: f64| {
            list.clear();
            list.extend(fixed);
            for (terms, factor) in [(&self.terms, now), (&self.mark.terms, then)] {
                let terms = terms.iter().filter(|_| factor != 0.0);
                list.extend(terms.map(|term| (term.slot, factor * term.coefficients[member])));
            }
        };
        let [first, second] = lists;
        let mut norm = |fixed: &Combination, now: f64| {
            fill(first, fixed, now, 0.0);
            self.basis.squared_norm(first)
        };
        let mut sums = Measures {
            primal_residual: norm(&[(STEP, 1.0)], -inverse),
            local_norm: norm(&[(CONSENSUS, 1.0), (STEP, -1.0)], inverse),
            consensus_norm: norm(&[(CONSENSUS, 1.0)], 0.0),
            dual_norm: norm(&[(STEP, penalty)], kept),
            consensus_step: norm(&[(STEP, 1.0)], 0.0),
            dual_step: norm(&[(STEP, penalty)], -step.relaxation),
            ..Measures::default()
        };
        if let (SecantRequest::Mark(gradient_step), true) = (step.request, step.has_mark) {
            let marked_penalty = self.mark.penalties[member];
            fill(first, &[(SINCE_MARK, 1.0), (STEP, -1.0), (MARKED_STEP, 1.0)], inverse, -marked_penalty.recip());
            fill(second, &[], if gradient_step == GradientStep::FromDual { -1.0 } else { 0.0 }, 0.0);
            sums.local_secant = self.secant(first, second);
            fill(second, &[(STEP, penalty), (MARKED_STEP, -marked_penalty)], kept, -kept);
            sums.central_secant = self.secant(&[(SINCE_MARK, -1.0)], second);
        }
        sums
    }

    fn secant(&self, step: &Combination, gradient_step: &Combination) -> Secant {
        Secant {
            step: self.basis.squared_norm(step),
            gradient_step: self.basis.squared_norm(gradient_step),
            product: self.basis.product(step, gradient_step),
        }
    }

    /// λ ← factor · λ, without the terms that are below rounding for every worker.
    fn decay(&mut self, factor: f64) {
        let Self { basis, terms, members, .. } = self;
        if factor == 0.0 {
            return terms.clear();
        }
        terms.iter_mut().for_each(|term| scale(&mut term.coefficients, factor));
        let size = |term: &Term, member: usize| basis.squared_norm(&[(term.slot, term.coefficients[member])]);
        let largest = |member| terms.iter().map(|term| size(term, member)).fold(0.0, f64::max);
        let floors: Vec<f64> = (0..members.len()).map(|member| largest(member) * f64::EPSILON.powi(2)).collect();
        terms.retain(|term| floors.iter().enumerate().any(|(member, &floor)| size(term, member) > floor));
    }

    /// λ ← λ + τ(v⁺ − v).
    fn add_step(&mut self, penalties: Vec<f64>) {
        let is_taken = |slot: &usize| self.terms.iter().chain(&self.mark.terms).any(|term| term.slot == *slot);
        let end = self.basis.slots().max(FIRST_FREE_SLOT);
        let slot = (FIRST_FREE_SLOT..end).find(|slot| !is_taken(slot)).unwrap_or(end);
        let ratio = |term: &Term, member: usize| term.coefficients[member] / penalties[member];
        let merged = self.terms.pop_if(|term| {
            (1..penalties.len()).all(|member| (ratio(term, member) / ratio(term, 0) - 1.0).abs() < 4.0 * f64::EPSILON)
        });
        let merged = merged.map(|term| (term.slot, ratio(&term, 0)));
        self.basis.write(slot, |piece, start, vectors| {
            let range = start..start + piece.len();
            piece.copy_from_slice(&vectors[STEP][range.clone()]);
            if let Some((old, ratio)) = merged {
                update(piece, &vectors[old][range], |step, old| step + ratio * old);
            }
        });
        self.terms.push(Term { slot, coefficients: penalties });
    }
}

fn write_difference(basis: &mut Basis, slot: usize, new: &[f64], old: &[f64]) {
    basis.write(slot, |piece, start, _| {
        let range = start..start + piece.len();
        combine(piece, &new[range.clone()], &old[range], |new, old| new - old);
    });
}
