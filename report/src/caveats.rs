//! What a reader must know of an experiment's runs before trusting a number from them.

use crate::names;
use crate::saved::{Experiment, Row, Rows};

/// Says so if the command that saved the runs did not finish them all.
pub(crate) fn partial(experiment: &Experiment) -> Option<String> {
    let missing = experiment.provenance.as_ref().map(|it| it.unfinished_runs).filter(|&count| count > 0)?;
    let planned = names::counted(experiment.runs.rows().len().saturating_add(missing), "run");
    Some(format!("Partial: {missing} of its {planned} had not finished. Run the experiment again to complete it."))
}

/// The runs that an earlier command measured, and that the last one could not repeat.
pub(crate) fn kept_runs(experiment: &Experiment) -> Rows<'_> {
    let kept = experiment.provenance.as_ref().map_or(&[][..], |it| &it.kept_runs);
    experiment.runs.rows().filter(|run| run.text("run").parse().is_ok_and(|id| kept.contains(&id)))
}

/// Names the [`kept_runs`], if there are any.
pub(crate) fn kept(experiment: &Experiment) -> Option<String> {
    let describe =
        |(first, runs): (Row, Rows)| format!("{} on {}", names::counted(runs.len(), "run"), first.shown("dataset"));
    let kept: Vec<_> = kept_runs(experiment).groups(&["dataset"]).into_iter().map(describe).collect();
    (!kept.is_empty())
        .then(|| format!("Kept from an earlier command, since the last one lacked the data: {}.", kept.join(", ")))
}

pub(crate) fn all(experiment: &Experiment) -> Vec<String> {
    partial(experiment).into_iter().chain(kept(experiment)).collect()
}

/// The experiment's title, marked if its runs are partial.
pub(crate) fn title(experiment: &Experiment) -> String {
    format!("{}{}", experiment.title(), if partial(experiment).is_some() { " (partial)" } else { "" })
}
