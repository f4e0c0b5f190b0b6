//! A quick proof that a function, a class, a module or another uncommon object has not changed.
//!
//! A full look goes through every dict that is a part of the object, and touches all that the object holds. An outline
//! is a hash of the addresses of its direct referents, and of the versions of those dicts.

use std::hash::Hasher;

use crate::hashing::FastHasher;
use crate::python::Object;

#[derive(Clone, Copy)]
pub struct Outline {
    hash: u64,
    /// A bit for each referent that is a list or dict, by its position. The others are known by their address alone.
    containers: u32,
    /// The position of the object's `__dict__`.
    namespace: Option<u8>,
    trusts_versions: bool,
}

impl Outline {
    /// None if the object could change while its outline stays the same.
    pub fn of(object: Object, namespace: Option<Object>, trusts_versions: bool) -> Option<Outline> {
        let mut outline = Outline { hash: 0, containers: 0, namespace: None, trusts_versions };
        let mut position = 0;
        object.for_each_referent(|referent| {
            if position < u32::BITS && (referent.is_dict() || referent.as_list().is_some()) {
                outline.containers |= 1 << position;
                if Some(referent) == namespace {
                    outline.namespace = Some(position as u8);
                }
            }
            position += 1;
        });
        // The collector is not shown the keys of a dict if they are strings.
        if object.is_dict() || position > u32::BITS || namespace.is_some() != outline.namespace.is_some() {
            return None;
        }
        Some(Outline { hash: outline.hash_of(object)?, ..outline })
    }

    #[inline]
    pub fn matches(self, object: Object) -> bool {
        self.hash_of(object) == Some(self.hash)
    }

    /// None if only the slots of one of its parts could tell whether that has changed.
    #[inline]
    fn hash_of(self, object: Object) -> Option<u64> {
        let mut hasher = FastHasher::default();
        let mut is_sure = true;
        let mut position = 0;
        object.for_each_referent(|referent| {
            hasher.write_usize(referent.address());
            if position < u32::BITS && self.containers & (1 << position) != 0 {
                let is_shared = referent.reference_count() > 1;
                hasher.write_usize(is_shared.into());
                // A container that something else holds too is no part of the object.
                if !is_shared || self.namespace == Some(position as u8) {
                    let version = if self.trusts_versions { referent.dict_version() } else { 0 };
                    hasher.write_usize(version);
                    is_sure &= version != 0 || is_empty(referent);
                }
            }
            position += 1;
        });
        is_sure.then(|| hasher.finish())
    }
}

fn is_empty(container: Object) -> bool {
    container.as_list().map_or_else(|| container.dict_length() == 0, <[_]>::is_empty)
}
