//! The model file: one JSON object that names its format and version.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::{Deserialize, Serialize};

use super::{Fitted, LinearModel};
use crate::ProblemKind;

/// The version of the files that are written, and the newest that can be read.
pub const VERSION: u64 = acadmm_records::version::MODEL as u64;
const FORMAT: &str = "acadmm-model";
/// Room for about 70 million weights that are not zero.
const MOST_BYTES: u64 = 2 << 30;

/// Why a model file cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct ModelError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("cannot read the model: {0}")]
    Io(#[from] io::Error),
    #[error("this is not a model; `acadmm solve --model FILE` writes one")]
    NotAModel,
    #[error("the model has version {0}, and this acadmm reads up to version {VERSION}; use a newer acadmm")]
    Version(u64),
    #[error("this is the solution of an SDP, which makes no predictions")]
    Sdp,
    #[error("the model is larger than the limit of {} GiB", MOST_BYTES >> 30)]
    TooLarge,
    #[error("the model is damaged: {0}; write it again with `acadmm solve --model`")]
    Damaged(String),
}

/// The fields that every version has, read first so that a newer file is refused as newer and not as damaged.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Deserialize)]
struct Body {
    problem: ProblemKind,
    linear: Option<LinearModel>,
}

/// The text of a model file. `fit` says how the model came about; it is for people, and is never read back.
pub fn encode(problem: ProblemKind, fitted: &Fitted, fit: &serde_json::Value) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Written<'a> {
        format: &'static str,
        version: u64,
        problem: ProblemKind,
        fit: &'a serde_json::Value,
        #[serde(flatten)]
        fitted: &'a Fitted,
    }
    Ok(serde_json::to_string_pretty(&Written { format: FORMAT, version: VERSION, problem, fit, fitted })? + "\n")
}

impl LinearModel {
    /// Reads a model and the problem that it solves, in UTF-8 or, with a byte-order mark, UTF-16.
    pub fn read(path: &Path) -> Result<(ProblemKind, Self), ModelError> {
        let model = File::open(path).map_err(Cause::Io).and_then(read_object).and_then(|text| decode(&text));
        model.map_err(|cause| ModelError { path: path.into(), cause })
    }
}

/// Looks at the start before it reads the rest, since a large data file is easily given in place of the model.
fn read_object(file: impl Read) -> Result<Vec<u8>, Cause> {
    let mut reader = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file);
    let mut text = Vec::new();
    reader.by_ref().take(4096).read_to_end(&mut text)?;
    if !text.trim_ascii_start().starts_with(b"{") {
        return Err(Cause::NotAModel);
    }
    reader.take(MOST_BYTES).read_to_end(&mut text)?;
    if text.len() as u64 > MOST_BYTES { Err(Cause::TooLarge) } else { Ok(text) }
}

fn decode(text: &[u8]) -> Result<(ProblemKind, LinearModel), Cause> {
    let damaged = |error: serde_json::Error| Cause::Damaged(error.to_string());
    let header: Header = serde_json::from_slice(text).map_err(damaged)?;
    match (header.format.as_deref(), header.version) {
        (Some(FORMAT), Some(1..=VERSION)) => {}
        (Some(FORMAT), Some(version @ 1..)) => return Err(Cause::Version(version)),
        _ => return Err(Cause::NotAModel),
    }
    match serde_json::from_slice(text).map_err(damaged)? {
        Body { problem: ProblemKind::Sdp, .. } => Err(Cause::Sdp),
        Body { linear: None, .. } => Err(Cause::Damaged("it has no `linear` section".into())),
        Body { problem, linear: Some(model) } => {
            model.flaw(problem).map_or(Ok((problem, model)), |flaw| Err(Cause::Damaged(flaw)))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::model::Input;

    fn models() -> impl Strategy<Value = LinearModel> {
        let number = || prop::num::f64::POSITIVE | prop::num::f64::NEGATIVE | prop::num::f64::ZERO;
        let text = || prop::collection::vec(any::<char>(), 0..6).prop_map(String::from_iter);
        (prop::collection::vec((number(), text()), 0..8), number(), text()).prop_map(|(columns, intercept, label)| {
            let (weights, names) = columns.into_iter().unzip();
            let classes = Some([format!("not {label}"), label]);
            LinearModel { input: Input { classes, feature_names: Some(names), ..Input::default() }, intercept, weights }
        })
    }

    fn text_of(model: &LinearModel) -> Vec<u8> {
        encode(ProblemKind::Svm, &Fitted::Linear(model.clone()), &serde_json::Value::Null).unwrap().into_bytes()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_model_reads_back_exactly(model in models()) {
            let text = read_object(&text_of(&model)[..]).unwrap();
            prop_assert_eq!(decode(&text).unwrap(), (ProblemKind::Svm, model));
        }

        #[test]
        fn a_cut_file_is_refused(model in models(), cut in any::<prop::sample::Index>()) {
            let text = text_of(&model);
            prop_assert!(decode(&text[..cut.index(text.len() - 1)]).is_err());
        }

        #[test]
        fn a_changed_byte_gives_an_error_or_a_usable_model(
            model in models(), place in any::<prop::sample::Index>(), byte: u8,
        ) {
            let mut text = text_of(&model);
            *place.get_mut(&mut text) = byte;
            if let Ok((_, model)) = read_object(&text[..]).and_then(|text| decode(&text)) {
                prop_assert!(model.label(1.0).is_some() && model.weights.iter().all(|weight| weight.is_finite()));
            }
        }
    }
}
