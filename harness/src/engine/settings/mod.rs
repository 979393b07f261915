//! The settings of one run.

mod error;
mod table;
mod value;

use std::collections::BTreeMap;
use std::fmt;

use data_fetch::{Origin, Source};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use self::error::{SettingError, did_you_mean};
pub use self::table::{Key, Scope, Setting};
pub use self::value::{Kind, Value};
use super::methods::{self, Method};

/// The four problems of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ProblemKind {
    /// Least squares with ℓ1 and ℓ2 penalties.
    ElasticNet,
    /// Logistic regression with an ℓ1 penalty.
    Logistic,
    /// The linear support vector machine.
    Svm,
    /// A semidefinite program.
    Sdp,
}

impl ProblemKind {
    const ALL: [Self; 4] = [Self::ElasticNet, Self::Logistic, Self::Svm, Self::Sdp];
    const NAMES: [&'static str; 4] = ["elastic-net", "logistic", "svm", "sdp"];

    /// The name users write.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether the targets are two classes.
    pub fn classifies(self) -> bool {
        matches!(self, Self::Logistic | Self::Svm)
    }
}

impl Key {
    /// Finds a setting by its name, in any letter case and with dashes or underscores.
    pub fn find(name: &str) -> Result<Self, SettingError> {
        match name.trim().to_lowercase().replace('-', "_").as_str() {
            "data" => Some(Self::Dataset),
            "standardise" => Some(Self::Standardize),
            plain => Self::ALL.iter().copied().find(|key| key.name() == plain),
        }
        .ok_or_else(|| SettingError::Unknown { name: name.to_owned() })
    }

    /// The name in experiment files and `runs.csv`.
    pub fn name(self) -> &'static str {
        self.setting().name
    }

    /// The type and range.
    pub fn kind(self) -> Kind {
        self.setting().kind
    }

    /// Checks a value from an experiment file.
    pub fn read(self, written: &toml::Value) -> Result<Value, SettingError> {
        self.kind().read(written).ok_or_else(|| SettingError::Invalid { key: self, written: written.to_string() })
    }

    /// Checks a value from the command line.
    pub fn read_text(self, text: &str) -> Result<Value, SettingError> {
        self.kind().read_text(text).ok_or_else(|| SettingError::Invalid { key: self, written: format!("{text:?}") })
    }

    fn default_value(self) -> Option<Value> {
        self.kind().read_text(self.setting().default?)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// The settings of one run: those given so far or, once [normalised](Self::normalized), all that it uses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunSettings(BTreeMap<Key, Value>);

impl RunSettings {
    /// Sets a value that [`Key::read`] or [`Key::read_text`] returned.
    pub fn set(&mut self, key: Key, value: Value) {
        self.0.insert(key, value);
    }

    /// Checks and sets a value written as text.
    pub fn set_text(&mut self, key: Key, text: &str) -> Result<(), SettingError> {
        self.set(key, key.read_text(text)?);
        Ok(())
    }

    /// The value of a setting, if it has one.
    pub fn get(&self, key: Key) -> Option<&Value> {
        self.0.get(&key)
    }

    /// The settings that have a value, in the order of the table.
    pub fn iter(&self) -> impl Iterator<Item = (Key, &Value)> {
        self.0.iter().map(|(key, value)| (*key, value))
    }

    /// The value of a real setting.
    pub fn number(&self, key: Key) -> Option<f64> {
        if let Value::Number(number) = self.get(key)? { Some(*number) } else { None }
    }

    /// The value of a whole-number setting.
    pub fn count(&self, key: Key) -> Option<usize> {
        if let Value::Count(count) = self.get(key)? { usize::try_from(*count).ok() } else { None }
    }

    /// The value of a setting that is a name or a choice.
    pub fn text(&self, key: Key) -> Option<&str> {
        if let Value::Text(text) = self.get(key)? { Some(text) } else { None }
    }

    /// Whether a flag is set and on.
    pub fn flag(&self, key: Key) -> bool {
        self.get(key) == Some(&Value::Flag(true))
    }

    /// The problem, which has no default.
    pub fn problem(&self) -> Result<ProblemKind, SettingError> {
        let name = self.text(Key::Problem);
        ProblemKind::ALL.into_iter().find(|kind| Some(kind.name()) == name).ok_or(SettingError::Missing(Key::Problem))
    }

    /// The data set as it was written, which has no default.
    pub fn dataset(&self) -> Result<&str, SettingError> {
        self.text(Key::Dataset).ok_or(SettingError::Missing(Key::Dataset))
    }

    /// The method's entry in the registry.
    pub fn method(&self) -> Result<&'static Method, SettingError> {
        self.text(Key::Method).and_then(methods::find).ok_or(SettingError::Missing(Key::Method))
    }

    /// Whether the method is `auto`.
    pub fn is_auto(&self) -> bool {
        self.text(Key::Method) == Some(methods::AUTO)
    }

    /// Whether the stopping rule is the distance to a reference optimum.
    pub fn stops_on_suboptimality(&self) -> bool {
        self.text(Key::Stop) == Some("suboptimality")
    }

    /// The number of logical workers; 1 if it is not set.
    pub fn workers(&self) -> usize {
        self.count(Key::Workers).unwrap_or(1)
    }

    /// The seed; 0 if it is not set.
    pub fn seed(&self) -> u64 {
        self.count(Key::Seed).unwrap_or(0) as u64
    }

    /// Those of these settings for which `keeps` holds.
    pub fn filtered(&self, keeps: impl Fn(Key) -> bool) -> Self {
        Self(self.iter().filter(|(key, _)| keeps(*key)).map(|(key, value)| (key, value.clone())).collect())
    }

    /// Fills in the defaults and drops the settings that this run ignores, so that equal runs compare equal.
    pub fn normalized(&self) -> Result<Self, SettingError> {
        let mut full = self.clone();
        full.fill(Key::ALL.iter().filter_map(|key| Some((*key, key.default_value()?))));
        if let Some(rho) = full.0.remove(&Key::Rho) {
            full.fill([(Key::L1, rho.clone()), (Key::L2, rho)]);
        }
        let (problem, method) = (full.problem()?, full.method()?);
        let generated = is_generated(full.dataset()?);
        let shuffled = full.flag(Key::Shuffle) && problem != ProblemKind::Sdp;
        let random = generated || shuffled || full.text(Key::Start) == Some("demo");
        full.0.retain(|key, _| match key.setting().scope {
            Scope::All => true,
            Scope::Problems(problems) => problems.contains(&problem),
            Scope::Rule => method.settings.contains(key),
            Scope::Generated => generated,
            Scope::Random => random,
        });
        if full.is_auto() {
            full.0.remove(&Key::Relaxation);
        }
        if let Some(l1) = full.number(Key::L1).filter(|l1| full.number(Key::L2).is_none_or(|l2| l2 == *l1)) {
            full.set(Key::Rho, Value::Number(l1));
        }
        Ok(full)
    }

    /// Sets those of `defaults` that have no value yet.
    pub fn fill(&mut self, defaults: impl IntoIterator<Item = (Key, Value)>) {
        for (key, value) in defaults {
            self.0.entry(key).or_insert(value);
        }
    }
}

fn is_generated(dataset: &str) -> bool {
    let is_named = |set: &Source| set.to_string().eq_ignore_ascii_case(dataset);
    Source::catalogue().iter().any(|set| set.origin() == Origin::Generated && is_named(set))
}

impl fmt::Display for RunSettings {
    /// `name=value` pairs in the order of the table. Normalised settings are equal exactly when this text is.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.iter().map(|(key, value)| match value {
            Value::Text(text) if text.contains([' ', '=', '"']) => format!("{key}={text:?}"),
            _ => format!("{key}={value}"),
        });
        out.write_str(&pairs.collect::<Vec<_>>().join(" "))
    }
}

impl Serialize for RunSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(key, value)| (key.name(), value)))
    }
}

impl<'de> Deserialize<'de> for RunSettings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let pairs = BTreeMap::<String, toml::Value>::deserialize(deserializer)?;
        let checked = pairs.iter().map(|(name, value)| Key::find(name).and_then(|key| Ok((key, key.read(value)?))));
        checked.collect::<Result<_, _>>().map(Self).map_err(serde::de::Error::custom)
    }
}
