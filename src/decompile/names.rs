//! Choosing names, so that each means in the printed text what it meant in the state.
//!
//! Everything keeps the name that the user gave it until that would capture another. A capture shows
//! only when the captured name is written, so the text is then written again, with what was learnt.
//!
//! ```text
//! (fun get -> fun peek -> get () + peek) peek      becomes      fun peek' -> peek () + peek'
//! ```
//!
//! The first attempt writes `fun peek`, finds the global `peek` hidden by it, and notes that binder. This
//! is capture-avoiding substitution, as in chapter 5 of Pierce, "Types and Programming Languages".

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use crate::runtime::Value;
use crate::syntax::is_reserved;
use crate::term::{ConstructorId, DataId, Name, VariableId};

/// Something that a value name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Entity {
    Variable(VariableId),
    Object(Value),
}

/// Something that a declaration names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Declared {
    Type(DataId),
    Constructor(ConstructorId),
    /// One evaluation of a `let exception`, by its hidden cell.
    Instance(ConstructorId, Value),
    Field(ConstructorId, usize),
}

/// OCaml keeps these kinds of name apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Value,
    Type,
    Constructor,
    Field,
}

/// What earlier attempts at a text have shown.
#[derive(Default)]
pub(super) struct Conflicts {
    /// The binders that need a fresh name.
    capturing: FxHashSet<Entity>,
    /// The predefined names that are in use.
    predefined: FxHashSet<(Space, Name)>,
    /// The predefined values whose names stand for something else throughout.
    hidden: FxHashSet<Name>,
    /// The functions that have no name, but are too large to show more than once.
    pub shared: FxHashSet<Value>,
    /// The instances of the local exceptions of each name, by the numbers of their hidden cells.
    instances: FxHashMap<Name, BTreeSet<u64>>,
}

pub(super) struct Names<'a> {
    facts: &'a Facts,
    pub conflicts: Conflicts,
    /// Whether this attempt has gone wrong.
    pub must_retry: bool,
    chosen: FxHashMap<Entity, Name>,
    /// The entities in scope under each name, innermost last.
    scope: FxHashMap<Name, Vec<Entity>>,
    /// The binders so far, innermost last, each with the level that it had before, if it is bound twice.
    bound: Vec<(Name, Entity, Option<usize>)>,
    levels: FxHashMap<Entity, usize>,
    /// The outermost level that has been referred to, apart from the top level.
    pub lowest_level: usize,
    pub top_level: usize,
    declared: FxHashMap<Declared, Name>,
    taken: FxHashSet<(Space, Name)>,
    /// How many fresh names have been tried from each stem.
    attempts: FxHashMap<Name, usize>,
}

impl<'a> Names<'a> {
    pub fn new(facts: &'a Facts, conflicts: Conflicts) -> Names<'a> {
        let (chosen, scope, bound, levels, lowest_level, top_level, declared, taken, attempts) =
            Default::default();
        Names {
            facts,
            conflicts,
            must_retry: false,
            chosen,
            scope,
            bound,
            levels,
            lowest_level,
            top_level,
            declared,
            taken,
            attempts,
        }
    }

    /// Brings a binder into scope.
    pub fn bind(&mut self, entity: Entity, wanted: &Name) -> Name {
        let name = match self.chosen.get(&entity) {
            Some(name) => name.clone(),
            None if self.conflicts.capturing.contains(&entity) => self.fresh(wanted),
            None => wanted.clone(),
        };
        self.taken.insert((Space::Value, name.clone()));
        self.chosen.insert(entity, name.clone());
        self.scope.entry(name.clone()).or_default().push(entity);
        let before = self.levels.insert(entity, self.bound.len());
        self.bound.push((name.clone(), entity, before));
        name
    }

    /// The point to go back to with [`Names::leave`].
    pub fn level(&self) -> usize {
        self.bound.len()
    }

    pub fn leave(&mut self, level: usize) {
        for (name, entity, before) in self.bound.drain(level..).rev() {
            self.levels.extend(before.map(|before| (entity, before)));
            self.scope.get_mut(&name).map(Vec::pop);
        }
    }

    /// Names something whose scope is the whole text. The first to want a name has it.
    pub fn introduce(&mut self, entity: Entity, wanted: &Name) -> Name {
        let is_outermost = |other: &Entity| matches!(other, Entity::Object(_)) || self.is_global(*other);
        let is_taken = self.scope.get(wanted).and_then(|stack| stack.first()).is_some_and(is_outermost);
        let name = if is_taken { self.fresh(wanted) } else { wanted.clone() };
        if self.conflicts.predefined.contains(&(Space::Value, name.clone())) {
            self.must_retry |= self.conflicts.hidden.insert(name.clone());
        }
        self.taken.insert((Space::Value, name.clone()));
        self.chosen.insert(entity, name.clone());
        self.scope.entry(name.clone()).or_default().insert(0, entity);
        name
    }

    fn is_global(&self, entity: Entity) -> bool {
        matches!(entity, Entity::Variable(variable) if self.facts.phrases.contains_key(&variable))
    }

    pub fn name_of(&self, entity: Entity) -> Option<Name> {
        self.chosen.get(&entity).cloned()
    }

    /// The name of something in scope, where it is used.
    pub fn refer(&mut self, entity: Entity) -> Option<Name> {
        let name = self.name_of(entity)?;
        let level = self.levels.get(&entity).filter(|&&level| level >= self.top_level);
        self.lowest_level = level.map_or(self.lowest_level, |&level| level.min(self.lowest_level));
        for &nearer in self.scope[&name].iter().rev().take_while(|&&other| other != entity) {
            if !self.conflicts.capturing.insert(nearer) {
                break;
            }
            self.must_retry = true;
        }
        Some(name)
    }

    pub fn is_in_scope(&self, name: &str) -> bool {
        self.scope.get(name).is_some_and(|stack| !stack.is_empty())
    }

    /// Whether a value of OCaml's own can go by its bare name here. If so, it is taken to do so.
    pub fn use_predefined_value(&mut self, name: &Name) -> bool {
        let is_visible = !self.is_in_scope(name) && !self.conflicts.hidden.contains(name);
        if is_visible {
            self.conflicts.predefined.insert((Space::Value, name.clone()));
        }
        is_visible
    }

    /// A value name that nothing in the program or in this text has.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let stem = if is_operator(wanted) { "op" } else { wanted };
        self.first_free(Space::Value, stem, |attempt| match attempt {
            0 => format!("{stem}'"),
            _ => format!("{stem}_{attempt}"),
        })
    }

    /// A fresh name such as `list1`, for something that the user never named.
    pub fn numbered(&mut self, stem: &str) -> Name {
        self.first_free(Space::Value, &format!("{stem}#"), |attempt| format!("{stem}{}", attempt + 1))
    }

    /// `wanted` if no variable of the program has it, or else a fresh name like it.
    pub fn unused(&mut self, wanted: &str) -> Name {
        if self.is_free(Space::Value, &wanted.into()) { wanted.into() } else { self.fresh(wanted) }
    }

    fn first_free(&mut self, space: Space, stem: &str, spell: impl Fn(usize) -> String) -> Name {
        loop {
            let attempt = self.attempts.entry(stem.into()).or_default();
            let name: Name = spell(std::mem::replace(attempt, *attempt + 1)).into();
            if self.is_free(space, &name) {
                self.taken.insert((space, name.clone()));
                return name;
            }
        }
    }

    fn is_free(&self, space: Space, name: &Name) -> bool {
        let key = (space, name.clone());
        let is_variable = space == Space::Value && self.facts.names.contains(name);
        !is_variable
            && !is_reserved(name)
            && !self.taken.contains(&key)
            && !self.conflicts.predefined.contains(&key)
    }

    /// Notes the use of one of OCaml's own types, constructors or fields, which no declaration may hide.
    pub fn use_predefined(&mut self, space: Space, name: &Name) {
        let key = (space, name.clone());
        self.must_retry |= self.taken.contains(&key) && !self.conflicts.predefined.contains(&key);
        self.conflicts.predefined.insert(key);
    }

    /// `E` for the oldest instance in the text of a local exception `E`, then `E_2`, and so on.
    pub fn instance(&mut self, name: &str, number: u64) -> Name {
        let known = self.conflicts.instances.entry(name.into()).or_default();
        self.must_retry |= known.insert(number) && known.len() > 1;
        match known.range(..number).count() {
            0 => name.into(),
            older => format!("{name}_{}", older + 1).into(),
        }
    }

    /// The name of a type, constructor or field: one that no other has. True if it is new.
    pub fn declare(&mut self, declared: Declared, qualified: &str) -> (Name, bool) {
        if let Some(name) = self.declared.get(&declared) {
            return (name.clone(), false);
        }
        let (space, flat) = match declared {
            Declared::Type(_) => (Space::Type, flattened(qualified)),
            Declared::Field(..) => (Space::Field, flattened(qualified)),
            _ => (Space::Constructor, constructor_name(qualified)),
        };
        let short = match space {
            Space::Type => flat.clone(),
            Space::Constructor => constructor_name(last_part(qualified)),
            _ => last_part(qualified).into(),
        };
        let free = [short, flat.clone()].into_iter().find(|name| self.is_free(space, name));
        let name = free
            .unwrap_or_else(|| self.first_free(space, &flat, |attempt| format!("{flat}_{}", attempt + 1)));
        self.taken.insert((space, name.clone()));
        self.declared.insert(declared, name.clone());
        (name, true)
    }
}

/// A qualified name without its modules.
pub(super) fn last_part(mut name: &str) -> &str {
    while name.starts_with(|first: char| first.is_ascii_uppercase())
        && let Some((_, rest)) = name.split_once('.')
    {
        name = rest;
    }
    name
}

/// `List.map` as `list_map`. An operator only loses its modules.
pub(super) fn flattened(name: &str) -> Name {
    let last = last_part(name);
    if is_operator(last) {
        return last.into();
    }
    (as_word(&name[..name.len() - last.len()]).to_ascii_lowercase() + last).into()
}

fn constructor_name(name: &str) -> Name {
    match last_part(name) {
        "[]" => "Nil".into(),
        "::" => "Cons".into(),
        "()" => "Unit".into(),
        "true" => "True".into(),
        "false" => "False".into(),
        _ => as_word(name).into(),
    }
}

fn as_word(text: &str) -> String {
    text.replace(|character: char| !character.is_alphanumeric() && character != '\'', "_")
}

pub(super) fn is_infix(name: &str) -> bool {
    matches!(name, "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" | "or" | "!=" | ":=")
        || name.starts_with(['=', '<', '>', '@', '^', '|', '&', '+', '-', '*', '/', '$', '%', '#'])
}

pub(super) fn is_prefix(name: &str) -> bool {
    name.starts_with(['!', '~', '?']) && name != "!="
}

pub(super) fn is_operator(name: &str) -> bool {
    is_infix(name)
        || name.contains(|character: char| !character.is_alphanumeric() && !"_'.".contains(character))
}
