//! Why a setting was refused, with the nearest word that would have been accepted.

use super::{Key, Name};

/// A setting that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SettingError {
    /// No setting has this name.
    #[error("unknown setting `{name}`{}", did_you_mean(name, Name::all().into_iter().map(Name::name)))]
    Unknown {
        /// The name as it was written.
        name: String,
    },
    /// The value is of the wrong type or out of range.
    #[error("{}", BadValue { name: (*key).into(), written: written.clone() })]
    Invalid {
        /// The setting.
        key: Key,
        /// The value as it was written.
        written: String,
    },
    /// A setting without a default was not given.
    #[error("`{0}` is not set; it must be {kind}", kind = .0.kind())]
    Missing(Key),
}

/// A value that is of the wrong type for its setting, or out of its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "`{name}` must be {}, not {written}{}",
    name.kind(),
    did_you_mean(written.trim_matches('"'), name.kind().choices())
)]
#[non_exhaustive]
pub struct BadValue {
    /// The setting.
    pub name: Name,
    /// The value as it was written.
    pub written: String,
}

/// "; did you mean `x`?" for the candidate nearest to `word`, or nothing if none is near.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    candidates
        .into_iter()
        .map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, nearest)| format!("; did you mean `{nearest}`?"))
}
