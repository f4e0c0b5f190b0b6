//! The probe as a process: its socket and pipes, and signals to it.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process};

/// Our ends of the probe's socket, standard output and standard error.
pub struct Channels {
    pub socket: UnixStream,
    pub output: [Option<File>; 2],
}

/// Starts `command` with a socket whose descriptor is its last argument.
pub fn spawn_connected(mut command: Command) -> io::Result<(Child, Channels)> {
    let (socket, theirs) = UnixStream::pair()?;
    command.arg(theirs.as_raw_fd().to_string()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // `pre_exec` makes it a fork, which holds the screen for 40 ms once a large file is loaded. So it is used only here.
    if ignores_ctrl_c() {
        // SAFETY: between fork and exec this makes only a system call that is async-signal-safe.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
    }
    let mut child = {
        let _turn = turn_to_spawn();
        let inherited = theirs;
        fcntl_setfd(&inherited, FdFlags::empty())?;
        command.spawn()?
    };
    let output = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    Ok((child, Channels { socket, output: output.map(|pipe| pipe.map(File::from)) }))
}

/// While a probe's socket can be inherited, no other child may start.
fn turn_to_spawn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As a shell has its background jobs do. A child would inherit that, and could then not be interrupted.
fn ignores_ctrl_c() -> bool {
    // SAFETY: the structure is plain data, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Takes over descriptors that the parent process left open for us. A negative one stands for no pipe.
pub fn inherit(socket: RawFd, output: [RawFd; 2]) -> io::Result<Channels> {
    let own = |descriptor: RawFd| {
        // SAFETY: fcntl has just shown the descriptor to be open, and its flag that it was inherited and is unclaimed.
        unsafe {
            if descriptor < 3 || libc::fcntl(descriptor, libc::F_GETFD) != 0 {
                return Err(io::Error::other(format!("descriptor {descriptor} was not inherited")));
            }
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
            Ok(OwnedFd::from_raw_fd(descriptor))
        }
    };
    let [out, err] = output.map(|pipe| (pipe >= 0).then(|| own(pipe).map(File::from)).transpose());
    Ok(Channels { socket: own(socket)?.into(), output: [out?, err?] })
}

impl Channels {
    /// Which of the socket and the two pipes can be read without blocking, waiting up to `timeout` for any.
    pub fn ready(&self, timeout: Duration) -> [bool; 3] {
        let descriptors = [Some(self.socket.as_fd()), self.pipe(0), self.pipe(1)];
        let mut watched: Vec<PollFd<'_>> =
            descriptors.iter().flatten().map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        // A wait that a signal cuts short finds nothing ready, and the caller asks again.
        let _ = poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
        let mut answers = watched.iter().map(|entry| !entry.revents().is_empty());
        descriptors.map(|descriptor| descriptor.is_some() && answers.next() == Some(true))
    }

    fn pipe(&self, stream: usize) -> Option<BorrowedFd<'_>> {
        self.output[stream].as_ref().map(File::as_fd)
    }
}

/// Kills a process if refscope is killed outright. A busy Python cannot do that itself, as C code may hold its lock.
///
/// It is a shell that reads a pipe, of which refscope holds the only other end.
pub struct Watchdog(Child);

impl Watchdog {
    /// None if there is no shell. The process then ends only when it next finds its socket closed.
    pub fn over(process: u32) -> Option<Watchdog> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"read -r line; kill -s KILL "$1""#, "refscope-watchdog", &process.to_string()]).env_clear();
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let _turn = turn_to_spawn();
        // In a group of its own, so that the terminal's Ctrl-C does not reach it.
        shell.process_group(0).spawn().ok().map(Watchdog)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn interrupt(process: u32) {
    if let Some(process) = i32::try_from(process).ok().and_then(Pid::from_raw) {
        let _ = kill_process(process, Signal::INT);
    }
}

/// As a shell gives it: 128 and the signal's number for a process that a signal has ended.
pub fn status_number(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0))
}

/// From now on Ctrl-C sets `pressed`, except that it ends the program as usual while `idle` is set.
pub fn catch_ctrl_c(pressed: Arc<AtomicBool>, idle: Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register_conditional_default(libc::SIGINT, idle)?;
    signal_hook::flag::register(libc::SIGINT, pressed).map(drop)
}
