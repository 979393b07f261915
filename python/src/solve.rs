//! One fit.

use acadmm::commands::solve::summarize;
use acadmm_engine::model::{Fitted, SolutionBlock};
use acadmm_engine::mpi::World;
use acadmm_engine::{Arrays, FullFit, Name, RunSettings, Session};
use anyhow::{Result, anyhow};
use consensus_kernel::PenaltyRule;
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::Features;
use crate::bridge::{Place, supervise};
use crate::error::guarded;
use crate::rule::PythonRule;

/// The weights, the intercept, and the labels of two classes.
type Linear<'py> = (Bound<'py, PyArray1<f64>>, f64, Option<[String; 2]>);

/// What a fit gave. The summary and the trace are JSON.
#[derive(IntoPyObject)]
pub struct Solved<'py> {
    summary: String,
    warnings: Vec<String>,
    /// The settings that were given and have no effect.
    ignored: Vec<&'static str>,
    trace: String,
    penalties: Vec<Vec<f64>>,
    linear: Option<Linear<'py>>,
    blocks: Option<Vec<Bound<'py, PyAny>>>,
}

/// Fits `arrays`, or else the data that the settings name. A `driver` takes the place of their method.
#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    settings: Vec<(String, String)>,
    arrays: Option<(Features<'py>, PyReadonlyArray1<'py, f64>)>,
    driver: Option<Py<PyAny>>,
    place: Place,
) -> PyResult<Solved<'py>> {
    guarded(|| {
        let given = read(&settings)?;
        let settings = given.for_one_fit(1)?;
        let ignored = given.ignored_by(&settings).map(Name::name).collect();
        let arrays = arrays.map(|(features, targets)| anyhow::Ok((features.to_matrix()?, targets.to_vec()?)));
        let arrays = arrays.transpose()?;
        let fit = supervise(py, place, move |global, caller, interrupt| {
            let world = World::default();
            let mut session = Session::for_one_run(&global.store(), &world);
            session.set_interrupt(interrupt);
            let rule = driver.map(|driver| PythonRule::new(driver, caller)).transpose().map_err(|it| anyhow!(it))?;
            let run = match arrays {
                Some((features, targets)) => session.open_arrays(&settings, Arrays::new(features, targets)?)?,
                None => session.open(&settings)?,
            };
            let reference = if run.needs_reference() { session.reference(&run)? } else { None };
            let rule = rule.map(|rule| Box::new(rule) as Box<dyn PenaltyRule>);
            session.fit_with(&run, reference.as_ref(), rule, &mut |_| ())
        })?;
        Solved::new(py, fit, ignored)
    })
}

fn read(written: &[(String, String)]) -> Result<RunSettings> {
    let mut settings = RunSettings::default();
    for (name, text) in written {
        let name = Name::find(name)?;
        settings.set(name, name.read_text(text)?);
    }
    Ok(settings)
}

impl<'py> Solved<'py> {
    fn new(py: Python<'py>, full: FullFit, ignored: Vec<&'static str>) -> Result<Self> {
        let (summary, warnings) = summarize(&full)?;
        let block = |block: &SolutionBlock| match block {
            SolutionBlock::Diagonal(diagonal) => Ok(PyArray1::from_slice(py, diagonal).into_any()),
            SolutionBlock::Rows(rows) => PyArray2::from_vec2(py, rows).map(Bound::into_any),
        };
        let (linear, blocks) = match full.fit.fitted {
            Some(Fitted::Linear(model)) => {
                (Some((PyArray1::from_vec(py, model.weights), model.intercept, model.input.classes)), None)
            }
            Some(Fitted::Blocks(blocks)) => (None, Some(blocks.iter().map(block).collect::<Result<_, _>>()?)),
            None => (None, None),
        };
        let (trace, penalties) = (serde_json::to_string(&full.fit.record.trace)?, full.fit.record.penalties);
        Ok(Self { summary: summary.to_string(), warnings, ignored, trace, penalties, linear, blocks })
    }
}
