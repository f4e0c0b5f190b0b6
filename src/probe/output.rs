//! What the user's code prints, as it comes through a pipe.

/// What one step may print to each stream before the rest is dropped. An endless loop must not fill the memory.
const KEPT_OUTPUT: usize = 64 << 20;

#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    pub fn append(&mut self, more: &Printed) {
        self.stdout.push_str(&more.stdout);
        self.stderr.push_str(&more.stderr);
    }
}

#[derive(Default)]
pub(super) struct OutputStream {
    untaken: Vec<u8>,
    /// How many bytes were kept, and how many dropped, since `take_rest`.
    kept: usize,
    dropped: usize,
}

impl OutputStream {
    pub fn add(&mut self, bytes: &[u8]) {
        let count = bytes.len().min(KEPT_OUTPUT - self.kept);
        self.untaken.extend_from_slice(&bytes[..count]);
        self.kept += count;
        self.dropped += bytes.len() - count;
    }

    pub fn has_text(&self) -> bool {
        self.whole_length() > 0
    }

    /// Leaves behind a character of which only the first bytes have come.
    pub fn take_whole_characters(&mut self) -> String {
        let unfinished = self.untaken.split_off(self.whole_length());
        String::from_utf8_lossy(&std::mem::replace(&mut self.untaken, unfinished)).into_owned()
    }

    /// For the end of a step. The next one may print as much again.
    pub fn take_rest(&mut self) -> String {
        let OutputStream { untaken, dropped, .. } = std::mem::take(self);
        let text = String::from_utf8_lossy(&untaken).into_owned();
        if dropped == 0 { text } else { format!("{text}\n[{dropped} more bytes were printed and dropped]\n") }
    }

    fn whole_length(&self) -> usize {
        let length = self.untaken.len();
        let is_cut_short = |start: &usize| {
            let error = std::str::from_utf8(&self.untaken[*start..]).err();
            error.is_some_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
        };
        (length.saturating_sub(3)..length).find(is_cut_short).unwrap_or(length)
    }
}
