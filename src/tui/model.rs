//! The workspace as the inspector holds it. Anyone may read it, and every change of its graph passes through here.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::job::{Busy, Job, PATIENCE, Worker};
use super::marks::Marks;
use super::size_order::SizeOrder;
use crate::analysis::history::{MomentLine, changes_something, moment_line};
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::analysis::sizes::Measure;
use crate::graph::{Finding, Graph, ObjectId, Progress, Stack};
use crate::workspace::{Command, Event, InputSource, Waker, Workspace};

/// A long run of steps lets a frame be drawn this often.
const SLICE: Duration = Duration::from_millis(10);
/// In a graph of up to this many objects, following a change up to the names takes no time worth a job.
const SMALL_GRAPH: usize = 20_000;

pub struct Model {
    workspace: Workspace,
    pub marks: Marks,
    /// The position before the latest command. The findings of all steps since then are shown.
    pub first_step: usize,
    /// Some statement has raised.
    pub raised: bool,
    stamp: Stamp,
    sizes: SizeState,
    /// The moments of the current step that changed something, each with its position.
    step_lines: OnceCell<Vec<(usize, MomentLine)>>,
    /// Where the write that the user went to was made, if that is known better than from its moment.
    pub visited: Option<Stack>,
    /// Finds `marks.through` in a large graph.
    tracing: Option<Job<FxHashSet<ObjectId>>>,
    /// The jobs that may hold the graph. A change made while one did would have to copy all of it.
    readers: RefCell<Vec<Worker>>,
    waker: Waker,
}

/// Retained sizes are measured only while they are shown, and again after each change.
enum SizeState {
    Off,
    Wanted,
    Measuring(Job<SizeOrder>),
    Known(Arc<SizeOrder>),
}

/// A key for caches. It differs whenever anything that the workspace can be asked may have changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// Rises when the graph changes or is replaced. It is the key for what depends on the graph alone.
    pub revision: u64,
    /// A command can leave the graph as it was and yet tell us more, such as which objects are stand-ins.
    pub commands_finished: u64,
}

impl Model {
    pub fn new(workspace: Workspace, waker: Waker) -> Model {
        Model {
            workspace,
            marks: Marks::default(),
            first_step: 0,
            raised: false,
            stamp: Stamp::default(),
            sizes: SizeState::Off,
            step_lines: OnceCell::new(),
            visited: None,
            tracing: None,
            readers: RefCell::default(),
            waker,
        }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    pub fn waker(&self) -> &Waker {
        &self.waker
    }

    /// The script's text, even when it did not parse.
    pub fn script_text(&self) -> Option<&str> {
        match (self.workspace.script(), self.workspace.source()) {
            (Some(script), _) => Some(&script.file.text),
            (None, InputSource::Script(file)) => Some(&file.text),
            _ => None,
        }
    }

    /// Whether the Source pane has anything to show: the script, or the file of a moment that is viewed.
    pub fn has_source(&self) -> bool {
        self.script_text().is_some() || self.viewed_stack().is_some_and(|stack| !stack.is_empty())
    }

    /// The findings of the steps that the latest command took, latest first, each with its step's number.
    pub fn findings(&self) -> impl Iterator<Item = (usize, &Finding)> {
        let steps = self.workspace.steps_in_effect().iter().enumerate().skip(self.first_step).rev();
        steps.flat_map(|(index, step)| step.findings.iter().map(move |finding| (index + 1, finding)))
    }

    pub fn shows_sizes(&self) -> bool {
        !matches!(self.sizes, SizeState::Off)
    }

    pub fn show_sizes(&mut self, shown: bool) {
        if shown != self.shows_sizes() {
            self.sizes = if shown { SizeState::Wanted } else { SizeState::Off };
        }
    }

    /// None while they are switched off or being measured.
    pub fn sizes(&self) -> Option<&Arc<SizeOrder>> {
        if let SizeState::Known(sizes) = &self.sizes { Some(sizes) } else { None }
    }

    pub fn measuring(&self) -> Option<Busy> {
        if let SizeState::Measuring(job) = &self.sizes { Some(job.busy("Measuring sizes")) } else { None }
    }

    /// Whether a job is still working out something that the screen is to show.
    pub fn is_working(&self) -> bool {
        self.tracing.is_some() || self.measuring().is_some()
    }

    /// Takes in what the model's own jobs have found.
    pub fn collect(&mut self) {
        self.collect_trace(Duration::ZERO);
        self.collect_sizes();
    }

    fn collect_trace(&mut self, patience: Duration) {
        if let Some(through) = self.tracing.as_mut().and_then(|job| job.take_within(patience)) {
            self.marks.through = through;
            self.tracing = None;
        }
    }

    /// Starts measuring if that is due, and takes in the result.
    fn collect_sizes(&mut self) {
        let mut patience = Duration::ZERO;
        if matches!(self.sizes, SizeState::Wanted) && !self.workspace.is_busy() {
            let measure = Measure::new(self.workspace.document().is_python_heap() || self.workspace.is_live());
            self.sizes = SizeState::Measuring(self.read(move |graph, _, progress, report| {
                if let Some(sizes) = SizeOrder::of(graph, measure, progress) {
                    report(sizes);
                }
            }));
            patience = PATIENCE;
        }
        if let SizeState::Measuring(job) = &mut self.sizes {
            match job.take_within(patience) {
                Some(sizes) => self.sizes = SizeState::Known(Arc::new(sizes)),
                None if job.is_over() => self.sizes = SizeState::Wanted,
                None => {}
            }
        }
    }

    /// Starts a job that reads the graph. The next change cancels it, so it may end without a report.
    pub fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Graph, &Referrers, &Progress, &dyn Fn(T)) + Send + 'static,
    ) -> Job<T> {
        let document = self.workspace.document().clone();
        let referrers = self.workspace.referrers().clone();
        let job = Job::start(&self.waker, move |progress, report| work(&document.graph, &referrers, progress, report));
        self.add_reader(job.worker());
        job
    }

    /// Like `read`, but the job gets a copy of the workspace, which it may move along the timeline.
    pub fn read_timeline<T: Send + 'static>(
        &self,
        work: impl FnOnce(Workspace, &Progress, &dyn Fn(T)) + Send + 'static,
    ) -> Job<T> {
        let mut workspace = self.workspace.detached();
        let job = Job::start(&self.waker, move |progress, report| {
            workspace.view_moment(None);
            work(workspace, progress, report);
        });
        self.add_reader(job.worker());
        job
    }

    fn add_reader(&self, worker: &Worker) {
        let mut readers = self.readers.borrow_mut();
        readers.retain(Worker::is_running);
        readers.push(worker.clone());
    }

    /// The lines that the current step unfolds into. They name objects as the end of the step has them.
    pub fn step_lines(&self) -> &[(usize, MomentLine)] {
        self.step_lines.get_or_init(|| {
            let graph = self.workspace.graph();
            let finder = PathFinder::new(graph, self.workspace.referrers());
            let moments = self.workspace.current_step().into_iter().flat_map(|step| &step.moments).enumerate();
            let telling = moments.filter(|(_, moment)| changes_something(graph, moment));
            let lines = telling.map(|(position, moment)| (position, moment_line(graph, &finder, moment)));
            lines.filter(|(_, line)| !line.text.is_empty()).collect()
        })
    }

    /// Shows the graph as it was after a moment of the current step, or with None as that step left it.
    pub fn view_moment(&mut self, moment: Option<usize>) {
        if moment == self.workspace.viewed_moment().map(|(position, _)| position) {
            return;
        }
        self.step_lines();
        let lines = std::mem::take(&mut self.step_lines);
        self.change(|workspace| workspace.view_moment(moment));
        self.step_lines = lines;
    }

    /// The calls under way at the moment that is viewed.
    pub fn viewed_stack(&self) -> Option<&Stack> {
        self.visited.as_ref().or(self.workspace.viewed_moment().map(|(_, moment)| &moment.stack))
    }

    /// Lends out the workspace. It stops the jobs that read the graph, and keeps the marks current.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut Workspace) -> T) -> T {
        self.stop_readers();
        let before = self.workspace.revision();
        let outcome = change(&mut self.workspace);
        if self.workspace.revision() != before {
            self.note_new_graph();
        }
        outcome
    }

    /// Queues a command. The next `poll` begins it, at the end of the current step.
    pub fn start(&mut self, command: Command) {
        self.view_moment(None);
        self.workspace.start(command);
    }

    /// Carries the workspace's commands forward for a moment, and returns what happened.
    pub fn poll(&mut self) -> Vec<Event> {
        // A job that is slow to stop delays the command rather than the keys. It wakes us when it ends.
        if self.workspace.is_busy() && !self.readers_stop_promptly() {
            return Vec::new();
        }
        // An idle workspace only hands over its events, so the jobs can go on reading.
        let news = if self.workspace.is_busy() { self.change(News::take) } else { News::take(&mut self.workspace) };
        if news.has_more {
            (self.waker)();
        }
        self.raised |= news.raised;
        if news.events.iter().any(|event| matches!(event, Event::Finished)) {
            self.stamp.commands_finished += 1;
        }
        news.events
    }

    /// Closes the workspace, and goes on with another.
    pub fn replace(&mut self, workspace: Workspace) {
        self.stop_readers();
        workspace.set_waker(self.waker.clone());
        std::mem::replace(&mut self.workspace, workspace).close();
        self.first_step = self.workspace.position().saturating_sub(1);
        self.note_new_graph();
    }

    pub fn close(mut self) {
        self.stop_readers();
        self.workspace.view_moment(None);
        self.workspace.close();
    }

    fn readers_stop_promptly(&mut self) -> bool {
        let readers = self.readers.get_mut();
        for reader in readers.iter() {
            reader.cancel();
        }
        let began = Instant::now();
        while readers.iter().any(Worker::is_running) {
            if began.elapsed() > PATIENCE {
                return false;
            }
            std::thread::sleep(PATIENCE / 20);
        }
        true
    }

    fn stop_readers(&mut self) {
        for reader in self.readers.get_mut().drain(..) {
            reader.stop();
        }
    }

    fn note_new_graph(&mut self) {
        self.stamp.revision += 1;
        if self.shows_sizes() {
            self.sizes = SizeState::Wanted;
        }
        self.marks = Marks::of_step(&self.workspace);
        self.tracing = None;
        self.step_lines = OnceCell::new();
        self.visited = None;
        let changes = self.marks.changes.clone();
        if changes.mutated.is_empty() || self.workspace.graph().object_count() <= SMALL_GRAPH {
            self.marks.through = changes.seen_through(self.workspace.graph(), self.workspace.referrers());
        } else {
            self.tracing =
                Some(self.read(move |graph, referrers, _, report| report(changes.seen_through(graph, referrers))));
            self.collect_trace(PATIENCE);
        }
    }
}

/// What a workspace reported within one slice of time.
#[derive(Default)]
struct News {
    events: Vec<Event>,
    /// One of the steps raised.
    raised: bool,
    /// The time ran out before the events did.
    has_more: bool,
}

impl News {
    fn take(workspace: &mut Workspace) -> News {
        let began = Instant::now();
        let mut news = News::default();
        while !news.has_more
            && let Some(event) = workspace.poll()
        {
            if matches!(event, Event::Stepped) {
                news.raised |= workspace.current_step().is_some_and(|step| step.error.is_some());
            }
            news.events.push(event);
            news.has_more = began.elapsed() > SLICE;
        }
        news
    }
}
