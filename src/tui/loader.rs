//! What is to be open, and the job that reads it.

use std::path::Path;
use std::time::SystemTime;

use super::choice::Choice;
use super::job::{Busy, Job};
use super::marks::Marks;
use super::model::Model;
use crate::workspace::{InputSource, OpenError, Options, Prelude, Workspace};

pub struct Loader {
    /// None until a puzzle is chosen from the gallery.
    pub source: Option<InputSource>,
    pub options: Options,
    /// What the command line asks to have run once the source is open.
    pub prelude: Prelude,
    /// The file is read again whenever it changes.
    pub watch: bool,
    pub loaded: Loaded,
    /// How far a watched script had come, and so how far its next version is run.
    pub statements_to_rerun: usize,
    /// The script is being opened to be run to its end again, with a path watched.
    pub runs_again: bool,
    /// What the user asked for while a pipe was open, to be done once its reading has ended.
    pub deferred: Option<Choice>,
    job: Option<Job<Opened>>,
    /// The job's latest report, until it is collected.
    opened: Option<Opened>,
    /// The file's version when it was last read.
    version: Option<FileVersion>,
}

/// How much of the source is on the screen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loaded {
    Nothing,
    Preview,
    /// All that an open pipe has brought so far.
    Growing,
    Whole,
}

pub enum Opened {
    /// The start of a large file, or what an open pipe has brought.
    Preview(Box<Workspace>),
    /// With its differences from the earlier reading, if it was reloaded.
    Whole(Box<Workspace>, Option<Box<Differences>>),
    Failed(OpenError),
}

pub struct Differences {
    pub marks: Marks,
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct FileVersion {
    modified: SystemTime,
    size: u64,
}

impl FileVersion {
    fn of(path: &Path) -> Option<FileVersion> {
        let metadata = std::fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
        Some(FileVersion { modified: metadata.modified().ok()?, size: metadata.len() })
    }
}

impl Loader {
    pub fn new(source: Option<InputSource>, options: Options, prelude: Prelude, watch: bool) -> Loader {
        let loaded = Loaded::Nothing;
        Loader {
            source,
            options,
            prelude,
            watch,
            loaded,
            statements_to_rerun: 0,
            runs_again: false,
            deferred: None,
            job: None,
            opened: None,
            version: None,
        }
    }

    /// Opens a source that has nothing to do with what is open.
    pub fn start_afresh(&mut self, model: &Model, source: InputSource) {
        self.loaded = Loaded::Nothing;
        self.statements_to_rerun = 0;
        self.options.watched.clear();
        self.options.revealed.clear();
        self.start(model, source, false);
    }

    /// With `compares`, the result comes with its differences from the model's graph.
    pub fn start(&mut self, model: &Model, source: InputSource, compares: bool) {
        self.version = source.path().and_then(FileVersion::of);
        self.source = Some(source.clone());
        self.opened = None;
        let options = self.options.clone();
        let wants_preview = self.loaded == Loaded::Nothing;
        let earlier = compares.then(|| model.workspace().document().clone());
        self.job = Some(Job::start(model.waker(), move |progress, report| {
            let preview = |start: Workspace| report(Opened::Preview(start.into()));
            report(match Workspace::open(source, options, progress, wants_preview.then_some(&preview)) {
                Ok(whole) => {
                    let differences = earlier.map(|earlier| {
                        let (marks, count) = Marks::of_reload(&earlier.graph, whole.graph(), whole.referrers());
                        Box::new(Differences { marks, count })
                    });
                    Opened::Whole(whole.into(), differences)
                }
                Err(error) => Opened::Failed(error),
            });
        }));
    }

    /// What the job has opened since this was last called. With `keeps_still`, more records of a pipe are held back.
    pub fn collect(&mut self, keeps_still: bool) -> Option<Opened> {
        if let Some(latest) = self.job.as_mut()?.take() {
            self.opened = Some(latest);
        }
        let is_held_back = keeps_still && self.is_following();
        let opened = self.opened.take_if(|_| !is_held_back)?;
        if !matches!(opened, Opened::Preview(_)) {
            self.job = None;
        }
        Some(opened)
    }

    /// Whether the job has more to bring, be it from a file or from an open pipe.
    pub fn is_reading(&self) -> bool {
        self.job.is_some()
    }

    /// Whether the records of an open pipe are shown as they come.
    pub fn is_following(&self) -> bool {
        self.loaded == Loaded::Growing && self.job.as_ref().is_some_and(|job| !job.worker().is_wrapped_up())
    }

    /// Makes what the pipe has brought the whole document.
    pub fn stop_following(&mut self) {
        if let Some(job) = &self.job {
            job.worker().wrap_up();
        }
    }

    /// The reading that keys wait for. That of an open pipe may never end, so it does not count.
    pub fn loading(&self) -> Option<Busy> {
        self.job.as_ref().filter(|_| !self.is_following()).map(|job| job.busy("Loading"))
    }

    /// Returns whether there was a job to cancel.
    pub fn cancel(&mut self) -> bool {
        self.job.take().is_some()
    }

    /// Whether the file has changed since it was read, or since this last said so.
    pub fn notice_change(&mut self, path: &Path) -> bool {
        let now = FileVersion::of(path);
        let has_changed = now.is_some() && now != self.version;
        if has_changed {
            self.version = now;
        }
        has_changed
    }
}
