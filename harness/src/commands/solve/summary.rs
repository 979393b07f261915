//! What `solve` tells of a run: as text, as JSON, and in warnings that say what to try.

use serde_json::json;

use super::columns;
use crate::engine::{Details, Fit, Key, ProblemKind, RunRecord, RunStatus, Status, Value};
use crate::model::SparseModel;

/// A finished run, ready to be described.
pub(super) struct Summary<'a> {
    pub problem: ProblemKind,
    pub fit: &'a Fit,
    pub model: Option<&'a SparseModel>,
    pub details: &'a Details,
    pub ranks: usize,
}

impl Summary<'_> {
    fn record(&self) -> &RunRecord {
        &self.fit.record
    }

    /// Whether the answer is shown to be within 1% of the optimum.
    fn is_certified(&self) -> bool {
        self.details.certifies(&self.record().measures)
    }

    fn nonzero_weights(&self) -> Option<usize> {
        Some(self.model?.weights.nonzeros().len())
    }

    /// The object of `--json`. A measure that does not apply, or is not finite, is null.
    pub fn json(&self) -> serde_json::Value {
        let RunRecord { settings, data, status, measures, .. } = self.record();
        let mut object = json!({
            "format_version": acadmm_records::version::SUMMARY,
            "status": self.details.status(*status),
            "certified": self.is_certified(),
            "iterations": measures.iterations,
            "objective": measures.objective,
            "gap": measures.gap,
            "violation": measures.violation,
            "dual_violation": self.details.dual_violation,
            "separable": self.details.separable,
            "relative_residual": measures.relative_residual,
            "suboptimality": measures.suboptimality,
            "seconds": measures.seconds,
            "load_seconds": self.fit.load_seconds,
            "setup_seconds": measures.setup_seconds,
            "total_seconds": self.fit.total_seconds,
            "block_bytes": self.fit.block_bytes,
            "samples": data.samples,
            "features": data.features,
            "nonzero_weights": self.nonzero_weights(),
            "method": settings.get(Key::Method),
            "workers": settings.get(Key::Workers),
            "ranks": self.ranks,
            "settings": settings,
        });
        columns::fields(self.model).into_iter().for_each(|(name, value)| object[name] = value);
        object
    }

    /// Aligned lines of a name and a value.
    pub fn text(&self) -> String {
        let RunRecord { data, measures, .. } = self.record();
        let rounded = |number: Option<f64>, digits| number.map(|number| Value::rounded(number, digits).to_string());
        let (rows, columns) =
            if self.problem == ProblemKind::Sdp { ("constraints", "variables") } else { ("rows", "features") };
        let shape = data.samples.zip(data.features).map(|(n, d)| format!("{}: {n} {rows}, {d} {columns}", data.name));
        let mut lines = vec![
            ("problem", Some(self.describe(Key::Problem, &[Key::L1, Key::L2, Key::C]))),
            ("data", shape),
            ("method", Some(self.describe(Key::Method, &[Key::Estimate, Key::Workers, Key::Stop, Key::Tol]))),
            ("status", Some(self.status())),
            ("iterations", measures.iterations.map(|count| count.to_string())),
            ("objective", rounded(measures.objective, 10)),
            ("duality gap", measures.gap.map(|gap| format!("{gap:.1e} of the objective"))),
            ("violation", measures.violation.map(|violation| format!("{violation:.1e}"))),
            ("dual error", self.details.dual_violation.map(|violation| format!("{violation:.1e}"))),
            ("weights", self.nonzero_weights().map(|count| format!("{count} not zero"))),
            ("seconds", Some(format!("{:.3} in all, {:.3} loading", self.fit.total_seconds, self.fit.load_seconds))),
        ];
        lines.splice(2..2, columns::lines(self.model));
        let lines = lines.into_iter().filter_map(|(name, value)| Some(format!("{name:<12} {}", value?)));
        lines.collect::<Vec<_>>().join("\n")
    }

    fn describe(&self, subject: Key, details: &[Key]) -> String {
        let settings = &self.record().settings;
        let details = details.iter().filter_map(|key| Some(format!(", {key} = {}", settings.get(*key)?)));
        format!("{}{}", settings.text(subject).unwrap_or_default(), details.collect::<String>())
    }

    fn status(&self) -> String {
        match self.details.status(self.record().status) {
            _ if self.details.separable => "stopped: the classes are perfectly separated".into(),
            Status::Converged if !self.is_certified() => "stopping rule met, but the answer is not certified".into(),
            status => status.to_string(),
        }
    }

    /// What went less than well.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        [self.no_optimum().or_else(|| self.shortfall()), self.all_zero()].into_iter().flatten()
    }

    fn no_optimum(&self) -> Option<String> {
        let warning = match self.details.proved {
            Some(Status::Infeasible) => {
                "the SDP is infeasible: a certificate, which was checked, shows that no positive semidefinite matrix \
                 meets its constraints. There is no solution to save"
            }
            Some(_) => {
                "the SDP is unbounded: along a direction that was checked, the objective improves without end while \
                 the constraints keep their values. There is no solution to save"
            }
            None if self.details.separable => {
                "perfect separation: a hyperplane splits the classes, so without a penalty the loss has no minimum and \
                 the weights grow without end. Use a positive --l1, or drop the column that gives the class away"
            }
            None => return None,
        };
        Some(warning.into())
    }

    fn shortfall(&self) -> Option<String> {
        let RunRecord { settings, status, measures, .. } = self.record();
        let iterations = measures.iterations?;
        let what = match status {
            RunStatus::Diverged => format!("the run diverged at iteration {iterations}"),
            RunStatus::MaxIterations if settings.number(Key::Tol) == Some(0.0) && self.is_certified() => {
                return Some(format!("reached the cap of {iterations} iterations, as --tol 0 asks"));
            }
            RunStatus::MaxIterations => format!("reached the cap of {iterations} iterations, {}", self.distance()),
            _ if self.is_certified() => return None,
            _ => format!("the stopping rule was met, {}", self.distance()),
        };
        Some(format!("{what}. Try {}", self.remedies().join(", or ")))
    }

    fn distance(&self) -> String {
        let measures = &self.record().measures;
        let gap = measures.gap.map_or("no finite duality gap".into(), |gap| format!("a duality gap of {gap:.1e}"));
        match measures.violation {
            _ if self.is_certified() => format!("with {gap}"),
            Some(violation) => format!(
                "with {gap} and a constraint violation of {:.1e}: the objective may be far from the optimum, \
                 or the SDP infeasible or unbounded",
                violation.max(self.details.dual_violation.unwrap_or(0.0))
            ),
            None => format!("with {gap}: the answer may be far from the optimum"),
        }
    }

    fn remedies(&self) -> Vec<&'static str> {
        let RunRecord { settings, status, .. } = self.record();
        let (is_linear, stopped) = (self.problem != ProblemKind::Sdp, *status == RunStatus::Converged);
        let is_unpenalised = settings.number(Key::L1) == Some(0.0) && settings.number(Key::L2).unwrap_or(0.0) == 0.0;
        let remedies = [
            (is_unpenalised, "a small positive --l1, without which the gap cannot close"),
            (!settings.is_auto(), "--method auto"),
            (stopped && settings.text(Key::Stop) != Some("gap"), "--stop gap"),
            (stopped, "a smaller --tol"),
            (*status == RunStatus::MaxIterations, "a larger --max-iter"),
            (!stopped && settings.count(Key::Workers) > Some(1), "fewer --workers"),
            (!stopped && is_linear && !settings.flag(Key::Standardize), "--standardize if features differ in scale"),
            (!stopped && is_linear && !settings.flag(Key::Shuffle), "--shuffle if the rows are sorted"),
            (*status == RunStatus::Diverged, "data scaled nearer to 1"),
        ];
        remedies.into_iter().filter_map(|(applies, remedy)| applies.then_some(remedy)).collect()
    }

    fn all_zero(&self) -> Option<String> {
        let l1 = self.record().settings.get(Key::L1)?;
        (self.nonzero_weights()? == 0 && self.is_certified())
            .then(|| format!("every weight is zero at l1 = {l1}; a smaller --l1 or --standardize may let features in"))
    }
}
