//! What `solve` tells of a CSV file's columns: the target, and what was dropped, encoded or filled in.

use serde_json::{Map, Value, json};

use crate::model::SparseModel;

/// The text names this many columns of each kind; the JSON names all.
const MOST_NAMED: usize = 30;

/// Fields of the object of `--json`. They are null unless the data is a CSV file.
pub(super) fn fields(model: Option<&SparseModel>) -> [(&'static str, Value); 5] {
    let encoding = model.and_then(|model| model.encoding.as_ref());
    let object =
        |pairs: Vec<(&str, usize)>| Map::from_iter(pairs.into_iter().map(|(name, count)| (name.into(), count.into())));
    [
        ("target", json!(model.and_then(|model| model.input.target.as_ref()))),
        ("dropped_columns", json!(encoding.map(|encoding| encoding.dropped().collect::<Vec<_>>()))),
        (
            "encoded_columns",
            json!(
                encoding
                    .map(|encoding| object(encoding.categories().map(|(name, levels)| (name, levels.len())).collect()))
            ),
        ),
        ("filled_cells", json!(encoding.map(|encoding| object(encoding.filled().collect())))),
        ("dropped_rows", json!(encoding.map(|encoding| encoding.rows_dropped))),
    ]
}

/// Lines of the text, each with its name.
pub(super) fn lines(model: Option<&SparseModel>) -> Vec<(&'static str, Option<String>)> {
    let Some((input, encoding)) = model.and_then(|model| Some((&model.input, model.encoding.as_ref()?))) else {
        return Vec::new();
    };
    let column = |name: &str| if encoding.header { plain(name) } else { format!("column {name}") };
    let classes =
        input.classes.as_ref().map(|[negative, positive]| format!(": {} against {}", plain(positive), plain(negative)));
    let rows =
        (encoding.rows_dropped > 0).then(|| format!("{} with a missing cell", count(encoding.rows_dropped, "row")));
    let encoded =
        encoding.categories().map(|(name, levels)| format!("{} ({})", column(name), count(levels.len(), "level")));
    let filled = encoding.filled().map(|(name, cells)| format!("{} ({})", column(name), count(cells, "cell")));
    vec![
        ("target", input.target.as_ref().map(|name| column(name) + &classes.unwrap_or_default())),
        ("dropped", list(rows.into_iter().chain(encoding.dropped().map(column)))),
        ("encoded", list(encoded)),
        ("mean-filled", list(filled)),
    ]
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The user's text, with nothing in it that would move a terminal's cursor.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn list(mut items: impl Iterator<Item = String>) -> Option<String> {
    let mut shown: Vec<_> = items.by_ref().take(MOST_NAMED).collect();
    shown.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
    (!shown.is_empty()).then(|| shown.join(", "))
}
