//! State on a class, seen through its instances: `class-shared` and `shadowed-class-attribute`.

use super::context::{Context, MOST_HOLDERS};
use super::evidence::{Access, Increment, Line};
use super::explanation::{Explanation, Explanations, Weight, code_of, inside};
use super::mentions::CONSTRUCTORS;
use super::sharing::{ClassContainer, is_instance_of};
use super::stacks::{is_near_script, is_under_test_runner, own_frame};
use crate::graph::python_text::is_dunder;
use crate::graph::{Graph, Kind, ObjectId, Part, Role, Slot, Stored, Tag, Value};

/// A private attribute with one of these in its name is meant to outlive any one instance.
const STORE_WORDS: [&str; 4] = ["cache", "registry", "instances", "memo"];

pub fn shared<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.mutated().filter_map(|changed| {
        context.find_above(changed, |value, holder| {
            (context.graph.kind(holder) == Kind::Class).then(|| explain_shared(context, changed, value, holder))?
        })
    }))
}

fn explain_shared(context: &Context, changed: ObjectId, value: ObjectId, class: ObjectId) -> Option<Explanation> {
    let graph = context.graph;
    let index = graph.attrs(class).iter().position(|slot| slot.value.as_object() == Some(value))?;
    let attribute = graph.text_lossy(graph.attrs(class)[index].key);
    // Names such as `_member_map_` and `__annotations__` are the language's own bookkeeping.
    let is_reserved = attribute.starts_with('_') && attribute.ends_with('_');
    let is_data = graph.role(value.into()) == Role::Value && !context.is_machinery(value);
    if is_reserved
        || !is_data
        || context.is_new(class)
        || belongs_to(graph, value, class)
        || (changed != value && lists_members(graph, value, class))
    {
        return None;
    }
    let is_users_work = context.is_written_directly(changed)
        || (!graph.is_leaf(class) && (context.outlines.is_empty() || context.is_named_by_user(class, &attribute)));
    let ways = ways_through_class(context, &attribute);
    if !is_users_work || (!ways.is_empty() && is_registry(context, changed, class)) {
        return None;
    }
    let paths = context.paths(changed);
    let (name, type_name) = (graph.name(class), graph.type_name(value.into()));
    let stored = format!("{name}.{attribute}");
    let what = match paths.iter().find(|&path| *path != stored && !path.ends_with(&format!(".{stored}"))) {
        _ if changed != value => format!("`{}` changed, and it is inside `{stored}`", paths.first()?),
        Some(other) => format!("`{stored}` changed, and `{other}` is the same {type_name}"),
        None => format!("`{}` changed", paths.first()?),
    };
    let is_namespace = |holder| graph.attr(holder, "__dict__").and_then(Value::as_object) == Some(value);
    if context.holders(value).take(MOST_HOLDERS).any(is_namespace) {
        let message =
            format!("{what}. It is the `__dict__` of an instance, so all that use it share their attributes.");
        return Some(Explanation::new(value, message, paths).about(changed).weighing(Weight::Note));
    }
    let is_meant = is_shared_on_purpose(context, changed, class, &attribute, &ways)
        || is_changed_as_global(context, value)
        || is_changed_by_outer_name(context, value)
        || (context.is_deep(changed) && context.memory.was_assigned_to_class(value))
        || gains_classes(context, changed)
        || is_namespace_reached_by_alias(context, class, &attribute);
    let is_shown_meant = is_filled_by_callee(context, value, &attribute) || is_counter_in_a_box(context, value);
    let is_suspect = !is_meant && !is_shown_meant && is_evident(context, value, changed);
    let awaits_instance =
        Some(ClassContainer { class, container: value }).filter(|_| is_suspect && is_alone_in_a_test(context, class));
    let weight = Weight::note_if(!is_suspect || awaits_instance.is_some());
    let message = format!(
        "{what}. This {type_name} is stored on the class, so every {name} without its own `{attribute}` sees the \
         change. If each should have its own, assign `self.{attribute}` in `__init__`."
    );
    let explanation = Explanation::new(value, message, paths).about(changed).weighing(weight);
    Some(Explanation { is_shown_meant, awaits_instance, ..explanation })
}

/// Whether a test runner has called the line, and no second instance is there to see what it does.
fn is_alone_in_a_test(context: &Context, class: ObjectId) -> bool {
    context.place.as_ref().is_some_and(|place| is_under_test_runner(place.stack))
        && instances(context, class).nth(1).is_none()
}

/// Whether a line deep in a program has it as a global or a captured variable. The class was then only lent it.
fn is_changed_by_outer_name(context: &Context, value: ObjectId) -> bool {
    let is_outer = |id| id == ObjectId::NAMES || matches!(context.graph.kind(id), Kind::Module | Kind::Cell);
    context.is_deep_moment()
        && context.is_written_by_name(value)
        && context.holders(value).take(MOST_HOLDERS).any(is_outer)
}

/// Whether a dict changed somewhere inside a function's line that does not name it. That was in a further call, and so
/// deep in the program, although the stack ends short of it.
fn is_filled_by_callee(context: &Context, value: ObjectId, attribute: &str) -> bool {
    let Some(place) = &context.place else { return false };
    let names_it = |line: &Line| line.outline.attributes.iter().any(|name| attribute.ends_with(name.as_str()));
    context.graph.kind(value) == Kind::Dict
        && !place.is_exact
        && place.are_callees_deep()
        && place.line().is_some_and(|line| !names_it(line))
        && !context.is_written_directly(value)
}

/// Whether the class has no instance that could see the change, and the code has the object under another name.
fn is_namespace_reached_by_alias(context: &Context, class: ObjectId, attribute: &str) -> bool {
    let is_known = !context.outlines.is_empty() && context.writes().next().is_some();
    is_known
        && !context.mentions().words.iter().any(|word| attribute.ends_with(word.as_str()))
        && !has_instances(context, class)
}

/// Whether the line is like `self.count[0] += 1`. A list of one number exists only so that instances can share that.
fn is_counter_in_a_box(context: &Context, value: ObjectId) -> bool {
    let graph = context.graph;
    graph.kind(value) == Kind::List
        && matches!(graph.items(value), [only] if only.value.tag() == Tag::Int)
        && context.slot_changes(value, Part::Items).any(|slot| slot.old.is_some())
        && context.is_in_call()
        && context.outlines.iter().any(|outline| !outline.augmented.is_empty())
}

/// Whether the user's own line is seen to change it. Otherwise this may be the class keeping its books.
fn is_evident(context: &Context, value: ObjectId, changed: ObjectId) -> bool {
    if !context.is_deep(changed) {
        return !context.may_be_inner_working(value, changed);
    }
    // Of a whole step, only the moments can tell.
    let is_seen = context.place.is_some() && context.is_written_directly(changed) && !context.is_in_method_of(value);
    // Here a dict is mostly a table that is filled as it is needed, and an instance is a part of the class's definition.
    is_seen && changed == value && !matches!(context.graph.kind(value), Kind::Dict | Kind::Instance)
}

/// Whether it is an instance with a global name of its own, which the line does not reach through the class.
fn is_changed_as_global(context: &Context, value: ObjectId) -> bool {
    let is_through_class = |access: &Access| {
        !access.steps.is_empty() && context.variable(&access.root) != Some(value) && context.stands_for(access, value)
    };
    context.is_global_instance(value) && !context.writes().any(is_through_class)
}

/// Whether a class has just been filed in the container, as a metaclass does with each class that it makes.
fn gains_classes(context: &Context, container: ObjectId) -> bool {
    let filled = context.filled(container, Part::Items);
    let is_class = |slot: &Slot| slot.value.as_object().is_some_and(|id| context.graph.kind(id) == Kind::Class);
    !filled.is_empty() && filled.iter().all(is_class)
}

/// The names by which functions reached the attribute through a class: the class's own, or one such as `cls`.
fn ways_through_class<'a>(context: &'a Context, attribute: &str) -> Vec<&'a str> {
    // A line that has writes of its own does not answer for the other lines of the step.
    let line =
        context.place.as_ref().filter(|_| context.writes().next().is_some()).and_then(|place| own_frame(place.stack));
    let writes = context.evidence.class_writes.iter().filter(|write| attribute.ends_with(write.name.as_str()));
    writes.filter(|write| line.is_none() || write.stack.first() == line).map(|write| write.through.as_str()).collect()
}

/// Code that names the class which stores the attribute knows that it is shared. Through a subclass it may not.
fn is_shared_on_purpose(context: &Context, changed: ObjectId, class: ObjectId, attribute: &str, ways: &[&str]) -> bool {
    let graph = context.graph;
    let names_the_class = |access: &Access| {
        let at = access.steps.iter().position(|step| step.as_deref().is_some_and(|name| attribute.ends_with(name)));
        match at {
            Some(0) => context.variable(&access.root) == Some(class),
            Some(at) => access.steps[at - 1].as_deref() == Some(graph.name(class)),
            None => false,
        }
    };
    if ways.contains(&graph.name(class)) || context.writes().any(names_the_class) {
        return true;
    }
    let is_subclass = |&id: &ObjectId| id != class && graph.mro(id).any(|base| base == class);
    let is_made_now = context.frames.iter().any(|&frame| matches!(graph.name(frame), "__init_subclass__" | "__new__"));
    let names_a_subclass = !is_made_now && context.mentions().objects.iter().any(is_subclass);
    let is_named_as_store = |name: &str| STORE_WORDS.iter().any(|word| name.to_lowercase().contains(word));
    let is_store = match context.is_deep(changed) {
        true => is_named_as_store(attribute) || is_named_as_store(graph.name(class)),
        false => attribute.starts_with('_') && is_named_as_store(attribute),
    };
    // Deep in a program, code that has also changed it through the class knows what `self` leads to.
    let is_known_to_be_shared =
        context.is_deep(changed) && context.evidence.class_writes.iter().any(|write| write.name == attribute);
    is_store || ((!ways.is_empty() || is_known_to_be_shared) && !names_a_subclass)
}

/// Whether the object is an instance or a subclass of `class`, or of a class that this metaclass made.
fn belongs_to(graph: &Graph, id: ObjectId, class: ObjectId) -> bool {
    let mut types = std::iter::successors(Some(id), |&id| graph.class(id)).take(3);
    types.any(|start| graph.mro(start).any(|base| base == class))
}

fn lists_members(graph: &Graph, container: ObjectId, class: ObjectId) -> bool {
    graph.items(container).iter().rev().take(8).flat_map(Slot::objects).any(|member| belongs_to(graph, member, class))
}

/// A collection of the class's own instances, or one that no instance of it or of a subclass is there to see.
fn is_registry(context: &Context, changed: ObjectId, class: ObjectId) -> bool {
    lists_members(context.graph, changed, class) || !has_instances(context, class)
}

fn has_instances(context: &Context, class: ObjectId) -> bool {
    instances(context, class).next().is_some()
}

/// Those of its subclasses count too.
fn instances(context: &Context, class: ObjectId) -> impl Iterator<Item = ObjectId> {
    let graph = context.graph;
    let its_own = move |class| context.holders(class).filter(move |&holder| graph.class(holder) == Some(class));
    let is_subclass = move |&id: &ObjectId| id != class && graph.mro(id).any(|base| base == class);
    its_own(class).chain(context.holders(class).filter(is_subclass).flat_map(its_own))
}

pub fn shadowed<'a>(context: &'a Context) -> Explanations<'a> {
    let increments = context.events.increments.iter().map(|increment| explain_increment(context, increment));
    // An instance under construction is left out: its `__init__` may well override a default of the class.
    let is_set_up = |id| !context.frames_holding(id).any(|frame| context.graph.name(frame).ends_with("init__"));
    let stores = context.mutated().filter(move |&id| context.graph.class(id).is_some() && is_set_up(id)).flat_map(
        move |instance| {
            let added = context.slot_changes(instance, Part::Attrs).filter(|slot| slot.old.is_none());
            added.filter_map(move |slot| explain_shadow(context, instance, Slot { key: slot.key, value: slot.new? }))
        },
    );
    // Inside a call, the hook's words say more than those for the attribute that the same line adds.
    if context.place.is_some() { Box::new(increments.chain(stores)) } else { Box::new(stores.chain(increments)) }
}

fn explain_increment(context: &Context, increment: &Increment) -> Explanation {
    let Increment { owner, attribute, write, function, is_named_on_class, stack } = increment;
    let message = format!(
        "Updating `{write}`{} read `{owner}.{attribute}` but stored the result on the instance, where it now hides \
         the class's value. The class and its other instances were not assigned to. \
         Write `{owner}.{attribute}` to share one value, or set it in `__init__` to give each its own.",
        inside(function)
    );
    let cause = format!("{owner}.{attribute}");
    let paths = context.graph.lookup(&cause).map(|_| vec![cause.clone()]).unwrap_or_default();
    let adds_one = |code: &str| code.rsplit(['+', '=']).next().is_some_and(|operand| operand.trim() == "1");
    let counts = own_frame(stack).is_some_and(|frame| adds_one(code_of(frame)));
    let is_in_constructor = CONSTRUCTORS.iter().any(|name| function.ends_with(name));
    // The class's value is mostly just where each instance starts: deep in a program, and for a method that moves a
    // quantity which nobody ever asks the class for.
    let is_shown_meant = write.starts_with("self.") && !(counts || is_in_constructor || *is_named_on_class);
    let is_meant = is_shown_meant || !(is_near_script(stack) || (counts && is_in_constructor));
    Explanation {
        is_shown_meant,
        ..Explanation::new(cause, message, paths).at(stack).weighing(Weight::note_if(is_meant))
    }
}

/// Whether the value is an instance of the class, as in `first.next = second`. Nobody wants one link for all instances.
fn is_link(graph: &Graph, value: Value, class: ObjectId) -> bool {
    value.as_object().is_some_and(|id| is_instance_of(graph, id, class))
}

fn explain_shadow(context: &Context, instance: ObjectId, slot: Slot) -> Option<Explanation> {
    let graph = context.graph;
    let key = graph.text(slot.key);
    let member = graph.find_in_class(graph.class(instance)?, key)?;
    let (Some(class), Stored::Attr(_, hidden)) = (member.owner, member.stored) else { return None };
    let is_callable = slot.value.as_object().is_some_and(|id| graph.kind(id).is_code() || context.has(id, "__call__"));
    let hides = match graph.role(hidden) {
        _ if hidden.as_object().is_some_and(|id| context.has(id, "__set__")) => false,
        // To the class's own methods, None is a place kept for the instance's value.
        Role::Value => hidden.tag() != Tag::None || context.is_written_by_name(instance),
        Role::Method => !is_callable,
        _ => false,
    };
    // `self.items += more` changes the class's list, and gives the instance that very list.
    let is_same_object = hidden.as_object().is_some() && hidden.as_object() == slot.value.as_object();
    if !hides || is_same_object || is_dunder(key) || graph.is_leaf(class) {
        return None;
    }
    let (attribute, name) = (graph.text_lossy(slot.key), graph.name(class));
    let is_users_work = context.outlines.is_empty()
        || context.is_named_by_user(graph.class(instance)?, &attribute)
        || context.mentions_any(&["setattr", "__dict__", "vars"]);
    if !is_users_work {
        return None;
    }
    let own = format!("{}.{attribute}", context.path(instance)?);
    let cause = format!("{name}.{attribute}");
    let rest = match graph.role(hidden) {
        Role::Method => "so the method can no longer be called on it. Give the attribute another name".to_owned(),
        _ => format!(
            "so the class and its other instances still have {}. To change it for all, assign to `{cause}`",
            graph.preview(hidden, 30)
        ),
    };
    let message = format!(
        "The write made a new attribute `{own}`, which hides `{cause}`. A write through an instance stays on that instance, {rest}."
    );
    let paths = [own].into_iter().chain(context.path(class).map(|class| format!("{class}.{attribute}"))).collect();
    // In a function, or for an annotated field, this is how an instance is given its own value in place of a default.
    let is_meant = !context.is_script()
        || context.is_deep(instance)
        || context.memory.is_declared_field(&cause)
        || (hidden.tag() == Tag::None && is_link(graph, slot.value, class));
    Some(Explanation::new(cause, message, paths).about(instance).weighing(Weight::note_if(is_meant)))
}
