//! Reading a model file: one JSON object that names its format and version. It streams by, and only the weights that
//! are not zero are kept.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use data_fetch::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::{DeserializeOwned, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{Input, LinearModel, SparseModel, SparseWeights};
use crate::ProblemKind;

/// The version that holds any [`Fitted`](super::Fitted), and that [`encode`](super::encode) writes.
pub const VERSION: u64 = 1;
/// The newest version that can be read.
pub const NEWEST_VERSION: u64 = acadmm_records::version::MODEL as u64;
pub(super) const FORMAT: &str = "acadmm-model";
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
    #[error("the model has version {0}, and this acadmm reads up to version {NEWEST_VERSION}; use a newer acadmm")]
    Version(u64),
    #[error("this is the solution of an SDP, which makes no predictions")]
    Sdp,
    #[error("the model is larger than the limit of {} GiB", MOST_BYTES >> 30)]
    TooLarge,
    #[error("the model is damaged: {0}; write it again with `acadmm solve --model`")]
    Damaged(String),
    #[error("the model encodes its columns, which only a `SparseModel` can hold")]
    Encoded,
    #[error("{0}")]
    Memory(String),
}

/// The fields that every version has, which tell a newer file from a damaged one.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Deserialize)]
struct Whole {
    format: Option<String>,
    version: Option<u64>,
    problem: ProblemKind,
    linear: Option<Linear>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Linear {
    input: Input,
    encoding: Option<Encoding>,
    intercept: f64,
    weights: Option<EveryWeight>,
    sparse_weights: Option<SparseWeights>,
}

/// A list of weights, read without its zeros.
struct EveryWeight(SparseWeights);

impl<'de> Deserialize<'de> for EveryWeight {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(SparseWeights::default()))
    }
}

impl<'de> Visitor<'de> for EveryWeight {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of weights")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(weight) = list.next_element()? {
            self.0.push(weight);
        }
        Ok(self)
    }
}

impl SparseModel {
    /// Reads a model of any version and the problem that it solves, in UTF-8 or, with a byte-order mark, UTF-16.
    pub fn read(path: &Path) -> Result<(ProblemKind, Self), ModelError> {
        let is_regular = path.is_file();
        let mut is_first = true;
        // A pipe cannot be opened a second time.
        let open = || {
            if std::mem::take(&mut is_first) || is_regular {
                File::open(path)
            } else {
                Err(io::ErrorKind::Unsupported.into())
            }
        };
        decode(open).map_err(|cause| ModelError { path: path.into(), cause })
    }
}

impl LinearModel {
    /// [`SparseModel::read`] for a model without an encoding.
    pub fn read(path: &Path) -> Result<(ProblemKind, Self), ModelError> {
        let (problem, model) = SparseModel::read(path)?;
        let dense = match model.needed_encoding() {
            Some(_) => Err(Cause::Encoded),
            None => model.to_dense().map_err(|error| Cause::Memory(error.to_string())),
        };
        dense.map(|dense| (problem, dense)).map_err(|cause| ModelError { path: path.into(), cause })
    }
}

/// Looks at the start before it reads the rest, since a large data file is easily given in place of the model.
fn parse<T: DeserializeOwned>(file: impl Read) -> Result<T, Cause> {
    let mut reader = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file).take(MOST_BYTES);
    let mut start = Vec::new();
    reader.by_ref().take(4096).read_to_end(&mut start)?;
    if !start.trim_ascii_start().starts_with(b"{") {
        return Err(Cause::NotAModel);
    }
    let parsed = serde_json::from_reader(BufReader::new(Cursor::new(start).chain(&mut reader)));
    parsed.map_err(|error| match error {
        _ if reader.limit() == 0 => Cause::TooLarge,
        error if error.is_io() => Cause::Io(error.into()),
        error => Cause::Damaged(error.to_string()),
    })
}

impl Header {
    fn check(&self) -> Result<(), Cause> {
        match (self.format.as_deref(), self.version) {
            (Some(FORMAT), Some(1..=NEWEST_VERSION)) => Ok(()),
            (Some(FORMAT), Some(version @ 1..)) => Err(Cause::Version(version)),
            _ => Err(Cause::NotAModel),
        }
    }
}

fn decode<R: Read>(mut open: impl FnMut() -> io::Result<R>) -> Result<(ProblemKind, SparseModel), Cause> {
    let Whole { format, version, problem, linear } = match parse(open()?) {
        Err(damaged @ Cause::Damaged(_)) => {
            let header = open().map_err(Cause::Io).and_then(parse::<Header>);
            return Err(header.ok().and_then(|header| header.check().err()).unwrap_or(damaged));
        }
        whole => whole?,
    };
    Header { format, version }.check()?;
    if problem == ProblemKind::Sdp {
        return Err(Cause::Sdp);
    }
    let damaged = |cause: &str| Cause::Damaged(cause.into());
    let Linear { input, encoding, intercept, weights, sparse_weights } =
        linear.ok_or_else(|| damaged("it has no `linear` section"))?;
    let ((Some(EveryWeight(weights)), None) | (None, Some(weights))) = (weights, sparse_weights) else {
        return Err(damaged("it needs either `weights` or `sparse_weights`"));
    };
    let model = SparseModel { input, encoding, intercept, weights };
    model.flaw(problem).map_or(Ok((problem, model)), |flaw| Err(Cause::Damaged(flaw)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::model::{Fitted, WeightForm, encode};

    fn models() -> impl Strategy<Value = LinearModel> {
        let number = || prop::num::f64::POSITIVE | prop::num::f64::NEGATIVE | prop::num::f64::ZERO;
        let text = || prop::collection::vec(any::<char>(), 0..6).prop_map(String::from_iter);
        (prop::collection::vec((number(), text()), 0..8), number(), text()).prop_map(|(columns, intercept, label)| {
            let (weights, names) = columns.into_iter().unzip();
            let classes = Some([format!("not {label}"), label]);
            LinearModel { input: Input { classes, feature_names: Some(names), ..Input::default() }, intercept, weights }
        })
    }

    /// The model as `encode` writes it, and in both streamed forms.
    fn texts_of(model: &LinearModel) -> [Vec<u8>; 3] {
        let streamed = |form| {
            let mut text = Vec::new();
            SparseModel::from(model).write(&mut text, ProblemKind::Svm, &serde_json::Value::Null, form).unwrap();
            text
        };
        let whole = encode(ProblemKind::Svm, &Fitted::Linear(model.clone()), &serde_json::Value::Null).unwrap();
        [whole.into_bytes(), streamed(WeightForm::Dense), streamed(WeightForm::Sparse)]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_model_reads_back_exactly(model in models()) {
            for text in texts_of(&model) {
                let (problem, read) = decode(|| Ok(&text[..])).unwrap();
                prop_assert_eq!((problem, &read.to_dense().unwrap()), (ProblemKind::Svm, &model));
            }
        }

        #[test]
        fn a_cut_file_is_refused(model in models(), cut in any::<prop::sample::Index>()) {
            for text in texts_of(&model) {
                prop_assert!(decode(|| Ok(&text[..cut.index(text.len() - 1)])).is_err());
            }
        }

        #[test]
        fn a_changed_byte_gives_an_error_or_a_usable_model(
            model in models(), place in any::<prop::sample::Index>(), byte: u8,
        ) {
            for mut text in texts_of(&model) {
                *place.get_mut(&mut text) = byte;
                if let Ok((_, model)) = decode(|| Ok(&text[..])) {
                    let weights = model.to_dense().unwrap().weights;
                    prop_assert!(model.label(1.0).is_some() && weights.iter().all(|weight| weight.is_finite()));
                }
            }
        }
    }
}
