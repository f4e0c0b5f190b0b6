//! Follows one run of pytest: keeps the graph of the state, and charges each change to a test or a fixture.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusal;
use super::difference::{Change, Difference, Ledger};
use super::events::{Collection, Event, Owner, Pattern, Purpose, Stretch};
use super::reading::{Preferences, differences};
use super::reasons::Reason;
use crate::analysis::changes::Changes;
use crate::analysis::findings::{Evidence, Explained, Explainer};
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Patch, Step};
use crate::probe::intake::absorb;
use crate::probe::records::{Record, gather};

/// The findings that say why an object outlives a test.
const EXPLAINING_CODES: [&str; 3] = ["shared-default", "class-shared", "cached-mutable"];

pub struct Test {
    /// pytest's node id.
    pub id: String,
    pub file: PathBuf,
    /// None until it has been torn down.
    pub failed: Option<bool>,
    /// The first object that was new in it.
    pub first_object: ObjectId,
}

/// A difference that was left behind.
#[derive(Clone)]
pub struct Leftover {
    /// The index of the test. For a wider-scoped fixture, it is the test that had it set up.
    pub test: usize,
    pub fixture: Option<String>,
    pub difference: Difference,
}

pub struct Survey {
    purpose: Purpose,
    pub graph: Graph,
    referrers: Referrers,
    pub collection: Collection,
    pub tests: Vec<Test>,
    pub leftovers: Vec<Leftover>,
    /// Every patch since the first test began, with the index of its test.
    pub patches: Vec<(usize, Patch)>,
    /// For a second run: the paths of the holders that each test is watched for, by its id.
    pub known_paths: FxHashMap<String, Vec<String>>,
    preferences: Preferences,
    records: Vec<Record>,
    of_test: Ledger,
    /// By the fixture's name, with the index of the test that had it set up.
    of_fixtures: FxHashMap<String, (usize, Ledger)>,
    /// The objects that the running test has made. Only where it put them counts, not what it did to them since.
    made_by_test: FxHashSet<ObjectId>,
    /// The indices in `leftovers` of the leaks in each object.
    leaks_in: FxHashMap<ObjectId, Vec<usize>>,
}

impl Survey {
    pub fn new(purpose: Purpose) -> Survey {
        let graph = Graph::default();
        Survey {
            purpose,
            referrers: Referrers::new(&graph),
            graph,
            collection: Collection::default(),
            tests: Vec::new(),
            leftovers: Vec::new(),
            patches: Vec::new(),
            known_paths: FxHashMap::default(),
            preferences: Preferences::default(),
            records: Vec::new(),
            of_test: Ledger::default(),
            of_fixtures: FxHashMap::default(),
            made_by_test: FxHashSet::default(),
            leaks_in: FxHashMap::default(),
        }
    }

    pub fn handle(&mut self, event: Event) -> Result<(), Refusal> {
        match event {
            Event::Collected(collection) => {
                self.preferences.test_modules.clone_from(&collection.test_modules);
                self.collection = collection;
            }
            Event::TestBegins { id, file } => {
                let first_object = ObjectId(self.graph.object_count() as u32);
                self.preferences.known_paths = self.known_paths.remove(&id).unwrap_or_default();
                self.tests.push(Test { id, file, failed: None, first_object });
                self.made_by_test.clear();
            }
            Event::Objects(records) => gather(&mut self.records, records),
            Event::Stretch(stretch) => self.end_stretch(&stretch)?,
            Event::FixtureEnds { name } => {
                if let Some((test, ledger)) = self.of_fixtures.remove(&name) {
                    self.settle(test, Some(&name), ledger);
                }
            }
            Event::TestEnds { failed } => {
                let Some(test) = self.tests.last_mut() else { return Ok(()) };
                test.failed = Some(failed);
                let ledger = std::mem::take(&mut self.of_test);
                self.settle(self.tests.len() - 1, None, ledger);
            }
            _ => {}
        }
        Ok(())
    }

    /// The index of the test in which the object was first seen. None if it was there from the start.
    pub fn maker_of(&self, id: ObjectId) -> Option<usize> {
        self.tests.partition_point(|test| test.first_object <= id).checked_sub(1)
    }

    fn end_stretch(&mut self, stretch: &Stretch) -> Result<(), Refusal> {
        let records = std::mem::take(&mut self.records);
        let patch = absorb(&mut self.graph, records).map_err(|fault| Refusal::Faulty(fault.to_string()))?;
        self.graph.apply(&patch);
        self.referrers.update(&self.graph, &patch);
        let Some(test) = self.tests.len().checked_sub(1) else { return Ok(()) };
        if stretch.owner != Owner::Nobody {
            let mut found = differences(&mut self.graph, &self.referrers, &patch, &self.preferences);
            found.retain(|difference| !self.made_by_test.contains(&difference.holder));
            // An equal copy is no change. But its line is wanted, in case the test goes on to change the copy.
            found.retain(|difference| self.purpose == Purpose::Trace || !difference.is_nothing());
            for difference in &mut found {
                difference.stack.clone_from(&stretch.stack);
                difference.reason = self.reason_for(difference, stretch);
            }
            // When writes are seen one by one, a fill can be told from what the test then does to the cached object.
            let is_fill = self.purpose == Purpose::Trace && found.iter().any(|difference| difference.reason.is_some());
            if stretch.owner == Owner::Test && !is_fill {
                self.made_by_test.extend(&patch.created);
            }
            if self.purpose == Purpose::Survey {
                self.attach_findings(&patch, &mut found);
            }
            self.charge(test, &stretch.owner, found);
        }
        self.patches.push((test, patch));
        Ok(())
    }

    fn reason_for(&self, difference: &Difference, stretch: &Stretch) -> Option<Reason> {
        let is_first_value = difference.old.as_ref().is_none_or(|old| old.repr == "None");
        let modules = &self.collection.test_modules;
        let is_in_test_module = modules.iter().any(|module| is_within(&difference.paths.slot, module));
        let is_attribute = difference.paths.group == difference.paths.slot && difference.change() != Change::Removed;
        match (&stretch.owner, stretch.pattern) {
            (Owner::Import, _) => Some(Reason::LazyImport),
            (Owner::Fixture { is_session: true, .. }, _) => Some(Reason::SessionFixture),
            // This is how `setUpClass` and `setup_module` hand things to their tests.
            (Owner::Fixture { .. }, _) if is_in_test_module && is_attribute && is_first_value => {
                difference.reason.or(Some(Reason::FirstInitialisation))
            }
            (_, Some(Pattern::Memo)) => Some(Reason::Cache),
            (_, Some(Pattern::Once)) => difference.reason.or(Some(Reason::FirstInitialisation)),
            _ => difference.reason,
        }
    }

    fn attach_findings(&self, patch: &Patch, found: &mut [Difference]) {
        if found.iter().all(|difference| difference.reason.is_some()) {
            return;
        }
        let step = Step { patch: patch.clone(), ..Step::default() };
        let changes = Changes::of(&self.graph, &self.referrers, patch);
        let Explained { mut findings, notes } =
            Explainer::default().end_step(&self.graph, &self.referrers, &step, &changes, 1, Evidence::default());
        // Sharing that is often meant is not meant once it has leaked.
        findings.extend(notes);
        findings.retain(|finding| EXPLAINING_CODES.contains(&finding.code.as_str()));
        for difference in found {
            let is_about = |path: &String| {
                let object = self.graph.lookup(path).ok().and_then(|value| value.as_object());
                object == Some(difference.holder) || is_within(&difference.paths.group, path)
            };
            difference.finding = findings.iter().find(|finding| finding.paths.iter().any(is_about)).cloned();
        }
    }

    fn charge(&mut self, test: usize, owner: &Owner, found: Vec<Difference>) {
        match owner {
            Owner::Nobody => {}
            Owner::Import => self.settle(test, None, Ledger(found)),
            Owner::Test => {
                for difference in found {
                    self.of_test.add(difference);
                }
            }
            Owner::Fixture { name, .. } => {
                let (_, ledger) = self.of_fixtures.entry(name.clone()).or_insert_with(|| (test, Ledger::default()));
                for difference in found {
                    // No other test has run in between, so the test's own change is put back too.
                    self.of_test.cancel(&difference);
                    ledger.add(difference);
                }
            }
        }
    }

    fn settle(&mut self, test: usize, fixture: Option<&str>, ledger: Ledger) {
        let settled = self.leftovers.len();
        for mut difference in ledger.0 {
            let leaks = self.leaks_in.entry(difference.holder).or_default();
            let is_undone = |&at: &usize| at < settled && difference.undoes(&self.leftovers[at].difference);
            if let Some(undone) = leaks.iter().position(is_undone) {
                // Those that went on from the undone leak are over too.
                let first = &self.leftovers[leaks.remove(undone)].difference;
                leaks.retain(|&at| !self.leftovers[at].difference.continues(first));
                difference.reason = difference.reason.or(Some(Reason::PutBack));
            } else if difference.reason.is_none() {
                leaks.push(self.leftovers.len());
            }
            self.leftovers.push(Leftover { test, fixture: fixture.map(str::to_owned), difference });
        }
    }
}

/// Whether `path` is `outer`, or leads on from it.
pub fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[', '(']))
}
