//! Proves that one test breaks another: the victim passes alone, and fails right after it.

use rustc_hash::FxHashMap;

use super::Refusal;
use super::events::{Event, Purpose, Selected};
use super::pytest::Pytest;
use super::survey::Test;

/// Each run starts Python anew, so a suite with very many failures is not followed to the end.
const MOST_RUNS: usize = 60;

#[derive(Default)]
pub struct Harm {
    /// Pairs of indices: a test, and one that it breaks.
    pub proven: Vec<(usize, usize)>,
    /// How many failed tests were left unexamined.
    pub unexamined: usize,
}

/// The indices of the tests that may be to blame, in rising order.
pub struct Suspects {
    pub leaking: Vec<usize>,
    /// Those whose changes were all set aside, as filling a cache is. They are tried when no leak is to blame.
    pub harmless: Vec<usize>,
}

impl Suspects {
    /// The failed tests that come after one of these.
    pub fn victims(&self, tests: &[Test]) -> Vec<usize> {
        let first = self.leaking.iter().chain(&self.harmless).min().map_or(tests.len(), |first| first + 1);
        (first..tests.len()).filter(|&at| tests[at].failed == Some(true)).collect()
    }
}

pub fn prove(pytest: &Pytest, tests: &[Test], suspects: &Suspects) -> Result<Harm, Refusal> {
    let mut prover = Prover { pytest, tests, runs_left: MOST_RUNS };
    let mut victims = suspects.victims(tests);
    // One run clears the tests that simply fail. Those in it changed nothing, so they cannot affect each other.
    let is_suspect = |at: &usize| suspects.leaking.contains(at) || suspects.harmless.contains(at);
    let bystanders: Vec<usize> = victims.iter().copied().filter(|at| !is_suspect(at)).collect();
    if bystanders.len() > 2 {
        let failed = prover.run(&bystanders)?;
        victims.retain(|at| failed.get(at) != Some(&true));
    }
    let mut harm = Harm::default();
    for victim in victims {
        if prover.fails_after(&[], victim)? == Some(false) {
            let before = |tests: &[usize]| tests.iter().copied().filter(|&at| at < victim).collect::<Vec<_>>();
            let mut culprits = prover.culprits(&before(&suspects.leaking), victim)?;
            if culprits.is_empty() {
                culprits = prover.culprits(&before(&suspects.harmless), victim)?;
            }
            harm.proven.extend(culprits.iter().map(|&culprit| (culprit, victim)));
        }
        if prover.runs_left == 0 && harm.proven.last().is_none_or(|&(_, last)| last != victim) {
            harm.unexamined += 1;
        }
    }
    Ok(harm)
}

struct Prover<'a> {
    pytest: &'a Pytest,
    tests: &'a [Test],
    runs_left: usize,
}

impl Prover<'_> {
    /// Those of the suspects that each break the victim. A group after which it passes is cleared as a whole.
    fn culprits(&mut self, suspects: &[usize], victim: usize) -> Result<Vec<usize>, Refusal> {
        if suspects.is_empty() || self.fails_after(suspects, victim)? != Some(true) {
            return Ok(Vec::new());
        }
        if suspects.len() == 1 {
            return Ok(suspects.to_vec());
        }
        let (earlier, later) = suspects.split_at(suspects.len() / 2);
        let mut found = self.culprits(earlier, victim)?;
        found.extend(self.culprits(later, victim)?);
        Ok(found)
    }

    /// None if the victim did not run to its end.
    fn fails_after(&mut self, first: &[usize], victim: usize) -> Result<Option<bool>, Refusal> {
        Ok(self.run(&[first, &[victim]].concat())?.get(&victim).copied())
    }

    /// Whether each test failed. Empty once the runs are used up, or the user has pressed Ctrl-C.
    fn run(&mut self, order: &[usize]) -> Result<FxHashMap<usize, bool>, Refusal> {
        let mut failures = FxHashMap::default();
        let Some(runs_left) = self.runs_left.checked_sub(1) else { return Ok(failures) };
        let tests = self.tests;
        let select =
            |&at: &usize| Selected { id: tests[at].id.clone(), file: tests[at].file.clone(), watch: Vec::new() };
        let only: Vec<Selected> = order.iter().map(select).collect();
        let mut running = None;
        let end = self.pytest.run(Purpose::Outcomes, &only, &mut |event| {
            match event {
                Event::TestBegins { id, .. } => running = order.iter().copied().find(|&at| tests[at].id == id),
                Event::TestEnds { failed } => failures.extend(running.map(|at| (at, failed))),
                _ => {}
            }
            Ok(())
        })?;
        self.runs_left = if end.was_cancelled { 0 } else { runs_left };
        Ok(failures)
    }
}
