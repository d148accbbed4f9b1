//! Keeping the library's own names out of a step.
//!
//! While the library calls a function of the user's, the way down to the redex leads through the
//! library's code. That code is shown if the user could have written it:
//!
//! ```text
//! List.fold_left f (f 0 1) [2; 3]
//! ```
//!
//! If it binds a variable or names a helper, as in `keep (if even 1 then 1 :: [] else []) [2]`, it gives
//! way to the name of the function that the user called:
//!
//! ```text
//! List.filter (... (even 1) ...)
//! ```

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{is_operator, last_part};
use super::state::State;
use crate::runtime::Value;
use crate::source::Span;
use crate::term::{ConstructorId, Name, Operator, Origin, Program, Term, TermId, VariableId};

/// Each full name of the library's with a spelling of the user's that means nothing else in the program,
/// such as `Effect.Deep.continue` with `continue`.
pub(crate) fn library_spellings(program: &Program) -> Vec<(Name, Name)> {
    let bare = |name: &Name| Name::from(name.trim_start_matches("Stdlib."));
    let pairs: FxHashSet<_> = program.spellings.iter().map(|(full, own)| (bare(full), bare(own))).collect();
    let own_phrases = program.phrases.iter().filter(|phrase| phrase.origin == Origin::User);
    let globals = own_phrases.flat_map(|phrase| program.pattern_variables(phrase.pattern));
    let mut meanings = FxHashMap::<Name, usize>::default();
    for name in pairs.iter().map(|(_, own)| own).chain(globals.map(|global| &program[global].name)) {
        *meanings.entry(name.clone()).or_default() += 1;
    }
    let is_plain = |(full, own): &(Name, Name)| {
        meanings[own] == 1 && last_part(full) == last_part(own) && !is_operator(last_part(own))
    };
    pairs.into_iter().filter(is_plain).collect()
}

/// How a step spells the library's values, where that is not in full. A value that the user spells in
/// two ways is left out.
pub(crate) fn own_spellings(program: &Program) -> FxHashMap<Name, Name> {
    let mut only = FxHashMap::<Name, Option<Name>>::default();
    for (full, own) in library_spellings(program) {
        only.entry(full).and_modify(|other| *other = None).or_insert(Some(own));
    }
    only.into_iter().filter_map(|(full, own)| own.filter(|own| *own != full).map(|own| (full, own))).collect()
}

/// Library code that a step leaves out.
#[derive(Clone, Copy)]
pub(super) struct Elision {
    /// The function that the user called.
    pub function: Option<VariableId>,
    /// The user's code that is running inside it.
    pub callback: TermId,
}

/// The library's globals that the user's text names.
#[derive(Default)]
pub(super) struct EntryPoints {
    pub globals: FxHashSet<VariableId>,
    /// The places of the code that each of them can run.
    code: RefCell<FxHashMap<VariableId, FxHashSet<Span>>>,
    /// Those that have been seen called, the latest last.
    called: RefCell<Vec<VariableId>>,
}

impl EntryPoints {
    pub fn note_call(&self, global: VariableId) {
        if self.globals.contains(&global) {
            let mut called = self.called.borrow_mut();
            called.retain(|&other| other != global);
            called.push(global);
        }
    }
}

impl State<'_> {
    /// Whether a global is the user's, or one of the library's that the user can name.
    pub fn is_public(&self, global: VariableId) -> bool {
        !self.presentation.hides_library()
            || self.is_inside_library
            || !self.facts.is_library_global(global)
            || self.program.exported_variables.contains(&global)
            || self.facts.entry_points.globals.contains(&global)
    }

    /// Whether a value is a function of the library's that has no public name.
    pub fn is_private_function(&mut self, value: Value) -> bool {
        if !self.presentation.hides_library() || self.is_inside_library || !self.is_opaque(value) {
            return false;
        }
        let function = self.callable(value).term;
        let global = self.tag(function).filter(|tag| tag.is_global).and_then(|tag| tag.binder);
        self.facts.is_library(self.span(function))
            && !self
                .tag(function)
                .and_then(|tag| tag.binder)
                .is_some_and(|binder| self.is_local_member(binder))
            && !global.is_some_and(|global| self.is_public(global))
            && self.name_of_value(value).is_none()
    }

    fn is_local_member(&self, variable: VariableId) -> bool {
        self.presentation.is_current() && self.program.library_locals.contains_key(&variable)
    }

    pub fn name_of(&self, variable: VariableId) -> Name {
        let own = self.program.library_locals.get(&variable).filter(|_| self.presentation.is_current());
        own.unwrap_or(&self.program[variable].name).clone()
    }

    /// The body of a `let` that only defines a member of one of the library's modules, and is not shown.
    pub fn after_library_definition(&self, term: TermId) -> Option<TermId> {
        match &self[term] {
            &Term::Let { variable, body, .. } if self.is_local_member(variable) => Some(body),
            Term::LetRec { bindings, body } if self.is_local_member(bindings.first()?.0) => Some(*body),
            _ => None,
        }
    }

    /// Whether a term is a function that the library has yet to make a value of.
    pub fn is_private_code(&self, term: TermId) -> bool {
        let is_function =
            || matches!(self[term], Term::Function { .. }) && self.facts.is_library(self.span(term));
        self.presentation.hides_library() && !self.is_inside_library && is_function()
    }

    /// Whether a term is what is left of `Lazy.force` while the delayed expression runs.
    pub fn is_forcing(&self, term: TermId) -> bool {
        let Term::Match { cases, handlers, .. } = &self[term] else { return false };
        let ([case], [_]) = (&**cases, &**handlers) else { return false };
        let Term::Sequence { first, .. } = self[case.body] else { return false };
        matches!(self[first], Term::Operation { operator: Operator::SetField(record, _), .. } if self.is_lazy(record))
    }

    pub fn is_lazy(&self, record: ConstructorId) -> bool {
        let (declared, is_state) = (&self.program[record], |name: &str| name.ends_with("lazy_state"));
        declared.origin == Origin::Library
            && declared.fields.iter().any(|field| field.name.as_deref().is_some_and(is_state))
    }

    /// Decides what to leave out of `way`, the terms from the root down to the redex or to a continuation's hole.
    pub fn elide_library(&mut self, way: &[TermId]) {
        let mut start = 0;
        while start + 1 < way.len() {
            let is_library = |&&term: &&TermId| {
                self.facts.is_library(self.span(term)) && !self.is_forcing(term) && self.form(term).is_none()
            };
            let end = start + way[start..way.len() - 1].iter().take_while(is_library).count();
            if !way[start..=end].windows(2).all(|pair| self.is_presentable(pair[0], pair[1])) {
                let elision =
                    Elision { function: self.entry_point(self.span(way[start])), callback: way[end] };
                self.elisions.extend(way[start..end].iter().map(|&term| (term, elision)));
            }
            start = end + 1;
        }
    }

    /// Whether all of `term` but its part `hole` is in words that the user knows.
    fn is_presentable(&mut self, term: TermId, hole: TermId) -> bool {
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            let is_known = match self[part] {
                Term::Constant(_) | Term::Apply { .. } | Term::If { .. } | Term::Sequence { .. } => true,
                Term::Global(global) => self.is_public(global),
                Term::Value(index) => !self.is_private_function(self.quote.values[index as usize]),
                Term::Operation { operator, .. } => {
                    matches!(operator, Operator::Construct(data) if self.program[data].origin == Origin::BuiltIn)
                }
                Term::Variable(_)
                | Term::Function { .. }
                | Term::Let { .. }
                | Term::LetRec { .. }
                | Term::Match { .. }
                | Term::While { .. }
                | Term::For { .. }
                | Term::TypeFunction { .. }
                | Term::TypeApply { .. } => false,
            };
            if !is_known {
                return false;
            }
            pending.extend(self[part].children().into_iter().filter(|&child| child != hole));
        }
        true
    }

    /// The function of the user's text that leads to the code at `place`: of several, the last called.
    fn entry_point(&self, place: Span) -> Option<VariableId> {
        let EntryPoints { globals, code, called } = &self.facts.entry_points;
        let (mut code, called) = (code.borrow_mut(), called.borrow());
        let leads_there = |global: &VariableId| {
            code.entry(*global).or_insert_with(|| self.code_behind(*global, self.program)).contains(&place)
        };
        let recency = |global: &VariableId| {
            (called.iter().position(|other| other == global), std::cmp::Reverse(*global))
        };
        globals.iter().copied().filter(leads_there).max_by_key(recency)
    }

    fn code_behind(&self, global: VariableId, program: &Program) -> FxHashSet<Span> {
        let (mut seen, mut pending, mut places) = (FxHashSet::default(), vec![global], FxHashSet::default());
        while let Some(next) = pending.pop() {
            if self.facts.is_library_global(next) && seen.insert(next) {
                for term in program.terms.descendants(self.facts.phrases[&next].term) {
                    places.insert(program.terms.span(term));
                    if let Term::Global(other) = program[term] {
                        pending.push(other);
                    }
                }
            }
        }
        places
    }
}
