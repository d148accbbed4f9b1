//! What OCaml's toplevel prints after each item.
//!
//! Types and signatures are worded when the item is elaborated, since a weak variable may be
//! settled later. A value is printed when it exists, by its source-level type.

mod signatures;
mod types;
mod values;

use super::Elaborator;
use super::graph::{GENERIC, Shape, Ty};
use super::scope::Scope;
use crate::runtime::{Store, Value};
use crate::term::{Program, VariableId};

pub(super) use types::TypePrinter;

/// The toplevel's line width.
const WIDTH: usize = 78;

#[derive(Clone)]
pub(crate) struct Announcement {
    /// How many of the program's phrases must have finished before it is printed.
    pub after: usize,
    /// Whether it answers a bare expression, which is then the last of those phrases.
    pub is_expression: bool,
    /// `val x` or `-`, or the whole text of a declaration.
    pub(super) heading: String,
    pub(super) value: Option<Shown>,
}

#[derive(Clone)]
pub(super) struct Shown {
    pub ty: Ty,
    pub type_text: String,
    /// The global that holds it; an `external` has none.
    pub variable: Option<VariableId>,
    /// The names in sight, which decide whether a constructor needs its module.
    pub scope: Scope,
}

impl Announcement {
    /// The type of the value that it announces, or `None` for a declaration.
    pub fn type_text(&self) -> Option<&str> {
        self.value.as_ref().map(|shown| &*shown.type_text)
    }
}

/// `a` to `z`, then `a1` and so on.
pub(super) fn letters(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

/// The name of a value as a definition writes it: an operator is in parentheses.
pub(super) fn value_name(name: &str) -> String {
    let is_word = name.chars().all(|character| character.is_alphanumeric() || "_'".contains(character));
    let is_keyword = ["or", "mod", "land", "lor", "lxor", "lsl", "lsr", "asr"].contains(&name);
    if is_word && !is_keyword { name.into() } else { format!("( {name} )") }
}

impl Elaborator {
    /// One for each name that the user's items define and each of their expressions, in order.
    pub fn announcements(&self) -> &[Announcement] {
        &self.announcements
    }

    /// The toplevel's answer: `val x : int = 3`, or without a store, `val x : int`.
    pub fn render(&self, announcement: &Announcement, program: &Program, store: Option<&Store>) -> String {
        let Some(shown) = &announcement.value else { return announcement.heading.clone() };
        let declared = format!("{} : {}", announcement.heading, shown.type_text);
        let Some(store) = store else { return declared };
        let value = self.printed(shown, program, store);
        if declared.len() + value.len() + 3 <= WIDTH {
            return format!("{declared} = {}", values::on_one_line(&value));
        }
        format!("{declared} =\n{}", values::filled(&value, if announcement.heading == "-" { 0 } else { 2 }))
    }

    /// The value alone, on one line, or `None` for a declaration.
    pub fn value_text(
        &self,
        announcement: &Announcement,
        program: &Program,
        store: &Store,
    ) -> Option<String> {
        Some(values::on_one_line(&self.printed(announcement.value.as_ref()?, program, store)))
    }

    fn printed(&self, shown: &Shown, program: &Program, store: &Store) -> String {
        let value = shown.variable.and_then(|variable| store.globals.get(variable.index()).copied());
        values::print(
            self,
            program,
            &store.heap,
            &shown.scope,
            value.unwrap_or(Value::NOTHING),
            Some(shown.ty),
        )
    }

    /// An exception as the toplevel writes it after `Exception:`, such as `Failure "hd"`.
    pub fn exception_text(&self, exception: Value, program: &Program, store: &Store) -> String {
        values::on_one_line(&values::print(self, program, &store.heap, &self.context.scope, exception, None))
    }

    pub(super) fn announce_value(
        &mut self,
        heading: String,
        ty: Ty,
        variable: Option<VariableId>,
        is_expression: bool,
    ) {
        let type_text = self.echoed(&[ty], "", |printer| printer.text(ty));
        let value = Some(Shown { ty, type_text, variable, scope: self.tables.capture(&self.context.scope) });
        self.announcements.push(Announcement {
            after: self.program.phrases.len(),
            is_expression,
            heading,
            value,
        });
    }

    /// Prints `types` as they are seen from inside the module `prefix`, numbering their weak variables.
    fn echoed<T>(&mut self, types: &[Ty], prefix: &str, print: impl FnOnce(&mut TypePrinter) -> T) -> T {
        for node in types.iter().flat_map(|&ty| self.graph.nodes_from(ty, 0)) {
            if matches!(self.graph.shape(node), Shape::Variable(None)) && self.graph.level_of(node) != GENERIC
            {
                let next = self.weak_numbers.len() + 1;
                self.weak_numbers.entry(node).or_insert(next);
            }
        }
        print(&mut TypePrinter::for_echo(self, types, prefix))
    }
}
