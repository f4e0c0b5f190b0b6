//! What a stack alone says: which line is the user's, and how far that is from the script.

use std::sync::Arc;

use crate::graph::{Scope, Stack, StackFrame};

pub const MODULE_CODE: &str = "<module>";
pub const SCRIPT_CODE: [&str; 2] = [MODULE_CODE, "main"];
const TEST_RUNNERS: [&str; 2] = ["/_pytest/", "/unittest/case.py"];
/// Before Python 3.12 these run as calls of their own, but they belong to the line that has them.
const COMPREHENSIONS: [&str; 4] = ["<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>"];

/// The innermost frame of the user's own code.
pub fn own_frame(stack: &Stack) -> Option<&Arc<StackFrame>> {
    stack.iter().find(|frame| frame.scope == Scope::Own)
}

/// Whether the stack passes through the code of a module other than the script.
pub fn is_inside_import(stack: &Stack) -> bool {
    stack.iter().rev().skip(1).any(|frame| frame.function == MODULE_CODE)
}

/// Whether the innermost line is in the top level or `main()`, or in a function that one of those has called itself.
/// A typed edit has no stack, and counts too. So does a module that the script itself imports.
pub fn is_near_script(stack: &Stack) -> bool {
    if is_imported_from_afar(stack) {
        return false;
    }
    let mut calls = stack.iter().filter(|frame| !COMPREHENSIONS.contains(&frame.function.as_str())).take(2);
    stack.is_empty() || calls.any(|frame| frame.scope == Scope::Own && SCRIPT_CODE.contains(&&*frame.function))
}

/// Whether it is inside an import by another module, by a function other than `main()`, or by a library such as pytest.
fn is_imported_from_afar(stack: &Stack) -> bool {
    let is_module = |frame: &&Arc<StackFrame>| frame.scope == Scope::Own && frame.function == MODULE_CODE;
    let is_far = |frame: &Arc<StackFrame>| match frame.scope {
        Scope::Own => !SCRIPT_CODE.contains(&frame.function.as_str()),
        Scope::Library => true,
        Scope::Stdlib => false,
    };
    let mut importers = stack.iter().skip_while(|frame| !is_module(frame));
    stack.iter().filter(is_module).count() > 2 || (is_inside_import(stack) && importers.any(is_far))
}

/// Whether the innermost line of the user's own is in a test that some runner has called.
pub fn is_in_test(stack: &Stack) -> bool {
    own_statement(stack).is_some_and(is_test) && !is_near_script(stack)
}

/// Whether pytest or unittest has called the code, as a test or to set one up.
pub fn is_under_test_runner(stack: &Stack) -> bool {
    let is_runners = |file: &str| TEST_RUNNERS.iter().any(|folder| file.contains(folder));
    stack.iter().any(|frame| frame.scope != Scope::Own && is_runners(&frame.file))
}

/// By the name that pytest and unittest look for.
pub fn is_test(frame: &Arc<StackFrame>) -> bool {
    frame.function.starts_with("test")
}

/// The innermost line of the user's own code that has a statement, which a comprehension's call has not.
pub fn own_statement(stack: &Stack) -> Option<&Arc<StackFrame>> {
    stack.iter().find(|frame| is_own_call(frame))
}

pub fn is_own_call(frame: &StackFrame) -> bool {
    frame.scope == Scope::Own && !COMPREHENSIONS.contains(&frame.function.as_str())
}
