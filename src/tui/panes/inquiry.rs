//! A pane's question about the selection, answered on another thread.

use std::time::Duration;

use crate::tui::job::{Job, PATIENCE};

/// One job runs at a time, so that a held key does not start hundreds.
pub struct Inquiry<Question, Answer> {
    wanted: Option<Question>,
    answer: Option<Answer>,
    /// With the question that it was started for.
    job: Option<(Question, Job<Answer>)>,
}

impl<Question, Answer> Default for Inquiry<Question, Answer> {
    fn default() -> Self {
        Inquiry { wanted: None, answer: None, job: None }
    }
}

impl<Question: Clone + PartialEq, Answer: Send + 'static> Inquiry<Question, Answer> {
    pub fn question(&self) -> Option<&Question> {
        self.wanted.as_ref()
    }

    /// The answer to the question that was set last, once it is known.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    /// Returns whether it is a new question.
    pub fn set_question(&mut self, question: Option<Question>) -> bool {
        let is_new = self.wanted != question;
        if is_new {
            self.wanted = question;
            self.answer = None;
            if let Some((_, job)) = &self.job {
                job.worker().cancel();
            }
        }
        is_new
    }

    /// Starts a job for the question, unless it is answered or another job has yet to end.
    pub fn pursue(&mut self, start: impl FnOnce(Question) -> Job<Answer>) {
        self.collect();
        if let (Some(question), None, None) = (&self.wanted, &self.answer, &self.job) {
            self.job = Some((question.clone(), start(question.clone())));
            self.collect_within(PATIENCE);
        }
    }

    pub fn collect(&mut self) {
        self.collect_within(Duration::ZERO);
    }

    fn collect_within(&mut self, patience: Duration) {
        let Some((question, job)) = &mut self.job else { return };
        let answer = job.take_within(patience);
        let is_done = answer.is_some() || job.is_over();
        if self.wanted.as_ref() == Some(question) && answer.is_some() {
            self.answer = answer;
        }
        if is_done {
            self.job = None;
        }
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }
}
