//! The inspector, in a terminal and as `refscope screen`.

use clap::ArgMatches;

use super::arguments::{Input, Look, Screen};
use super::failure::Ending;
use super::plan::Plan;

fn plan(input: Input, matches: &ArgMatches) -> Result<Plan, super::failure::Failure> {
    let mut plan = Plan::new(input, matches)?;
    // A script opens paused, unless statements are to follow it.
    if !plan.prelude.commands.is_empty() {
        plan.run_script_first();
    }
    plan.options.interactive = true;
    Ok(plan)
}

pub fn inspect(input: Input, _look: Look, _watch: bool, matches: &ArgMatches) -> Ending {
    let mut plan = plan(input, matches)?;
    plan.options.journal = true;
    Err("the inspector is not built yet".into())
}

pub fn screen(screen: Screen, matches: &ArgMatches) -> Ending {
    plan(screen.input, matches)?;
    Err("the inspector is not built yet".into())
}
