//! This rank's workers, stepped together. Every sum over them runs in worker order, whatever the threads do.

use std::time::Instant;

use rayon::prelude::*;

use crate::anderson::Anderson;
use crate::centre::Centre;
use crate::shadow::Shadows;
use crate::track::DualStep;
use crate::worker::Worker;
use crate::{Communicator, Coupling, LocalProblem, Measures, SecantRequest, Settings, Start};

pub(crate) struct Workers<'a, L> {
    pub locals: &'a mut [L],
    pub states: Vec<Worker>,
    pub penalties: Vec<f64>,
    pub measures: Vec<Measures>,
    /// The least and greatest penalty on any rank.
    pub penalty_range: (f64, f64),
    /// The time so far that one core for each worker would have saved.
    pub parallel_savings: f64,
    communicator: &'a dyn Communicator,
    relaxation: f64,
    coupling: Coupling,
    shadows: Option<Shadows>,
    anderson: Option<Anderson>,
    has_mark: bool,
    agreed_penalties: Vec<f64>,
    weights_are_stale: bool,
    shadow_sums: Vec<Measures>,
    /// Each worker's time in this iteration.
    busy: Vec<f64>,
}

impl<'a, L: LocalProblem> Workers<'a, L> {
    pub fn new(
        locals: &'a mut [L],
        settings: &Settings,
        consensus: &[f64],
        communicator: &'a dyn Communicator,
    ) -> Self {
        let count = locals.len();
        let first_dual = f64::from(settings.start != Start::Zero);
        let states: Vec<_> =
            locals.par_iter_mut().map(|local| Worker::new(&*local, settings, consensus, first_dual)).collect();
        let members: Vec<_> = (0..count).filter(|&index| states[index].has_shadow()).collect();
        Self {
            locals,
            states,
            penalties: vec![settings.initial_penalty; count],
            measures: vec![Measures::default(); count],
            penalty_range: (settings.initial_penalty, settings.initial_penalty),
            parallel_savings: 0.0,
            communicator,
            relaxation: settings.relaxation,
            coupling: settings.coupling,
            shadows: (!members.is_empty()).then(|| Shadows::new(members, consensus.len(), first_dual)),
            anderson: (settings.acceleration > 0).then(|| Anderson::new(settings.acceleration, count)),
            has_mark: false,
            agreed_penalties: vec![settings.initial_penalty; count],
            weights_are_stale: true,
            shadow_sums: vec![Measures::default(); count],
            busy: vec![0.0; count],
        }
    }

    pub fn solve_local(&mut self, centre: &Centre) {
        let start = Instant::now();
        let work = self.states.par_iter_mut().zip(&mut *self.locals).zip(&self.penalties).zip(&mut self.busy);
        work.with_max_len(4).for_each(|(((state, local), &penalty), busy)| {
            let start = Instant::now();
            state.solve(local, &centre.consensus, penalty);
            *busy = start.elapsed().as_secs_f64();
        });
        self.parallel_savings += start.elapsed().as_secs_f64();
        if let Some(anderson) = &mut self.anderson {
            let now = (&centre.consensus[..], &self.penalties[..]);
            anderson.extrapolate(&mut self.states, now, self.relaxation, self.communicator);
        }
    }

    /// Leaves the pull of all workers of all ranks, and their weights, with the centre.
    pub fn send_pull(&mut self, centre: &mut Centre) {
        let Centre { consensus, spare: pull, weights } = centre;
        pull.resize(consensus.len(), 0.0);
        self.sum_over_workers(pull, |state, penalty, piece, start| {
            state.add_pull(piece, start, consensus, penalty, self.relaxation);
        });
        if let Some(shadows) = &self.shadows {
            shadows.add_pull(pull, self.relaxation);
        }
        pull.push(self.penalties.iter().sum());
        self.communicator.sum(pull);
        if self.coupling == Coupling::Weighted && std::mem::take(&mut self.weights_are_stale) {
            weights.resize(consensus.len(), 0.0);
            self.sum_over_workers(weights, |state, penalty, piece, start| state.add_weights(piece, start, penalty));
            self.communicator.sum(weights);
        }
    }

    /// Threads share out the coordinates, in pieces that stay in cache, so the cut has no effect on any sum.
    fn sum_over_workers(&self, sums: &mut [f64], add: impl Fn(&Worker, f64, &mut [f64], usize) + Sync) {
        let length = sums.len().div_ceil(rayon::current_num_threads()).clamp(64, 32_768);
        let (states, penalties) = (&self.states, &self.penalties);
        sums.par_chunks_mut(length).with_max_len(1).enumerate().for_each(|(index, piece)| {
            piece.fill(0.0);
            states.iter().zip(penalties).for_each(|(state, &penalty)| add(state, penalty, piece, index * length));
        });
    }

    /// The dual step. Returns the sums over all workers of all ranks.
    pub fn update_duals(&mut self, centre: &Centre, request: SecantRequest) -> Measures {
        let step = DualStep { relaxation: self.relaxation, request, has_mark: self.has_mark };
        self.has_mark |= request != SecantRequest::Skip;
        let (before, after) = (&centre.spare[..], &centre.consensus[..]);
        let start = Instant::now();
        let results = self.measures.par_iter_mut().zip(&mut self.shadow_sums).zip(&mut self.busy);
        results.zip(&mut self.states).zip(&self.penalties).for_each(|((((own, shadow), busy), state), &penalty)| {
            let start = Instant::now();
            (*own, *shadow) = state.advance(before, after, penalty, step);
            *busy += start.elapsed().as_secs_f64();
        });
        self.parallel_savings += start.elapsed().as_secs_f64() - self.busy.iter().copied().fold(0.0, f64::max);
        if let Some(shadows) = &mut self.shadows {
            shadows.advance((before, after), &self.penalties, step, |worker, everywhere| {
                self.measures[worker].add_remainder(everywhere, self.shadow_sums[worker]);
            });
        }

        let mut total = Measures::default();
        for (measures, penalty) in self.measures.iter_mut().zip(&self.penalties) {
            measures.dual_residual = penalty * penalty * measures.consensus_step;
            total.add(*measures);
        }
        let mut values = total.fields().map(|value| *value);
        self.communicator.sum(&mut values);
        total.fields().into_iter().zip(values).for_each(|(field, value)| *field = value);
        total
    }

    /// Tells all ranks what became of the penalties. Returns false if one is no longer a positive finite number.
    pub fn agree_on_penalties(&mut self) -> bool {
        let mut news = [f64::NEG_INFINITY, 0.0, f64::from(self.penalties != self.agreed_penalties), 0.0];
        for &penalty in &self.penalties {
            let is_broken = !(penalty.is_normal() && penalty > 0.0);
            news = [news[0].max(-penalty), news[1].max(penalty), news[2], news[3].max(f64::from(is_broken))];
        }
        self.communicator.max(&mut news);
        let [negated_least, greatest, changed, broken] = news;
        self.penalty_range = (-negated_least, greatest);
        if changed > 0.0 {
            self.agreed_penalties.copy_from_slice(&self.penalties);
            self.weights_are_stale = true;
            self.anderson.iter_mut().for_each(Anderson::reset);
        }
        broken == 0.0
    }
}
