//! What a call returns is recorded where it is made, but has no path until its caller stores it.

use std::sync::Arc;

use crate::analysis::referrers::Referrers;
use crate::graph::{Moment, ObjectId, Stack};

/// How many objects of one result are kept, and for how many moments.
const MOST_OBJECTS: usize = 32;
const MOST_MOMENTS: u32 = 8;

struct Waiting {
    id: ObjectId,
    made_at: Arc<Stack>,
    moments_left: u32,
}

#[derive(Default)]
pub struct ReturnedObjects {
    waiting: Vec<Waiting>,
}

impl ReturnedObjects {
    /// Gives the objects of earlier moments that the names reach only now, each with the stack that made it.
    pub fn see(&mut self, referrers: &Referrers, moment: &Moment) -> Vec<(ObjectId, Stack)> {
        let mut arrived = Vec::new();
        self.waiting.retain_mut(|waiting| {
            if referrers.is_reachable(waiting.id) {
                arrived.push((waiting.id, waiting.made_at.to_vec()));
                return false;
            }
            waiting.moments_left -= 1;
            waiting.moments_left > 0
        });
        let mut made_at = None;
        let is_result = |&&id: &&ObjectId| !referrers.is_reachable(id) && moment.found.binary_search(&id).is_err();
        for &id in moment.patch.created.iter().filter(is_result).take(MOST_OBJECTS) {
            let made_at = made_at.get_or_insert_with(|| Arc::new(moment.stack.clone())).clone();
            self.waiting.push(Waiting { id, made_at, moments_left: MOST_MOMENTS });
        }
        arrived
    }
}
