//! Iteration that goes wrong: `changed-while-iterating` and `used-up-iterator`.

use super::context::Context;
use super::evidence::{DisturbedLoop, LoopEffect, UsedUp};
use super::explanation::{Explanation, Explanations, Weight, line_of};
use super::stacks::{is_near_script, own_frame};

pub fn disturbed<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.events.disturbed_loops.iter().map(|seen| {
        let DisturbedLoop { container, iterable, type_name, loop_line, effect, stack } = seen;
        let is_typed = stack.first().is_some_and(|frame| frame.file.starts_with('<'));
        let the_loop = if is_typed { "the loop".to_owned() } else { format!("the loop on line {loop_line}") };
        let message = match effect {
            LoopEffect::Skips => format!(
                "`{container}` lost an element while {the_loop} was going over it. The later elements moved down, but \
                 the loop went on to the next position, so it skipped one. \
                 Loop over a copy, `list({iterable})`, or build a new list of the elements to keep."
            ),
            LoopEffect::Overruns => format!(
                "`{container}` lost an element while {the_loop} was going over `{iterable}`. The later elements moved \
                 down, but the range stays as it was made, so the loop skips one and its last index is past the end. \
                 Go backwards, with `reversed({iterable})`, or build a new list of the elements to keep."
            ),
            LoopEffect::Raises => format!(
                "The {type_name} `{container}` changed size while {the_loop} was going over it, so the loop raises \
                 RuntimeError at its next turn. Loop over a copy, `list({iterable})`, or make the changes after the loop."
            ),
        };
        let paths = Vec::from_iter(context.path_of_expression(container, stack));
        Explanation::new(format!("{container} {loop_line}"), message, paths).at(stack)
    }))
}

pub fn used_up<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.events.used_up.iter().map(|seen| {
        let UsedUp { name, type_name, is_file, reader, earlier_reader, earlier, stack } = seen;
        let (kind, fix) = match is_file {
            true => ("a file", "Keep what was read, or go back to the start with `seek(0)`"),
            false => ("an iterator", "Put its items in a list first, or make it anew for each use"),
        };
        let which = if *is_file { String::new() } else { format!(" ({type_name})") };
        let message = format!(
            "`{name}` gives nothing to {reader}. It is {kind}{which}, which is read only once, and {earlier_reader} \
             at {} has used it up. {fix}.",
            line_of(earlier)
        );
        let paths = Vec::from_iter(context.path_of_expression(name, stack));
        // Deep in a program, a line that comes back to an object's iterator mostly takes whatever is left by then.
        let is_same_line =
            own_frame(stack).is_some_and(|frame| frame.file == earlier.file && frame.line == earlier.line);
        let is_draining = is_same_line && name.contains('.') && !is_near_script(stack);
        Explanation::new(format!("{name} {reader}"), message, paths).at(stack).weighing(Weight::note_if(is_draining))
    }))
}
