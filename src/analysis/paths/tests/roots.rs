//! Paths that start at a module or at an ended call.

use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::testing::lists;
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Slot, Value};

fn add_named(graph: &mut Graph, kind: Kind, name: &str, attrs: &[(&str, ObjectId)]) -> ObjectId {
    let id = graph.add_object(kind);
    graph.set_detail(id, Some(Detail { name: name.to_owned(), ..Detail::default() }));
    for &(name, value) in attrs {
        graph.push_attr(id, name, value.into());
    }
    id
}

fn set_roots(graph: &mut Graph, modules: &[ObjectId]) {
    let slots: Vec<Slot> = modules.iter().map(|&module| Slot::element(module.into())).collect();
    graph.set_slots(ObjectId::NAMES, Part::Items, &slots);
}

/// Every spelling of the object, each of which must lead back to it.
fn spellings(graph: &Graph, target: ObjectId) -> Vec<String> {
    let (texts, more) = PathFinder::new(graph, &Referrers::new(graph)).spellings(target, 50);
    assert!(!more);
    for text in &texts {
        assert_eq!(graph.lookup(text).map(Value::as_object), Ok(Some(target)), "{text}");
    }
    texts
}

#[test]
fn a_module_gives_one_path_however_many_others_import_it() {
    let (mut graph, registry) = (lists(&[], &[&[]]), ObjectId(1));
    let cart = add_named(&mut graph, Kind::Module, "shop.cart", &[("REGISTRY", registry)]);
    let shop = add_named(&mut graph, Kind::Module, "shop", &[("cart", cart)]);
    let views = add_named(&mut graph, Kind::Module, "views", &[("cart", cart), ("shop", shop)]);
    set_roots(&mut graph, &[shop, cart, views]);
    assert_eq!(spellings(&graph, registry), ["shop.cart.REGISTRY"]);

    graph.push_attr(ObjectId::NAMES, "shop", shop.into());
    assert_eq!(spellings(&graph, registry), ["shop.cart.REGISTRY"]);
    graph.push_attr(ObjectId::NAMES, "basket", cart.into());
    assert_eq!(spellings(&graph, registry), ["basket.REGISTRY"]);
}

#[test]
fn a_module_whose_name_is_taken_is_found_in_the_table_of_modules() {
    let (mut graph, registry, other) = (lists(&[], &[&[], &[]]), ObjectId(1), ObjectId(2));
    let cart = add_named(&mut graph, Kind::Module, "shop.cart", &[("REGISTRY", registry)]);
    let shop = add_named(&mut graph, Kind::Module, "shop", &[("cart", other)]);
    set_roots(&mut graph, &[shop, cart]);
    assert_eq!(spellings(&graph, registry), ["__import__('sys').modules['shop.cart'].REGISTRY"]);
    assert_eq!(spellings(&graph, other), ["shop.cart"]);
    assert_eq!(graph.lookup("shop.cart.REGISTRY").map(Value::as_object), Ok(Some(registry)));
    let missing = graph.lookup("shp.cart").unwrap_err().to_string();
    assert_eq!(missing, "there is no name 'shp'; a path can also start at shop");

    graph.push_attr(ObjectId::NAMES, "shop", Value::NONE);
    assert_eq!(spellings(&graph, other), ["__import__('sys').modules['shop'].cart"]);
}

#[test]
fn a_path_starts_at_the_latest_ended_call_which_is_no_holder() {
    let (mut graph, [kept, early, late, inner]) =
        (lists(&[("kept", 1)], &[&[], &[], &[4, 1], &[]]), [1, 2, 3, 4].map(ObjectId));
    let first = add_named(&mut graph, Kind::Frame, "main", &[("orders", early)]);
    let second = add_named(&mut graph, Kind::Frame, "main", &[("orders", late), ("last", inner)]);
    graph.set_ended_calls(vec![first, second]);
    assert_eq!(spellings(&graph, inner), ["in_main.last", "in_main.orders[0]"]);
    assert_eq!(spellings(&graph, kept), ["kept"]);
    assert!(spellings(&graph, early).is_empty());

    let referrers = Referrers::new(&graph);
    let finder = PathFinder::new(&graph, &referrers);
    let slots = finder.holding_slots_in_ended_calls(kept);
    let texts: Vec<_> = slots.into_iter().filter_map(|(holder, via)| finder.slot_text(holder, via)).collect();
    assert_eq!((texts, finder.name(late)), (vec!["in_main.orders[1]".to_owned()], "in_main.orders".to_owned()));

    graph.push_attr(ObjectId::NAMES, "in_main", kept.into());
    assert!(graph.lookup("in_main.orders").is_err());
}
