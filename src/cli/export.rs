//! `refscope export`.

use clap::ArgMatches;

use super::arguments::Export;
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::plan::Plan;
use crate::export::{self, ExportError, Format};

pub fn run(Export { input, format, output, at, root }: Export, matches: &ArgMatches) -> Ending {
    let printed = if format == Format::Report { Printed::InResult } else { Printed::ToStandardError };
    let Batch { mut workspace, raised } = Batch::run(Plan::new(input, matches)?, printed)?.reaching(root.as_slice())?;
    match (at, workspace.steps().len()) {
        (Some(at), count) if at > count => return Err(Failure(format!("--at {at}: the last step is {count}"))),
        (Some(at), _) => drop(workspace.seek(at)),
        (None, _) => {}
    }
    let mut write = |out: &mut dyn std::io::Write| export::write(&mut workspace, format, root.as_deref(), out);
    match output.filter(|path| path.as_os_str() != "-") {
        Some(path) => export::save(&path, write).map_err(|error| match error {
            ExportError::Write(error) => Failure(format!("cannot write {}: {error}", path.display())),
            refused => refused.into(),
        })?,
        None => {
            let mut refused = None;
            print(|out| match write(out) {
                Err(ExportError::Write(error)) => Err(error),
                other => {
                    refused = other.err();
                    Ok(())
                }
            })?;
            refused.map_or(Ok(()), Err)?;
        }
    }
    for loss in export::losses(&workspace, format, root.as_deref()) {
        tell(&format!("refscope: {loss}"));
    }
    Ok(raised)
}
