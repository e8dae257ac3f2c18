//! Ctrl-C, SIGTERM and a closed terminal as a request to stop at the next step.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::Failure;

#[cfg(unix)]
const STOPS: &[i32] = &[SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const STOPS: &[i32] = &[SIGINT, SIGTERM];

static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, runs save themselves and return when the process is told to stop.
pub fn catch() -> Result<(), Failure> {
    let refused = |cause| Failure::Run(format!("cannot catch signals: {cause}"));
    let caught: Vec<_> = STOPS.iter().copied().filter(|&signal| !is_ignored(signal)).collect();
    for &signal in &caught {
        signal_hook::flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize).map_err(refused)?;
    }
    #[cfg(unix)]
    {
        // Caught, a limit on file size fails the write as a full disk does, and kills nothing.
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).map_err(refused)?;
        if caught.contains(&SIGINT) {
            obey_insistence().map_err(refused)?;
        }
    }
    Ok(())
}

/// Whether the parent asked for that, as `nohup` does, and a shell for a job in the background.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe interface reads a signal's disposition")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only writes the old one.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut old) == 0 && old.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
}

/// Ends the process by a `signal`, so that a shell's loop stops too. Failing that, gives the status that a
/// shell would report.
pub fn end_by(signal: u8) -> u8 {
    if cfg!(unix) {
        let _ = signal_hook::low_level::emulate_default_handler(signal.into());
    }
    128 + signal
}

/// The number of the signal that asked for a stop.
pub fn received() -> Option<u8> {
    let signal = RECEIVED.load(Ordering::Relaxed);
    (signal != 0).then_some(signal as u8)
}

/// One step can take minutes on a huge mesh, so a second Ctrl-C ends the process at once. It
/// must come a while after the first, because `timeout` and some shells send theirs twice.
#[cfg(unix)]
fn obey_insistence() -> std::io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGINT])?;
    std::thread::Builder::new().spawn(move || {
        let mut first = None;
        for signal in signals.forever() {
            if first.get_or_insert_with(std::time::Instant::now).elapsed().as_secs() >= 1 {
                std::process::exit(end_by(signal as u8).into());
            }
        }
    })?;
    Ok(())
}
