//! The survey as a document with a step for each leaking test.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::difference::Difference;
use super::survey::Survey;
use crate::graph::{Finding, Moment, Patch, Step};
use crate::load::Document;

/// The state starts as the first leaking test found it. What other tests changed in between is part of the next step.
pub fn document(survey: Survey) -> Document {
    let Survey { mut graph, tests, leftovers, patches, .. } = survey;
    let mut leaks_by_test: BTreeMap<usize, Vec<Difference>> = BTreeMap::new();
    for leftover in leftovers.into_iter().filter(|leftover| leftover.difference.reason.is_none()) {
        leaks_by_test.entry(leftover.test).or_default().push(leftover.difference);
    }
    let first = leaks_by_test.keys().next().copied().unwrap_or(tests.len());
    let patches: Vec<_> = patches.into_iter().skip_while(|&(test, _)| test < first).collect();
    for (_, patch) in patches.iter().rev() {
        graph.apply(&patch.inverse());
    }
    let mut patches = patches.into_iter().peekable();
    let mut steps = Vec::new();
    for (test, leaks) in leaks_by_test {
        let mut moments = Vec::new();
        while let Some((during, patch)) = patches.next_if(|&(during, _)| during <= test) {
            graph.apply(&patch);
            moments.extend(moments_of(patch, if during == test { &leaks } else { &[] }));
        }
        let source = format!("# {}", tests[test].id.replace('\n', " "));
        let patch = Patch::sum(&graph, moments.iter().map(|moment| &moment.patch));
        steps.push(Step { source, patch, findings: findings_of(&leaks), moments, ..Step::default() });
    }
    Document { graph, position: steps.len(), steps, ..Document::default() }
}

/// Splits off, as an exact moment, each object that one known line changed.
fn moments_of(patch: Patch, leaks: &[Difference]) -> Vec<Moment> {
    let mut rest = Patch { created: patch.created, changes: Vec::new() };
    let mut exact = Vec::new();
    for changes in patch.changes.chunk_by(|a, b| a.object == b.object) {
        let stacks: FxHashSet<_> =
            leaks.iter().filter(|leak| leak.holder == changes[0].object).map(|leak| &leak.stack).collect();
        match stacks.iter().next() {
            Some(&stack) if stacks.len() == 1 && !stack.is_empty() => {
                let patch = Patch { created: Vec::new(), changes: changes.to_vec() };
                exact.push(Moment { patch, stack: stack.clone(), exact: true, ..Moment::default() });
            }
            _ => rest.changes.extend_from_slice(changes),
        }
    }
    let is_empty = rest.created.is_empty() && rest.changes.is_empty();
    (!is_empty).then(|| Moment { patch: rest, ..Moment::default() }).into_iter().chain(exact).collect()
}

fn findings_of(leaks: &[Difference]) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for leak in leaks {
        if let Some(finding) = &leak.finding
            && !findings.iter().any(|known| known.message == finding.message)
        {
            findings.push(Finding { stack: leak.stack.clone(), ..finding.clone() });
        }
    }
    findings
}
