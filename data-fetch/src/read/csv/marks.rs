//! Decimal points and decimal commas. A file must keep to one, since the other then groups thousands.

use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::faults::Faults;
use super::tally::{Seen, Spot};
use crate::encoding::Mark;
use crate::read::quote;

/// What the numbers of a column or a file show of its decimal mark.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Marks {
    /// Numbers that need a decimal point, such as 0.5 and 1,234.5, and those that need a decimal comma.
    certain: [Seen; 2],
    /// Numbers such as 1.234, and such as 1,234.
    doubtful: [Seen; 2],
    /// Whether one of the certain ones groups its thousands with the other mark.
    has_groups: bool,
}

/// How a file's numbers are read.
#[derive(Default)]
pub(super) struct Reading {
    pub mark: Mark,
    /// Whether the other mark groups thousands.
    pub thousands: bool,
    pub warning: Option<String>,
}

impl Marks {
    pub fn add(&mut self, cell: Cell, text: &[u8], spot: impl FnOnce() -> Spot) {
        match cell {
            Cell::Number { point: Some(point), comma: Some(comma) } if point != comma => {
                self.doubtful[usize::from(text.contains(&b','))].add(spot);
            }
            Cell::Number { point, comma } if point.is_some() != comma.is_some() => {
                self.certain[usize::from(comma.is_some())].add(spot);
                self.has_groups |= text.contains(if comma.is_some() { &b'.' } else { &b',' });
            }
            _ => {}
        }
    }

    pub fn join(&mut self, other: &Self) {
        let own = self.certain.iter_mut().chain(&mut self.doubtful);
        own.zip(other.certain.iter().chain(&other.doubtful)).for_each(|(own, other)| own.join(other));
        self.has_groups |= other.has_groups;
    }

    /// Where every mark might group thousands, the training file's mark decides, or else the custom that goes with
    /// semicolons, or else nothing does.
    pub fn decide(&self, has_semicolons: bool, trained: Option<Mark>, faults: &mut Faults) -> Reading {
        let [certain, doubtful] =
            [&self.certain, &self.doubtful].map(|pair| pair.each_ref().map(|seen| seen.first.as_ref()));
        let shown = |spot: &Spot| format!("{} on line {}", quote(&spot.cell), spot.line);
        let mark = match (certain, trained, doubtful) {
            ([Some(point), Some(comma)], ..) | ([None, None], None, [Some(point), Some(comma)]) => {
                let (earlier, later) = (point.min(comma), point.max(comma));
                let pair = format!("{} and {}", quote(&later.cell), shown(earlier));
                faults.in_cell(later, format!("{pair} mix points and commas; use one decimal mark"));
                return Reading::default();
            }
            ([Some(_), None], ..) => Mark::Point,
            ([None, Some(_)], ..) => Mark::Comma,
            (_, Some(mark), _) => mark,
            (.., [_, Some(_)]) if has_semicolons => Mark::Comma,
            (.., [_, Some(comma)]) => {
                let doubt = format!("the comma in {} may mark decimals or thousands", quote(&comma.cell));
                faults.on_line(comma, format!("{doubt}; write decimal points and no other mark"));
                return Reading::default();
            }
            (.., [point, None]) => {
                let warning = |point| format!("the point in {} is read as a decimal point", shown(point));
                return Reading { warning: point.filter(|_| has_semicolons).map(warning), ..Reading::default() };
            }
        };
        let (grouping, name) = if mark == Mark::Point { (doubtful[1], "comma") } else { (doubtful[0], "point") };
        let warning = |spot| format!("the {name} in {} is read as a thousands separator", shown(spot));
        let thousands = self.has_groups || grouping.is_some();
        Reading { mark, thousands, warning: grouping.filter(|_| !self.has_groups).map(warning) }
    }
}
