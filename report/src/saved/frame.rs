//! What the report asks of polars: typed columns, masks, group-bys, a join and aggregates.
//!
//! Polars keeps its joins in a crate that doubles the build, so [`left_join`] is a group-by of both sides' keys.

use std::collections::BTreeMap;

use polars::prelude::{BooleanChunked, ChunkCompareEq, ChunkFull, Column, DataFrame, GroupsIndicator, IdxSize};

use crate::columns;

/// Settings that are names, even where a user's file or rule is called `2024`.
const NAMES: [&str; 6] = ["problem", "dataset", "method", "target", "drop", "categorical"];

/// Numbers become floats, flags booleans and the rest strings; an empty cell becomes null. The type of a setting is
/// taken from its cells, since a user's rule brings settings of its own.
pub(super) fn typed(name: &str, cells: &[&str]) -> Column {
    fn parsed<T: std::str::FromStr>(cells: &[&str]) -> Option<Vec<Option<T>>> {
        cells.iter().map(|cell| if cell.is_empty() { Some(None) } else { cell.parse().ok().map(Some) }).collect()
    }
    if columns::is_numeric(name) || (columns::is_setting(name) && !NAMES.contains(&name)) {
        if let Some(numbers) = parsed::<f64>(cells) {
            return Column::new(name.into(), numbers);
        } else if let Some(flags) = parsed::<bool>(cells) {
            return Column::new(name.into(), flags);
        }
    }
    Column::new(name.into(), cells.iter().map(|&cell| (!cell.is_empty()).then_some(cell)).collect::<Vec<_>>())
}

/// Where `column` holds `value`, read as the column's type: `1e-3` finds `0.001`. The empty text finds the nulls.
pub(super) fn equals(column: &Column, value: &str) -> BooleanChunked {
    let mask = match (column.try_f64(), column.try_bool(), column.try_str()) {
        _ if value.is_empty() => Some(column.is_null()),
        (Some(numbers), ..) => value.parse::<f64>().ok().map(|number| numbers.equal_missing(number)),
        (_, Some(flags), _) => value.parse().ok().map(|flag| flags.equal_missing(&constant(flag, flags.len()))),
        (.., Some(texts)) => Some(texts.equal_missing(value)),
        _ => None,
    };
    mask.unwrap_or_else(|| constant(false, column.len()))
}

fn constant(flag: bool, length: usize) -> BooleanChunked {
    BooleanChunked::full("".into(), flag, length)
}

/// The places of the rows that agree in all `keys`, of which there is at least one, in order of first appearance.
pub(super) fn groups(keys: Vec<Column>) -> Vec<Vec<IdxSize>> {
    let frame = DataFrame::empty();
    let grouped = frame.group_by_with_series(keys, false, true).expect("columns of one length can be grouped");
    let places = |group| match group {
        GroupsIndicator::Idx((_, places)) => places.to_vec(),
        GroupsIndicator::Slice([first, count]) => (first..first + count).collect(),
    };
    let mut groups: Vec<Vec<IdxSize>> = grouped.get_groups().iter().map(places).collect();
    groups.sort_by_key(|places| places.first().copied());
    groups
}

/// For each row on the left, the place of the first row on the right that has the same keys. The keys come in pairs,
/// left and right, each of one type.
pub(super) fn left_join(keys: Vec<(Column, Column)>) -> Vec<Option<IdxSize>> {
    let left = keys.first().map_or(0, |(left, _)| left.len()) as IdxSize;
    let stacked = |(mut left, right): (Column, Column)| {
        left.append(&right).expect("the two sides of a key have one type");
        left.rechunk()
    };
    let mut partners = vec![None; left as usize];
    for places in groups(keys.into_iter().map(stacked).collect()) {
        let partner = places.iter().find_map(|place| place.checked_sub(left));
        places.iter().filter(|&&place| place < left).for_each(|&place| partners[place as usize] = partner);
    }
    partners
}

/// The mean of the values under each key.
pub(crate) fn means(pairs: impl IntoIterator<Item = (usize, f64)>) -> BTreeMap<usize, f64> {
    let (keys, values): (Vec<u32>, Vec<f64>) = pairs.into_iter().map(|(key, value)| (key as u32, value)).unzip();
    if keys.is_empty() {
        return BTreeMap::new();
    }
    let means = || {
        let (keys, values) = (Column::new("key".into(), keys), Column::new("value".into(), values));
        let frame = DataFrame::new_infer_height(vec![keys.clone(), values])?;
        #[expect(deprecated, reason = "its successor needs the lazy engine, which takes 25 CPU-minutes to build")]
        let means = frame.group_by_with_series(vec![keys], false, true)?.select(["value"]).mean()?;
        let pairs = means.column("key")?.u32()?.iter().zip(means.column("value_mean")?.f64()?.iter());
        polars::prelude::PolarsResult::Ok(pairs.filter_map(|(key, mean)| Some((key? as usize, mean?))).collect())
    };
    means().expect("floats have a mean under each whole number")
}
