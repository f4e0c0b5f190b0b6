//! The members of the built-in containers, so that they can be listed without Python.

use std::sync::LazyLock;

use super::detail::{DescribedMember, Role};
use super::kind::Kind;

const LIST: &str = "\
append(self, item): Add the item at the end.
clear(self): Remove every item.
copy(self): Make a new list of the same items.
count(self, value): Count the items equal to the value.
extend(self, iterable): Add each item of the iterable at the end.
index(self, value, start=0, stop=None): Find the position of the first item equal to the value.
insert(self, index, item): Put the item before that position.
pop(self, index=-1): Remove the item at that position and return it.
remove(self, value): Remove the first item equal to the value.
reverse(self): Reverse the list in place.
sort(self, *, key=None, reverse=False): Sort the list in place; returns None.";

const TUPLE: &str = "\
count(self, value): Count the items equal to the value.
index(self, value, start=0, stop=None): Find the position of the first item equal to the value.";

const DICT: &str = "\
clear(self): Remove every entry.
copy(self): Make a new dict of the same keys and values.
get(self, key, default=None): Give the value for the key, or the default.
items(self): Give a live view of the (key, value) pairs.
keys(self): Give a live view of the keys.
pop(self, key, default=...): Remove the key and return its value.
popitem(self): Remove the newest entry and return it.
setdefault(self, key, default=None): Give the value for the key, storing the default first if there is none.
update(self, other=(), **entries): Store each entry of the other mapping.
values(self): Give a live view of the values.";

const FROZENSET: &str = "\
copy(self): Make a set of the same members.
difference(self, *others): Make a set of the members that the others lack.
intersection(self, *others): Make a set of the members that all have.
isdisjoint(self, other): Tell whether the two have no member in common.
issubset(self, other): Tell whether the other has every member.
issuperset(self, other): Tell whether this has every member of the other.
symmetric_difference(self, other): Make a set of the members that just one has.
union(self, *others): Make a set of the members of all.";

const SET: &str = "\
add(self, member): Add the member.
clear(self): Remove every member.
difference_update(self, *others): Remove the members of the others.
discard(self, member): Remove the member if it is there.
intersection_update(self, *others): Keep only the members that all have.
pop(self): Remove some member and return it.
remove(self, member): Remove the member; raises KeyError if it is missing.
symmetric_difference_update(self, other): Keep the members that just one has.
update(self, *others): Add the members of the others.";

const COLLECTION: &str = "\
__len__(self): len(self)
__iter__(self): iter(self)
__contains__(self, item): item in self
__eq__(self, other): self == other";
const READ: &str = "__getitem__(self, key): self[key]";
const WRITE: &str = "__setitem__(self, key, value): self[key] = value\n__delitem__(self, key): del self[key]";
const ORDER: &str = "__lt__(self, other): self < other";
const HASH: &str = "__hash__(self): hash(self)";
const CALL: &str = "__call__(self, *args, **kwargs): self(*args, **kwargs)";

fn parse(tables: &[&str]) -> Vec<DescribedMember> {
    let method = |line: &str| {
        let (name, rest) = line.split_at(line.find('(')?);
        let (signature, doc) = rest.split_once(": ")?;
        Some(DescribedMember { name: name.into(), role: Role::Method, signature: signature.into(), doc: doc.into() })
    };
    let mut members: Vec<_> = tables.iter().flat_map(|table| table.lines()).filter_map(method).collect();
    if !tables.contains(&HASH) {
        let (signature, doc) = Default::default();
        members.push(DescribedMember { name: "__hash__".into(), role: Role::Disabled, signature, doc });
    }
    members.sort_by(|a, b| a.name.cmp(&b.name));
    members
}

/// The members of the kind's own type, or those of `object` for a kind that has none.
pub fn builtin_members(kind: Kind) -> &'static [DescribedMember] {
    static TABLES: LazyLock<[Vec<DescribedMember>; 7]> = LazyLock::new(|| {
        [
            parse(&[LIST, COLLECTION, READ, WRITE, ORDER]),
            parse(&[TUPLE, COLLECTION, READ, ORDER, HASH]),
            parse(&[DICT, COLLECTION, READ, WRITE]),
            parse(&[SET, FROZENSET, COLLECTION, ORDER]),
            parse(&[FROZENSET, COLLECTION, ORDER, HASH]),
            parse(&[CALL, HASH]),
            parse(&[HASH]),
        ]
    });
    &TABLES[match kind {
        Kind::List => 0,
        Kind::Tuple => 1,
        Kind::Dict => 2,
        Kind::Set => 3,
        Kind::FrozenSet => 4,
        Kind::Class | Kind::Function | Kind::Method => 5,
        _ => 6,
    }]
}
