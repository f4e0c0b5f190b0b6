//! The inspector, in a terminal and as `refscope screen`.

use std::io::IsTerminal;

use clap::ArgMatches;

use super::arguments::{Input, Look, Screen};
use super::failure::{Ending, Failure, print};
use super::plan::Plan;
use crate::graph::python_text::printable;
use crate::tui::{self, Launch};

fn launch(input: Input, Look { theme, ascii }: Look, matches: &ArgMatches) -> Result<Launch, Failure> {
    let mut plan = Plan::new(input, matches)?;
    // A script opens paused, unless statements are to follow it.
    if !plan.prelude.commands.is_empty() {
        plan.run_script_first();
    }
    plan.options.interactive = true;
    let Plan { source, options, prelude, config } = plan;
    Ok(Launch { source, options, prelude, theme, ascii, watch: false, config })
}

pub fn inspect(input: Input, look: Look, watch: bool, matches: &ArgMatches) -> Ending {
    let mut launch = Launch { watch, ..launch(input, look, matches)? };
    launch.options.journal = true;
    match tui::inspect(launch)? {
        // A capturing program gets the text as it is; a terminal must not get its control characters.
        Some(text) if std::io::stdout().is_terminal() => {
            print(|out| text.lines().try_for_each(|line| writeln!(out, "{}", printable(line))))?;
        }
        Some(text) => print(|out| writeln!(out, "{text}"))?,
        None => {}
    }
    Ok(false)
}

pub fn screen(screen: Screen, matches: &ArgMatches) -> Ending {
    let launch = launch(screen.input, screen.look, matches)?;
    let shown = tui::screen(launch, &screen.keys, screen.size, screen.format)?;
    print(|out| out.write_all(shown.text.as_bytes()))?;
    Ok(shown.raised)
}
