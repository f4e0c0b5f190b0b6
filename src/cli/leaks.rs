//! `refscope leaks`.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::arguments::LeaksArguments;
use super::failure::{Ending, Failure, print, tell};
use super::plan::chosen_python;
use crate::export::{save, write_snapshot};
use crate::leaks::{Leaks, Request, write_text};
use crate::os::process::catch_ctrl_c;
use crate::tui::config::Config;

pub fn run(arguments: LeaksArguments) -> Ending {
    let LeaksArguments { json, ignored, output, own, python, config, pytest_arguments } = arguments;
    let python = chosen_python(python, &Config::load(config.as_deref())?);
    let ctrl_c = Arc::new(AtomicBool::new(false));
    catch_ctrl_c(ctrl_c.clone(), Arc::default())?;
    let request = Request { python, pytest_arguments, own, ctrl_c };
    let leaks = Leaks::find(request, &|progress| tell(&format!("refscope: {progress}")))?;
    print(|out| {
        if !json {
            return write_text(&leaks.report, ignored, out);
        }
        serde_json::to_writer_pretty(&mut *out, &leaks.report)?;
        writeln!(out)
    })?;
    let has_leaks = !leaks.report.leaks.is_empty();
    let stopped = leaks.report.stopped.clone();
    if let Some(path) = output {
        let document = leaks.into_document();
        let failed = |error: io::Error| Failure(format!("cannot write {}: {error}", path.display()));
        save(&path, |out| write_snapshot(&document, out)).map_err(failed)?;
    }
    match stopped {
        // Status 0 would say that the whole suite is clean.
        Some(stopped) if !has_leaks => Err(Failure(format!("{stopped}, so not every test was checked"))),
        _ => Ok(has_leaks),
    }
}
