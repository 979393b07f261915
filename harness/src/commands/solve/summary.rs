//! What `solve` tells of a run, as text and as JSON.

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
    pub(super) fn record(&self) -> &RunRecord {
        &self.fit.record
    }

    /// Whether the answer is shown to be within 1% of the optimum.
    pub(super) fn is_certified(&self) -> bool {
        self.details.certifies(&self.record().measures)
    }

    /// Whether `auto` gave up before the cap, because its direct steps no longer helped.
    pub(super) fn has_stalled(&self) -> bool {
        let RunRecord { settings, status, measures, .. } = self.record();
        *status == RunStatus::MaxIterations && measures.iterations < settings.count(Key::MaxIter)
    }

    pub(super) fn nonzero_weights(&self) -> Option<usize> {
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
            "direct_steps": self.details.direct_steps,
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
        let direct = self.details.direct_steps.filter(|&steps| steps > 0);
        let direct = direct.map(|steps| format!(" ({steps} of them direct steps, not ADMM)"));
        let mut lines = vec![
            ("problem", Some(self.describe(Key::Problem, &[Key::L1, Key::L2, Key::C]))),
            ("data", shape),
            ("method", Some(self.describe(Key::Method, &[Key::Estimate, Key::Workers, Key::Stop, Key::Tol]))),
            ("status", Some(self.status())),
            ("iterations", measures.iterations.map(|count| format!("{count}{}", direct.unwrap_or_default()))),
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
            Status::MaxIterations if self.details.separable => "stopped: the classes are perfectly separated".into(),
            Status::MaxIterations if self.has_stalled() => "stopped making progress".into(),
            Status::Converged if !self.is_certified() => "stopping rule met, but the answer is not certified".into(),
            status => status.to_string(),
        }
    }
}
