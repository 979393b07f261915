//! One name for any setting: built in, or a parameter of a registered rule.

use std::fmt;

use acadmm_records::Value;

use super::{BadValue, Extra, Key, Kind, Setting, SettingError};
use crate::methods;

/// Names any setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Name {
    /// A setting of the main table.
    Key(Key),
    /// A further built-in setting.
    Extra(Extra),
    /// A hyper-parameter of a [registered](methods::register) rule.
    #[non_exhaustive]
    Parameter(&'static str),
}

impl From<Key> for Name {
    fn from(key: Key) -> Self {
        Self::Key(key)
    }
}

impl From<Extra> for Name {
    fn from(extra: Extra) -> Self {
        Self::Extra(extra)
    }
}

impl PartialEq<Key> for Name {
    fn eq(&self, key: &Key) -> bool {
        *self == Self::Key(*key)
    }
}

impl Name {
    /// Every setting, in the order of the columns of `runs.csv`.
    pub fn all() -> Vec<Self> {
        Self::built_in().chain(methods::parameters().into_iter().map(|it| Self::Parameter(it.name))).collect()
    }

    pub(crate) fn built_in() -> impl Iterator<Item = Self> {
        Key::ALL.iter().map(|key| Self::Key(*key)).chain(Extra::ALL.iter().map(|extra| Self::Extra(*extra)))
    }

    /// Finds a setting by its name, in any letter case and with dashes or underscores.
    pub fn find(name: &str) -> Result<Self, SettingError> {
        let plain = name.trim().to_lowercase().replace('-', "_");
        Key::find(name)
            .map(Self::Key)
            .or_else(|unknown| Self::all().into_iter().find(|it| it.name() == plain).ok_or(unknown))
    }

    /// All that is known about the setting.
    pub fn setting(self) -> Setting {
        match self {
            Self::Key(key) => key.setting(),
            Self::Extra(extra) => extra.setting(),
            Self::Parameter(name) => {
                methods::parameters().into_iter().find(|it| it.name == name).expect("parameters stay registered")
            }
        }
    }

    /// The name in experiment files and `runs.csv`.
    pub fn name(self) -> &'static str {
        if let Self::Parameter(name) = self { name } else { self.setting().name }
    }

    /// The type and range.
    pub fn kind(self) -> Kind {
        self.setting().kind
    }

    /// The setting, if it is one of the main table.
    pub fn key(self) -> Option<Key> {
        if let Self::Key(key) = self { Some(key) } else { None }
    }

    /// Checks a value from an experiment file.
    pub fn read(self, written: &toml::Value) -> Result<Value, BadValue> {
        self.kind().read(written).ok_or_else(|| BadValue { name: self, written: written.to_string() })
    }

    /// Checks a value from the command line.
    pub fn read_text(self, text: &str) -> Result<Value, BadValue> {
        self.kind().read_text(text).ok_or_else(|| BadValue { name: self, written: format!("{text:?}") })
    }

    /// The value that a run has if it is given none.
    pub fn default_value(self) -> Option<Value> {
        self.kind().read_text(self.setting().default?)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
