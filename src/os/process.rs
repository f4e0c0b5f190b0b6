//! The probe as a process: its socket and pipes, and signals to it.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Our ends of the probe's socket, standard output and standard error.
pub struct Channels {
    pub socket: UnixStream,
    pub output: [Option<File>; 2],
}

/// Starts `command` with a socket whose descriptor is its last argument.
///
/// On Linux the child is killed when the calling *thread* ends, even if refscope itself is killed outright.
pub fn spawn_connected(mut command: Command) -> io::Result<(Child, Channels)> {
    let (socket, theirs) = UnixStream::pair()?;
    let descriptor = theirs.as_raw_fd();
    command.arg(descriptor.to_string()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // SAFETY: between fork and exec this makes only system calls that are async-signal-safe.
    unsafe {
        command.pre_exec(move || {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            if libc::fcntl(descriptor, libc::F_SETFD, 0) == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
        });
    }
    let mut child = command.spawn()?;
    let output = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    Ok((child, Channels { socket, output: output.map(|pipe| pipe.map(File::from)) }))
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
        let [out, err] = self.output.each_ref().map(|pipe| pipe.as_ref().map_or(-1, File::as_raw_fd));
        let mut watched =
            [self.socket.as_raw_fd(), out, err].map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
        // SAFETY: the pointer and the count describe the array above.
        unsafe { libc::poll(watched.as_mut_ptr(), 3, timeout.as_millis() as libc::c_int) };
        watched.map(|entry| entry.revents != 0)
    }
}

pub fn interrupt(process: u32) {
    if let Ok(process @ 1..) = libc::pid_t::try_from(process) {
        // SAFETY: kill takes plain numbers.
        unsafe { libc::kill(process, libc::SIGINT) };
    }
}

/// From now on Ctrl-C sets `pressed`, except that it ends the program as usual while `idle` is set.
pub fn catch_ctrl_c(pressed: Arc<AtomicBool>, idle: Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register_conditional_default(libc::SIGINT, idle)?;
    signal_hook::flag::register(libc::SIGINT, pressed).map(drop)
}
