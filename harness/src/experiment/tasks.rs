//! Runs gathered into solves, and the order in which solves are handed out.

use std::collections::{HashMap, VecDeque};

use crate::engine::{Key, Run};

/// Runs that one solve serves.
pub(super) struct Task<'a> {
    /// The first experiment that asked for one of them.
    pub experiment: &'a str,
    pub runs: Vec<&'a Run>,
}

/// The tasks on one table, those on one split of it next to each other.
struct Group<'a> {
    tasks: VecDeque<Task<'a>>,
    /// The lanes that have turned to it.
    lanes: usize,
}

/// Tasks that wait for a lane.
pub(super) struct Queue<'a>(Vec<Group<'a>>);

impl<'a> Queue<'a> {
    /// The largest tables come first, so that small tasks are left to even out the lanes at the end.
    pub fn new(runs: impl IntoIterator<Item = (&'a str, &'a Run)>) -> Self {
        let (mut tasks, mut shared) = (Vec::<Task>::new(), HashMap::new());
        for (experiment, run) in runs {
            let place = run.solve_key().map_or(tasks.len(), |key| *shared.entry(key).or_insert(tasks.len()));
            match tasks.get_mut(place) {
                Some(task) => task.runs.push(run),
                None => tasks.push(Task { experiment, runs: vec![run] }),
            }
        }
        tasks.sort_by_cached_key(|task| task.runs[0].data_key());
        let mut groups: Vec<(String, Group)> = Vec::new();
        for task in tasks {
            let table = task.runs[0].table_key();
            match groups.last_mut().filter(|(last, _)| *last == table) {
                Some((_, group)) => group.tasks.push_back(task),
                None => groups.push((table, Group { tasks: [task].into(), lanes: 0 })),
            }
        }
        groups.sort_by_key(|(_, group)| std::cmp::Reverse(entries(group.tasks[0].runs[0])));
        Self(groups.into_iter().map(|(_, group)| group).collect())
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task<'a>> {
        self.0.iter().flat_map(|group| &group.tasks)
    }

    /// The next task of a lane whose last one came from the group `current`. A lane stays with its table, then takes one
    /// that no lane has, and only then helps another.
    pub fn next(&mut self, current: &mut Option<usize>) -> Option<Task<'a>> {
        if current.is_none_or(|group| self.0[group].tasks.is_empty()) {
            let waiting = self.0.iter_mut().enumerate().filter(|(_, group)| !group.tasks.is_empty());
            let (place, group) = waiting.min_by_key(|(_, group)| group.lanes)?;
            group.lanes += 1;
            *current = Some(place);
        }
        self.0[(*current)?].tasks.pop_front()
    }
}

/// Rows times columns, as far as they are known before the data is read.
fn entries(run: &Run) -> usize {
    let (rows, columns) = run.source().shape().unwrap_or((usize::MAX, 1));
    let given = |key| run.settings().count(key);
    given(Key::Samples).unwrap_or(rows).saturating_mul(given(Key::Features).unwrap_or(columns))
}
