//! Sentences that say who else holds an object, and since when.

use crate::analysis::history::{History, Holder, Occasion};

const TOLD_HOLDERS: usize = 8;
const LISTED_PATHS: usize = 4;

/// A sentence about some holders. If it ends in `since`, the place follows.
pub struct Sharing {
    pub sentence: String,
    pub since: Option<Occasion>,
}

/// Where the sharing began: first for the parts that were written to, and then for the object itself.
pub fn sharings(history: &History) -> Vec<Sharing> {
    let mut all = Vec::new();
    for part in &history.shared_parts {
        add_sharings(&mut all, &part.path, &part.holders, false);
    }
    let own_slot = history.holders.iter().find(|holder| holder.is_subject).and_then(|holder| holder.since.as_ref());
    let is_told = |since: &&Occasion| history.writes.iter().any(|write| write.occasion.stack == since.stack);
    // The slot may have been filled long before its holder came to be at the path.
    if let Some(since) = own_slot.filter(|since| !is_told(since) && history.holders.len() > 1) {
        all.push(Sharing { sentence: format!("{} has held it since", history.path), since: Some(since.clone()) });
    }
    add_sharings(&mut all, &history.path, &history.holders, history.more_holders);
    all
}

fn add_sharings(all: &mut Vec<Sharing>, path: &str, holders: &[Holder], has_more: bool) {
    let others = holders.iter().filter(|holder| !holder.is_subject);
    let (passing, lasting): (Vec<&Holder>, Vec<&Holder>) = others.partition(|holder| holder.is_passing);
    let line_of =
        |holder: &Holder| holder.since.as_ref().map(|since| (since.writer().cloned(), since.exact, since.step));
    let mut groups: Vec<Vec<&Holder>> = Vec::new();
    for holder in lasting {
        match groups.iter_mut().find(|group| line_of(group[0]) == line_of(holder)) {
            Some(group) => group.push(holder),
            None => groups.push(vec![holder]),
        }
    }
    for group in groups.iter().take(TOLD_HOLDERS) {
        let mut since = group[0].since.clone();
        // Several calls may have run the one line, so only the frames that all share are true of all.
        if let Some(since) = &mut since {
            for other in group.iter().filter_map(|holder| holder.since.as_ref()) {
                let common = since.stack.iter().zip(&other.stack).take_while(|(own, other)| own == other).count();
                if common > 0 {
                    since.stack.truncate(common);
                }
            }
        }
        let ending = if since.is_some() { ", since" } else { "; where that began was not seen." };
        all.push(Sharing { sentence: format!("{path} is also {}{ending}", listed(group)), since });
    }
    if groups.len() > TOLD_HOLDERS || has_more {
        all.push(Sharing { sentence: format!("More slots hold {path}."), since: None });
    }
    if !passing.is_empty() {
        all.push(Sharing { sentence: format!("{path} passed through {}.", listed(&passing)), since: None });
    }
}

/// `a`, `a and b`, or `a, b, c and 5 more`.
fn listed(holders: &[&Holder]) -> String {
    let mut paths: Vec<String> = holders.iter().take(LISTED_PATHS).map(|holder| holder.path.clone()).collect();
    if holders.len() > LISTED_PATHS {
        paths.push(format!("{} more", holders.len() - LISTED_PATHS));
    }
    match paths.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => paths.concat(),
    }
}
