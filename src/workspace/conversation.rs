//! The conversation with one Python process: how far it has come, what it holds, and the request that it is answering.

use std::io;
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::command::Activity;
use super::pending_moments::{KnownFrames, PendingMoment};
use super::source::Options;
use crate::graph::{ObjectId, Progress, Step};
use crate::probe::intake::Intake;
use crate::probe::messages::{Answer, ProbeEvent, Request};
use crate::probe::records::{Record, gather};
use crate::probe::{Attachment, Message, Mirror, Printed, Probe, RecordDelivery, StartError, Waker};

/// How long an interrupted step has to stop before its probe is killed.
const GRACE: Duration = Duration::from_millis(1500);
/// How long a probe that has closed its socket gets to end, so that its status can be told.
const TIME_TO_DIE: Duration = Duration::from_millis(500);

pub(super) struct Conversation {
    probe: Probe,
    pub mirror: Mirror,
    pub frames: KnownFrames,
    /// Objects for which the probe has only an inert substitute.
    stand_ins: FxHashSet<ObjectId>,
    stage: Stage,
    /// Whether it has got as far as sending its first event.
    has_answered: bool,
    /// None while the probe waits for a request.
    exchange: Option<Exchange>,
    /// What the program's threads have printed while no request was under way. It goes to the next one.
    printed_meanwhile: Printed,
    timeout: Option<Duration>,
}

/// Where the probe stands between requests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// It holds nothing of the graph yet.
    Empty,
    /// It holds only what typed statements have reached, and has run none of the file's code.
    Partial,
    /// It can run typed statements, but has not been given a script.
    WithoutScript,
    BetweenStatements,
    /// It is inside a statement of the script, as the step with this number left it.
    Paused {
        after_step: usize,
    },
    /// It is inside a statement, but other steps have replaced those that led there. It can only be unwound.
    PausedOffTimeline,
}

/// A request that the probe has yet to finish, and what has come of it so far.
pub(super) struct Exchange {
    pub purpose: Purpose,
    pub moments: Vec<PendingMoment>,
    /// Those since the last moment.
    pub records: Vec<Record>,
    /// Set once some records have been taken into the graph ahead of the answer.
    pub intake: Option<Intake>,
    pub printed: Printed,
    state: ExchangeState,
}

pub(super) enum Purpose {
    /// Bringing Python up to date with the graph. The progress is that of sending the records.
    Build {
        sent: Arc<Progress>,
        is_whole: bool,
    },
    FindReach,
    ParseScript,
    /// Unwinding a paused statement.
    Abandon,
    /// Reading objects that are added to the graph outside the timeline.
    Amend,
    /// The step so far: its source and origin.
    Step(Box<Step>),
    /// Ending the program, which waits for these threads. With none, it runs exit handlers and finalizers.
    Exit {
        threads: Vec<String>,
    },
}

#[derive(Clone, Copy)]
enum ExchangeState {
    Running {
        interrupt_at: Option<Instant>,
    },
    /// Running, with only a short time to finish.
    Hurried {
        interrupt_at: Instant,
    },
    WaitingForInput,
    Interrupted {
        reason: Stop,
        kill_at: Instant,
    },
    Killed {
        reason: Stop,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    ByUser,
    ByTimeout,
    /// The exit of a program that was given up before its end took more than a moment.
    GivenUp,
}

/// What the workspace has to act on.
pub(super) enum Heard {
    /// Records or output, which the exchange keeps.
    Progress,
    Started {
        version: String,
        warning: Option<String>,
    },
    WantsInput(String),
    Answered(Exchange, Answer),
    /// The probe is gone, or has broken the protocol with this fault.
    Lost(Exchange, Option<String>),
}

impl Stage {
    /// Whether it has yet to be given the file's code, and the whole graph.
    pub fn holds_only_data(self) -> bool {
        matches!(self, Stage::Empty | Stage::Partial)
    }
}

impl Exchange {
    pub fn stopped(&self) -> Option<Stop> {
        match self.state {
            ExchangeState::Interrupted { reason, .. } | ExchangeState::Killed { reason } => Some(reason),
            ExchangeState::Running { .. } | ExchangeState::Hurried { .. } | ExchangeState::WaitingForInput => None,
        }
    }
}

impl Conversation {
    pub fn start(options: &Options, waker: Waker) -> Result<Conversation, StartError> {
        let probe = Probe::start(options.python.as_deref(), !options.interactive, waker)?;
        Ok(Conversation::with(probe, Mirror::default(), Stage::Empty, options))
    }

    pub fn attach(attachment: Attachment, options: &Options, waker: Waker) -> io::Result<Conversation> {
        let delivery = if options.interactive { RecordDelivery::Gathered } else { RecordDelivery::AsTheyCome };
        Ok(Conversation::with(
            Probe::attach(attachment, waker, delivery)?,
            Mirror::in_step(),
            Stage::WithoutScript,
            options,
        ))
    }

    fn with(probe: Probe, mirror: Mirror, stage: Stage, options: &Options) -> Conversation {
        Conversation {
            probe,
            mirror,
            frames: KnownFrames::default(),
            stand_ins: FxHashSet::default(),
            stage,
            has_answered: false,
            exchange: None,
            printed_meanwhile: Printed::default(),
            timeout: options.timeout,
        }
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Whether the probe is inside a statement at a place that the first `position` steps do not lead to.
    pub fn is_paused_beyond(&self, position: usize) -> bool {
        match self.stage {
            Stage::Paused { after_step } => after_step > position,
            stage => stage == Stage::PausedOffTimeline,
        }
    }

    pub fn graph_was_built(&mut self, stand_ins: &[u32], is_whole: bool) {
        self.stand_ins.extend(stand_ins.iter().map(|&id| ObjectId(id)));
        if self.stage.holds_only_data() {
            self.stage = if is_whole { Stage::WithoutScript } else { Stage::Partial };
        }
    }

    pub fn script_was_parsed(&mut self) {
        if self.stage == Stage::WithoutScript {
            self.stage = Stage::BetweenStatements;
        }
    }

    pub fn statement_paused(&mut self, after_step: usize) {
        self.stage = Stage::Paused { after_step };
    }

    pub fn statement_ended(&mut self) {
        self.stage = Stage::BetweenStatements;
    }

    /// A step was taken without Python, which happens only where the timeline is not at a pause.
    pub fn timeline_branched(&mut self) {
        if let Stage::Paused { .. } = self.stage {
            self.stage = Stage::PausedOffTimeline;
        }
    }

    /// Whether the probe has only an inert substitute for the object. None if it does not have the object at all.
    pub fn is_stand_in(&self, id: ObjectId) -> Option<bool> {
        (self.stage != Stage::Empty && self.mirror.knows(id)).then(|| self.stand_ins.contains(&id))
    }

    pub fn exchange(&self) -> Option<&Exchange> {
        self.exchange.as_ref()
    }

    pub fn exchange_mut(&mut self) -> Option<&mut Exchange> {
        self.exchange.as_mut()
    }

    pub fn activity(&self) -> Option<Activity> {
        Some(match self.exchange.as_ref()? {
            Exchange { state: ExchangeState::WaitingForInput, .. } => Activity::WaitingForInput,
            Exchange { purpose: Purpose::Build { sent, .. }, .. } => Activity::Building(sent.fraction().unwrap_or(0.0)),
            _ => Activity::Running,
        })
    }

    /// Begins an exchange. The timeout applies to it only if it `runs_code` of the user's.
    pub fn ask(
        &mut self,
        purpose: Purpose,
        requests: impl Iterator<Item = Request> + Send + 'static,
        next_id: usize,
        runs_code: bool,
    ) {
        let state = ExchangeState::Running { interrupt_at: self.deadline().filter(|_| runs_code) };
        let printed = std::mem::take(&mut self.printed_meanwhile);
        self.exchange =
            Some(Exchange { purpose, moments: Vec::new(), records: Vec::new(), intake: None, printed, state });
        self.probe.send(requests, next_id);
    }

    /// Gives the exchange that is under way only a short time.
    pub fn hurry(&mut self) {
        if let Some(exchange) = &mut self.exchange {
            exchange.state = ExchangeState::Hurried { interrupt_at: Instant::now() + GRACE };
        }
    }

    /// Passes on to the next exchange what was printed during one that shows no output itself.
    pub fn carry_over(&mut self, printed: &Printed) {
        self.printed_meanwhile.append(printed);
    }

    fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.timeout?)
    }

    /// Does nothing unless the program is waiting for a line.
    pub fn answer_input(&mut self, text: Option<String>, next_id: usize) {
        let interrupt_at = self.deadline();
        if let Some(Exchange { state: state @ ExchangeState::WaitingForInput, .. }) = &mut self.exchange {
            *state = ExchangeState::Running { interrupt_at };
            self.probe.send(std::iter::once(Request::Input { text }), next_id);
        }
    }

    /// Waits up to `patience` for the next message of the exchange that is under way.
    pub fn listen(&mut self, patience: Duration) -> Option<Heard> {
        self.stop_if_overdue();
        let exchange = self.exchange.as_mut()?;
        match self.probe.receive(patience)? {
            Message::Printed(printed) => exchange.printed.append(&printed),
            Message::Event(ProbeEvent::Started { version, warning }) => {
                self.has_answered = true;
                return Some(Heard::Started { version, warning });
            }
            Message::Event(ProbeEvent::Objects(records)) if exchange.records.is_empty() => exchange.records = records,
            Message::Event(ProbeEvent::Objects(records)) => gather(&mut exchange.records, records),
            Message::Event(ProbeEvent::Moment(report)) => {
                exchange
                    .moments
                    .push(PendingMoment { records: std::mem::take(&mut exchange.records), report: *report });
            }
            // The interrupt that is on its way ends the wait for a line.
            Message::Event(ProbeEvent::Input { .. }) if exchange.stopped().is_some() => {}
            Message::Event(ProbeEvent::Input { prompt }) => {
                exchange.state = ExchangeState::WaitingForInput;
                return Some(Heard::WantsInput(prompt));
            }
            Message::Event(ProbeEvent::Exiting { threads: awaited }) => {
                // Once it is interrupted, what counts is what it was waiting for then.
                if let (None, Purpose::Exit { threads }) = (exchange.stopped(), &mut exchange.purpose) {
                    *threads = awaited;
                }
            }
            Message::Event(ProbeEvent::Done(answer)) => return Some(Heard::Answered(self.exchange.take()?, answer)),
            Message::Lost(fault) => return Some(Heard::Lost(self.exchange.take()?, fault)),
        }
        Some(Heard::Progress)
    }

    /// Whether the probe has gone since the last exchange.
    pub fn has_died_meanwhile(&mut self) -> bool {
        while let Some(message) = self.probe.receive(Duration::ZERO) {
            match message {
                Message::Printed(printed) => self.printed_meanwhile.append(&printed),
                // The probe sends events only in answer to a request.
                Message::Event(_) | Message::Lost(_) => return true,
            }
        }
        false
    }

    fn stop_if_overdue(&mut self) {
        match self.exchange.as_ref().map(|exchange| exchange.state) {
            Some(ExchangeState::Running { interrupt_at: Some(at) }) if at <= Instant::now() => {
                self.stop(Stop::ByTimeout);
            }
            Some(ExchangeState::Hurried { interrupt_at }) if interrupt_at <= Instant::now() => self.stop(Stop::GivenUp),
            Some(ExchangeState::Interrupted { reason, kill_at }) if kill_at <= Instant::now() => self.stop(reason),
            _ => {}
        }
    }

    /// Interrupts a step or an exit. Other work, and whatever was interrupted before, ends with the probe being killed.
    /// A live program is never killed.
    pub fn stop(&mut self, reason: Stop) {
        let Some(exchange) = &mut self.exchange else { return };
        let can_be_interrupted =
            exchange.stopped().is_none() && matches!(exchange.purpose, Purpose::Step(_) | Purpose::Exit { .. });
        if can_be_interrupted || self.probe.is_attached() {
            exchange.state = ExchangeState::Interrupted { reason, kill_at: Instant::now() + GRACE };
            self.probe.interrupt();
            return;
        }
        if let Purpose::Build { sent, .. } = &exchange.purpose {
            sent.cancel();
        }
        exchange.state = ExchangeState::Killed { reason };
        self.probe.end(Duration::ZERO);
    }

    /// Ends a probe that is lost: at once if it is faulty, since it would not end by itself.
    pub fn end_lost(&self, is_faulty: bool) -> Option<ExitStatus> {
        self.probe.end(if is_faulty { Duration::ZERO } else { TIME_TO_DIE })
    }

    /// Spares it the freeing of its objects one by one.
    pub fn kill(self) {
        self.probe.end(Duration::ZERO);
    }

    pub fn has_answered(&self) -> bool {
        self.has_answered
    }

    pub fn start_warning(&self) -> Option<&str> {
        self.probe.warning()
    }

    pub fn start_error(&self, reason: String) -> StartError {
        StartError::Python { python: self.probe.python().to_owned(), reason }
    }
}
