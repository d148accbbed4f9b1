//! A state as a complete program: declarations, the definitions that it needs, the running phrase,
//! and the phrases still to come.

use super::components::Components;
use super::dependencies::{Contents, Dependencies, Node};
use super::names::{Entity, flattened};
use super::state::{Snapshot, State};
use super::writer::{Manner, Writer, binding, write};
use crate::runtime::{Datum, Value};
use crate::syntax::Notation;
use crate::syntax::tree::{self, Item, ItemKind};
use crate::term::{ConstructorId, Name, Origin, Pattern, Phrase, TermId, VariableId};

/// Where a run stands.
pub(crate) struct Progress {
    /// The phrase that the machine holds, if it holds one.
    pub running: Option<Phrase>,
    pub remaining: Vec<Phrase>,
    /// Whether to keep what the user has defined even if nothing needs it, as in a compiled program.
    pub keeps_everything: bool,
    /// Whether operands are evaluated from left to right, unlike OCaml's.
    pub is_left_to_right: bool,
    /// Whether to switch OCaml's type checks off, with casts.
    pub is_untyped: bool,
}

pub(crate) struct Decompiled {
    pub items: Vec<Item>,
    /// How many of the items only rebuild what the run has done so far.
    pub rebuilding: usize,
    /// If the running phrase is in parts, the name of the innermost, where the machine is at work.
    pub innermost_part: Option<Name>,
}

enum Entry {
    Definitions { members: Vec<usize>, is_cyclic: bool },
    Phrase(Phrase, TermId),
}

pub(crate) fn decompile(snapshot: Snapshot, progress: &Progress) -> Decompiled {
    let (mut state, mut dependencies) = (State::new(snapshot), Dependencies::default());
    let entries = plan(&mut state, &mut dependencies, progress);
    let named = dependencies.named(&mut state);
    let is_ocaml = snapshot.facts.notation == Notation::OCaml;
    let manner = || Manner::Program {
        named: &named,
        is_left_to_right: progress.is_left_to_right && is_ocaml,
        is_untyped: progress.is_untyped,
    };
    write(&mut state, manner, |writer| {
        if progress.keeps_everything {
            writer.need_everything();
        }
        let (mut written, mut innermost_part, mut is_running) = (vec![], None, progress.running.is_some());
        for entry in &entries {
            match *entry {
                Entry::Definitions { ref members, is_cyclic } => {
                    written.extend(
                        group(members, is_cyclic, &dependencies, writer)
                            .into_iter()
                            .map(|item| (entry, item)),
                    );
                }
                Entry::Phrase(phrase, term) if std::mem::take(&mut is_running) => {
                    let (value, parts) = writer.in_parts(term);
                    if let Some(tree::PatternKind::Variable(name)) =
                        parts.first().map(|part| &part.pattern.kind)
                    {
                        innermost_part = Some(name.clone());
                    }
                    written.extend(parts.into_iter().map(|part| (entry, definition(part))));
                    written.push((entry, item(phrase, value, writer)));
                }
                Entry::Phrase(phrase, term) => {
                    written.push((entry, item(phrase, writer.expression(term), writer)))
                }
            }
        }
        // The hidden cell of a local exception has become a declaration, and needs no definition.
        written.retain(|(entry, _)| !is_unmentioned(entry, &dependencies, writer));
        let rebuilding =
            written.iter().take_while(|(entry, _)| matches!(entry, Entry::Definitions { .. })).count();
        let items = written.into_iter().map(|(_, item)| item.into());
        let mut declarations = writer.declarations();
        declarations.extend(writer.continuation_makers().into_iter().map(|maker| definition(maker).into()));
        // A paper's program is one expression, which cannot be split.
        let rebuilding = if is_ocaml { declarations.len() + rebuilding } else { 0 };
        Decompiled { rebuilding, innermost_part, items: declarations.into_iter().chain(items).collect() }
    })
}

/// The program's phrases in order, each after the definitions that it needs.
fn plan(state: &mut State, dependencies: &mut Dependencies, progress: &Progress) -> Vec<Entry> {
    let program = state.program;
    // The nodes that each phrase needs, and the phrase, unless it is one of them.
    let mut phrases = vec![];
    if let Some(phrase) = progress.running {
        let quoted = state.quote_machine();
        let term = state.fold(quoted);
        state.retype(term);
        phrases.push((dependencies.term(term, state), Some((phrase, term))));
    }
    for &phrase in &progress.remaining {
        match program[phrase.pattern] {
            Pattern::Bind(_) if phrase.origin != Origin::User => {}
            Pattern::Bind(global) if !phrase.is_expression && state.facts.is_function(global, program) => {
                phrases.push((dependencies.root(global, state).into_iter().collect(), None));
            }
            _ => {
                let term = state.import(phrase.term);
                phrases.push((dependencies.term(term, state), Some((phrase, term))));
            }
        }
    }
    if progress.keeps_everything {
        for &global in state.quote.store.defined() {
            if state.facts.has_name(global, program) && !state.facts.is_library_global(global) {
                dependencies.root(global, state);
            }
        }
    }

    // What is defined already comes first, in the order in which it was written.
    let defined = |(place, node): (usize, &Node)| match (node.entity, node.contents) {
        (Entity::Variable(global), Contents::Value(_)) => Some((global, place)),
        _ => None,
    };
    let mut defined: Vec<(VariableId, usize)> =
        dependencies.nodes.iter().enumerate().filter_map(defined).collect();
    defined.sort();
    phrases.insert(0, (defined.into_iter().map(|(_, place)| place).collect(), None));

    let (mut components, mut entries) = (Components::new(&dependencies.edges), vec![]);
    for (needs, phrase) in phrases {
        for members in needs.into_iter().flat_map(|root| components.reach(root)).collect::<Vec<_>>() {
            entries.push(Entry::Definitions { is_cyclic: components.is_cyclic(&members), members });
        }
        entries.extend(phrase.map(|(phrase, term)| Entry::Phrase(phrase, term)));
    }
    entries
}

fn definition(binding: tree::Binding) -> ItemKind {
    ItemKind::Let(tree::Bindings { recursive: false, bindings: vec![binding] })
}

fn item(phrase: Phrase, value: tree::Expression, writer: &mut Writer) -> ItemKind {
    if phrase.is_expression {
        return ItemKind::Expression(value);
    }
    let pattern = match writer.program[phrase.pattern] {
        Pattern::Bind(global) if writer.state.facts.discarded.contains(&global) => {
            tree::PatternKind::Any.into()
        }
        _ => writer.binding_pattern(phrase.pattern),
    };
    definition(tree::Binding { pattern, annotation: None, value })
}

/// The definitions of those members of a component that have any.
fn group(
    members: &[usize],
    is_cyclic: bool,
    dependencies: &Dependencies,
    writer: &mut Writer,
) -> Vec<ItemKind> {
    let members = members.iter().map(|&member| &dependencies.nodes[member]);
    let mut members: Vec<_> = members.filter(|node| writer.is_defined(node.entity)).collect();
    members.sort_by_key(|node| if let Entity::Variable(global) = node.entity { global.0 } else { u32::MAX });
    let (mut items, mut assignments) = (vec![], vec![]);
    members.retain(|node| {
        let Contents::Value(value) = node.contents else { return true };
        let Some(frames) = writer.state.heap.frames_of(value).filter(|_| is_cyclic) else { return true };
        let (later, name) = (writer.names.numbered("frames"), bind(node, writer));
        let [reference, continuation] = writer.continuation_to_come(&later);
        items.extend([binding(later.clone(), reference), binding(name, continuation)].map(definition));
        assignments.push((later, frames));
        false
    });
    items.extend(definitions(&members, is_cyclic, writer).map(ItemKind::Let));
    for (later, frames) in assignments {
        items.push(definition(binding("_".into(), writer.frames_assigned(&later, frames))));
    }
    items
}

fn definitions(members: &[&Node], is_cyclic: bool, writer: &mut Writer) -> Option<tree::Bindings> {
    let term_of = |node: &Node, writer: &mut Writer| match node.contents {
        Contents::Term(term) => Some(term),
        Contents::Value(value) => writer.state.is_opaque(value).then(|| writer.state.callable(value).term),
    };
    let recursive =
        term_of(members.first()?, writer).is_some_and(|term| writer.calls_itself(term)) || is_cyclic;
    let early: Vec<_> = members.iter().map(|node| recursive.then(|| bind(node, writer))).collect();
    let binder_of = |node: &&Node| {
        let term = term_of(node, writer)?;
        writer.state.tag(term).filter(|tag| is_cyclic && tag.earlier.is_empty())?.binder
    };
    let binders: Vec<_> = members.iter().map(binder_of).collect();
    let is_obscure = writer.has_obscure_type(binders.iter().flatten().copied());
    (writer.is_in_cycle, writer.is_tying) = (is_cyclic, is_cyclic);
    let define = |((node, early), binder): ((&&Node, Option<Name>), Option<_>)| {
        let term = term_of(node, writer);
        let value = match (term, node.contents) {
            (Some(term), _) | (_, Contents::Term(term)) => writer.definition(term, node.entity),
            (None, Contents::Value(value)) => writer.contents(value),
        };
        let annotation = binder.and_then(|binder| writer.recursive_type(binder, is_obscure));
        tree::Binding { annotation, ..binding(early.unwrap_or_else(|| bind(node, writer)), value) }
    };
    let bindings = members.iter().zip(early).zip(binders).map(define).collect();
    (writer.is_in_cycle, writer.is_tying) = (false, false);
    Some(tree::Bindings { recursive, bindings })
}

fn bind(node: &Node, writer: &mut Writer) -> Name {
    match node.entity {
        Entity::Variable(global) => writer.bind(global),
        Entity::Object(value) => {
            let name = object_name(value, writer);
            writer.names.bind(node.entity, &name)
        }
    }
}

fn object_name(value: Value, writer: &mut Writer) -> Name {
    let heap = writer.state.heap;
    if let Some(name) = writer.state.numbered_name(value) {
        return writer.names.unused(&name);
    }
    let stem = match heap.inspect(value) {
        Datum::Opaque => {
            let function = writer.state.callable(value).term;
            let binder =
                writer.state.tag(function).filter(|tag| tag.earlier.is_empty()).and_then(|tag| tag.binder);
            if let Some(name) = binder.map(|binder| flattened(&writer.program[binder].name)) {
                let is_taken =
                    writer.names.is_in_scope(&name) || writer.state.facts.globals.contains_key(&name);
                return if is_taken { writer.names.fresh(&name) } else { name };
            }
            "f"
        }
        Datum::Block(ConstructorId::CONS, _) => "list",
        Datum::String(_) => "text",
        _ => "value",
    };
    writer.names.numbered(stem)
}

fn is_unmentioned(entry: &Entry, dependencies: &Dependencies, writer: &Writer) -> bool {
    let Entry::Definitions { members, is_cyclic: false } = entry else { return false };
    matches!(dependencies.nodes[members[0]].entity, Entity::Object(value) if !writer.mentioned.contains(&value))
}
