//! `refscope leaks`: which test left shared state changed, at which line, and which tests that breaks.
//!
//! pytest runs once with a comparison after each test (`survey`), once more on the leaking tests for their lines
//! (`lines`), and then in pairs if a test has failed (`harm`).

mod difference;
mod digest;
mod events;
mod harm;
mod lines;
mod pytest;
mod reading;
mod reasons;
mod report;
mod settings;
mod snapshot;
mod survey;
#[cfg(test)]
mod tests;
mod text;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use events::{Event, Purpose};
use harm::{Harm, Suspects};
use pytest::Pytest;
use reasons::Reason;
pub use report::Report;
use settings::Settings;
use survey::{Leftover, Survey};
pub use text::write_text;

use crate::graph::wording::counted;
use crate::load::Document;
use crate::probe::{StartError, default_python};

/// pytest's exit statuses.
const INTERNAL_ERROR: i32 = 3;
const USAGE_ERROR: i32 = 4;

pub struct Request {
    pub python: Option<PathBuf>,
    pub pytest_arguments: Vec<String>,
    /// Installed packages that count as the user's own.
    pub own: Vec<String>,
    /// Set when the user presses Ctrl-C.
    pub ctrl_c: Arc<AtomicBool>,
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Start(#[from] StartError),
    #[error("{python} has no pytest ({reason}). Install it there, or name another Python with --python")]
    NoPytest { python: String, reason: String },
    #[error("no test ran, because of a collection error in {0}. pytest's account of it is above")]
    Collection(String),
    #[error("pytest found no tests to run. Its arguments go after --, as in: refscope leaks -- tests/")]
    NoTests,
    #[error("pytest did not accept its arguments or settings, or could not load a conftest.py. Its reason is above")]
    Usage,
    #[error("{0}, before any test had ended")]
    Stopped(String),
    #[error("{}: {reason}", file.display())]
    Settings { file: PathBuf, reason: String },
    #[error("cannot read what the pytest process reported: {0}")]
    Faulty(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub struct Leaks {
    pub report: Report,
    survey: Survey,
}

impl Leaks {
    /// `tell` takes a line of progress.
    pub fn find(request: Request, tell: &dyn Fn(&str)) -> Result<Leaks, Refusal> {
        let settings = Settings::find(&std::env::current_dir()?)?;
        let python = request.python.unwrap_or_else(default_python);
        let mut pytest = Pytest::new(python, request.pytest_arguments.clone(), request.own, request.ctrl_c)?;
        let (mut survey, stopped) = run_suite(&pytest, tell)?;
        let settings = match settings {
            Some(settings) => settings,
            None => Settings::find(&survey.collection.root)?.unwrap_or_default(),
        };
        if survey.collection.plugins.iter().any(|plugin| plugin == "_cov") {
            // A further run would replace the suite's coverage data with its own.
            pytest.arguments.insert(0, "--no-cov".to_owned());
        }
        apply_settings(&settings, &mut survey);
        let watched = lines::to_trace(&survey, |_| true);
        let mut goes_on = true;
        if !watched.is_empty() {
            tell(&format!("running {} again, to find the lines (Ctrl-C skips this)", counted(watched.len(), "test")));
            let traced = lines::trace(&pytest, &survey, watched)?;
            goes_on = !traced.was_cancelled;
            lines::take_lines(&traced, &mut survey);
            lines::take_verdicts(traced, &mut survey);
            apply_settings(&settings, &mut survey);
        }
        let suspects = suspects(&survey);
        let victims = suspects.victims(&survey.tests).len();
        let mut harm = Harm { unexamined: victims, ..Harm::default() };
        if victims > 0 && goes_on {
            tell(&format!("trying {} alone, and after each leak", counted(victims, "failed test")));
            harm = harm::prove(&pytest, &survey.tests, &suspects)?;
            reinstate_harmful(&pytest, &harm, &suspects, &mut survey)?;
        }
        survey.leftovers.sort_by_key(|leftover| leftover.test);
        Ok(Leaks { report: Report::new(&survey, &harm, &request.pytest_arguments, stopped), survey })
    }

    /// The state, with a step for each leaking test.
    pub fn into_document(self) -> Document {
        snapshot::document(self.survey)
    }
}

/// The survey, and why it ended early if it did.
fn run_suite(pytest: &Pytest, tell: &dyn Fn(&str)) -> Result<(Survey, Option<String>), Refusal> {
    let mut survey = Survey::new(Purpose::Survey);
    let mut refusal = None;
    let mut finished = None;
    let mut gave_up = None;
    let mut was_interrupted = false;
    let end = pytest.run(Purpose::Survey, &[], &mut |event| {
        match event {
            Event::NoPytest { python, reason } => refusal = Some(Refusal::NoPytest { python, reason }),
            Event::CollectionError { place } => refusal = refusal.take().or(Some(Refusal::Collection(place))),
            Event::XdistOff {} => tell("xdist is switched off for this run: a leak shows only within one process"),
            Event::Slow { reason } => tell(&format!("comparing with the slower recorder in Python, because {reason}")),
            Event::GaveUp { reason } => gave_up = Some(format!("refscope failed to compare the state ({reason})")),
            _ if gave_up.is_some() => {}
            Event::Interrupted {} => was_interrupted = true,
            Event::Finished { status } => finished = Some(status),
            event => survey.handle(event)?,
        }
        if !survey.leftovers.is_empty() {
            pytest.prepare_further_run();
        }
        Ok(())
    })?;
    let unfinished = survey.tests.last().filter(|test| test.failed.is_none());
    let during = unfinished.map_or(String::new(), |test| format!(" during {}", test.id));
    let stopped = match finished {
        _ if gave_up.is_some() => gave_up.map(|fault| fault + &during),
        // pytest also calls it an interrupt when it stops for `-x` or a collection error.
        _ if end.was_cancelled || (was_interrupted && unfinished.is_some()) => {
            Some(format!("The suite was interrupted{during}"))
        }
        None => end.status.map(|status| format!("Python ended{during} ({status})")),
        Some(INTERNAL_ERROR) => Some(format!("pytest had an internal error{during}")),
        Some(_) => None,
    };
    if survey.tests.iter().any(|test| test.failed.is_some()) {
        return Ok((survey, stopped));
    }
    Err(match (refusal, stopped) {
        (Some(refusal), _) => refusal,
        (None, Some(stopped)) => Refusal::Stopped(stopped),
        (None, None) if finished == Some(USAGE_ERROR) => Refusal::Usage,
        (None, None) => Refusal::NoTests,
    })
}

fn apply_settings(settings: &Settings, survey: &mut Survey) {
    for leftover in &mut survey.leftovers {
        if settings.ignores(&survey.tests[leftover.test].id, &leftover.difference.paths.slot) {
            leftover.difference.reason = Some(Reason::Configured);
        }
    }
}

/// The reasons that are a judgement, which proven harm overrules.
fn is_presumed_harmless(reason: Option<Reason>) -> bool {
    matches!(reason, Some(Reason::Cache | Reason::FirstInitialisation | Reason::LazyImport | Reason::SessionFixture))
}

fn suspects(survey: &Survey) -> Suspects {
    let tests_with = |is_wanted: fn(Option<Reason>) -> bool| {
        let wanted = survey.leftovers.iter().filter(|leftover| is_wanted(leftover.difference.reason));
        let mut tests: Vec<usize> = wanted.map(|leftover| leftover.test).collect();
        tests.sort_unstable();
        tests.dedup();
        tests
    };
    let leaking = tests_with(|reason| reason.is_none());
    // What a test with an ignored leak breaks says nothing about the caches that it also filled.
    let configured = tests_with(|reason| reason == Some(Reason::Configured));
    let mut harmless = tests_with(is_presumed_harmless);
    harmless.retain(|test| leaking.binary_search(test).is_err() && configured.binary_search(test).is_err());
    Suspects { leaking, harmless }
}

/// A change that breaks a test is a leak, however much it looks like filling a cache.
fn reinstate_harmful(pytest: &Pytest, harm: &Harm, suspects: &Suspects, survey: &mut Survey) -> Result<(), Refusal> {
    let is_culprit =
        |test| suspects.harmless.contains(&test) && harm.proven.iter().any(|&(culprit, _)| culprit == test);
    let mut lacks_lines = false;
    for Leftover { test, difference, .. } in &mut survey.leftovers {
        if is_culprit(*test) && is_presumed_harmless(difference.reason) {
            difference.reason = None;
            lacks_lines |= difference.stack.is_empty();
        }
    }
    if lacks_lines {
        let traced = lines::trace(pytest, survey, lines::to_trace(survey, is_culprit))?;
        lines::take_lines(&traced, survey);
    }
    Ok(())
}
