//! The second run: only the tests that left something changed, watching only what they changed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Refusal;
use super::difference::{Content, Place};
use super::events::{Purpose, Selected};
use super::pytest::Pytest;
use super::reasons::Reason;
use super::survey::{Leftover, Survey, is_within};
use crate::probe::messages::{Extent, WatchedPath};

/// How many of the tests that fill one cache are run again, to see whether they go on to change what it holds.
const FILLS_TRACED: usize = 3;

/// The tests to run again, by their index, with the paths to watch in each.
pub fn to_trace(survey: &Survey, is_wanted: impl Fn(usize) -> bool) -> BTreeMap<usize, Vec<WatchedPath>> {
    let mut watched: BTreeMap<usize, Vec<WatchedPath>> = BTreeMap::new();
    let mut fillers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for Leftover { test, difference, .. } in survey.leftovers.iter().filter(|leftover| is_wanted(leftover.test)) {
        match difference.reason {
            None => {
                // An object that an earlier test made would otherwise not be there.
                if let Some(maker) = survey.maker_of(difference.holder) {
                    watched.entry(maker).or_default();
                }
            }
            Some(Reason::Cache) if difference.is_mutable_fill => {
                let tests = fillers.entry(&difference.paths.holder).or_default();
                if tests.last() != Some(test) {
                    tests.push(*test);
                }
                if tests.len() > FILLS_TRACED {
                    continue;
                }
            }
            Some(_) => continue,
        }
        let paths = watched.entry(*test).or_default();
        let holder = WatchedPath { path: difference.paths.holder.clone(), extent: Extent::Object };
        let filling = WatchedPath { path: difference.paths.slot.clone(), extent: Extent::Contents };
        for wanted in [holder].into_iter().chain(difference.is_mutable_fill.then_some(filling)) {
            if !paths.contains(&wanted) {
                paths.push(wanted);
            }
        }
    }
    watched
}

/// What the second run saw each test leave behind, by the test's index in the first.
pub struct Traced {
    by_test: FxHashMap<usize, Vec<Leftover>>,
    pub was_cancelled: bool,
}

pub fn trace(pytest: &Pytest, survey: &Survey, watched: BTreeMap<usize, Vec<WatchedPath>>) -> Result<Traced, Refusal> {
    let indices: FxHashMap<String, usize> = watched.keys().map(|&at| (survey.tests[at].id.clone(), at)).collect();
    let select = |(at, watch): (usize, _)| {
        let test = &survey.tests[at];
        Selected { id: test.id.clone(), file: test.file.clone(), watch }
    };
    let only: Vec<Selected> = watched.into_iter().map(select).collect();
    let mut second = Survey::new(Purpose::Trace);
    for Selected { id, watch, .. } in &only {
        second.known_paths.insert(id.clone(), watch.iter().map(|watched| watched.path.clone()).collect());
    }
    let begins_early = pytest.is_suite_exiting();
    let mut end = pytest.run(Purpose::Trace, &only, &mut |event| second.handle(event))?;
    if begins_early && second.tests.is_empty() && !end.was_cancelled {
        // An import may have wanted a port or a lock that the suite had yet to let go.
        pytest.await_suite();
        end = pytest.run(Purpose::Trace, &only, &mut |event| second.handle(event))?;
    }
    let mut by_test: FxHashMap<usize, Vec<Leftover>> = FxHashMap::default();
    for leftover in second.leftovers {
        if let Some(&test) = indices.get(&second.tests[leftover.test].id) {
            by_test.entry(test).or_default().push(Leftover { test, ..leftover });
        }
    }
    Ok(Traced { by_test, was_cancelled: end.was_cancelled })
}

/// Gives each leak its line, if it has none yet.
pub fn take_lines(traced: &Traced, survey: &mut Survey) {
    for leftover in survey.leftovers.iter_mut().filter(|leftover| leftover.difference.stack.is_empty()) {
        if let Some(twin) = traced.by_test.get(&leftover.test).and_then(|seen| twin_of(leftover, seen)) {
            leftover.difference.stack.clone_from(&twin.difference.stack);
        }
    }
}

/// Sets aside the leaks that their lines show to be harmless, and adds those that hid behind a fill.
pub fn take_verdicts(mut traced: Traced, survey: &mut Survey) {
    let mut hidden = Vec::new();
    for leftover in &mut survey.leftovers {
        let Some(seen) = traced.by_test.get_mut(&leftover.test) else { continue };
        if leftover.difference.reason.is_none()
            && let Some(twin) = twin_of(leftover, seen)
        {
            leftover.difference.reason = twin.difference.reason.filter(|&reason| reason != Reason::PutBack);
        }
        if matches!(leftover.difference.reason, Some(Reason::Cache | Reason::FirstInitialisation)) {
            let is_hidden = |other: &mut Leftover| {
                let is_inside = is_within(&other.difference.paths.group, &leftover.difference.paths.slot);
                let is_deeper = other.difference.paths.slot != leftover.difference.paths.slot;
                is_inside
                    && is_deeper
                    && !other.difference.is_nothing()
                    && other.difference.reason.is_none()
                    && !other.difference.stack.is_empty()
            };
            for mut found in seen.extract_if(.., is_hidden) {
                // Its holder is an id of the second run's graph.
                found.difference.holder = leftover.difference.holder;
                hidden.push(found);
            }
        }
    }
    survey.leftovers.append(&mut hidden);
}

/// The same change in the second run. With fewer tests before it, an element may have had another index there.
fn twin_of<'s>(leftover: &Leftover, seen: &'s [Leftover]) -> Option<&'s Leftover> {
    let repr = |content: &Option<Content>| content.as_ref().map(|content| content.repr.clone());
    let wanted = &leftover.difference;
    let alike: Vec<&Leftover> = seen
        .iter()
        .filter(|other| other.fixture == leftover.fixture && other.difference.paths.group == wanted.paths.group)
        .collect();
    if wanted.place != Place::Element {
        let same_slot = alike.iter().find(|other| other.difference.paths.slot == wanted.paths.slot);
        return same_slot.copied().or_else(|| sole_writer(&alike));
    }
    let values = |other: &Leftover| (repr(&other.difference.old), repr(&other.difference.new));
    let mut same_values: Vec<&Leftover> =
        alike.iter().copied().filter(|other| values(other) == values(leftover)).collect();
    if same_values.is_empty() {
        same_values = alike;
    }
    let same_index = same_values.iter().find(|other| other.difference.paths.slot == wanted.paths.slot);
    sole_writer(&same_values).or(same_index.copied())
}

/// The first of them, if one line made them all.
fn sole_writer<'s>(leftovers: &[&'s Leftover]) -> Option<&'s Leftover> {
    let first = *leftovers.first()?;
    leftovers.iter().all(|other| other.difference.stack.first() == first.difference.stack.first()).then_some(first)
}
