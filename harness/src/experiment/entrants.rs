//! Adding methods to experiments that do not name them.

use anyhow::{Result, ensure};
use toml::de::{DeTable, DeValue};

use super::TextFile;
use crate::engine::{Key, Name};

/// `files`, with `entrants` in each list of methods that holds all of `beside`. It is the text that changes, so the copy
/// that is saved with the results says what was run.
pub fn enter(files: Vec<TextFile>, entrants: &[String], beside: &[&str]) -> Result<Vec<TextFile>> {
    if entrants.is_empty() {
        return Ok(files);
    }
    let entrants = entrants.iter().map(|name| Ok(Name::from(Key::Method).read_text(name)?.to_string()));
    let entrants: Vec<_> = entrants.collect::<Result<_>>()?;
    let mut lists = 0;
    let edit = |file: TextFile| {
        let mut text = file.text().to_owned();
        for (span, mut methods) in method_lists(file.text()).into_iter().rev() {
            if beside.iter().all(|name| methods.iter().any(|method| method == name)) {
                let new: Vec<_> = entrants.iter().filter(|name| !methods.contains(name)).cloned().collect();
                methods.extend(new);
                text.replace_range(span, &toml::Value::from(methods).to_string());
                lists += 1;
            }
        }
        TextFile::new(file.path(), &text)
    };
    let files = files.into_iter().map(edit).collect();
    ensure!(lists > 0, "none of these experiments has a list of methods that {} could join", entrants.join(", "));
    Ok(files)
}

/// Where each `method` of a section stands, in the order of the text, and its names. Faults are left to the parser.
fn method_lists(text: &str) -> Vec<(std::ops::Range<usize>, Vec<String>)> {
    let Ok(document) = DeTable::parse(text) else { return Vec::new() };
    let cases = document.get_ref().get("case").and_then(|cases| cases.get_ref().as_array());
    let sections = document.get_ref().get("settings").into_iter().chain(cases.into_iter().flatten());
    let settings = sections.filter_map(|section| section.get_ref().as_table()).flatten();
    let written = settings.filter(|(key, _)| Key::find(key.get_ref()) == Ok(Key::Method)).map(|(_, value)| value);
    let names = |value: &DeValue| match value {
        DeValue::Array(items) => items.iter().map(|item| Some(item.get_ref().as_str()?.to_owned())).collect(),
        single => Some(vec![single.as_str()?.to_owned()]),
    };
    let mut lists: Vec<_> = written.filter_map(|value| Some((value.span(), names(value.get_ref())?))).collect();
    lists.sort_by_key(|(span, _)| span.start);
    lists
}
