//! What reading back needs to know of a program as a whole. It is worked out once for a run.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::Components;
use super::focusing::{Movement, Movements};
use super::handlers::LibraryHandlers;
use super::idioms::Idioms;
use super::library::{EntryPoints, own_spellings};
use super::names::last_part;
use super::reach::Nestings;
use super::state::operator_name;
use super::writer::{Equation, equations_of_cases, parts};
use crate::runtime::primitives;
use crate::source::{FileId, Sources, Span};
use crate::syntax::Notation;
use crate::syntax::tree::Label;
use crate::term::{
    ConstructorKind, DataId, FunctionId, Loose, Name, Operator, Origin, Pattern, PatternId, Phrase, Program,
    Role, Term, TermId, Type, TypeId, VariableId, compound,
};

pub(crate) struct Facts {
    pub notation: Notation,
    /// The name of every variable, which a fresh name must avoid.
    pub(super) names: FxHashSet<Name>,
    /// The phrase that defines each global.
    pub(super) phrases: FxHashMap<VariableId, Phrase>,
    /// The user's globals of each name, oldest first.
    pub(super) globals: FxHashMap<Name, Vec<VariableId>>,
    /// The labels of each named function's parameters, if it has any.
    pub(super) labels: FxHashMap<VariableId, Vec<Label>>,
    /// Whether the program can tell a value from its copy, with `==` or `!=`.
    pub(super) sees_identity: bool,
    /// Whether a local exception carries a value whose type is a variable.
    pub(super) has_generic_exceptions: bool,
    /// Whether the program can read its input.
    pub reads_input: bool,
    pub(super) idioms: Idioms,
    pub(super) handlers: LibraryHandlers,
    pub(super) spellings: FxHashMap<Name, Name>,
    pub(super) entry_points: EntryPoints,
    pub(super) nestings: RefCell<Nestings>,
    /// The globals that the run defines, oldest first, and those of them that are not function definitions.
    defined: Vec<VariableId>,
    pub(super) data_globals: Vec<VariableId>,
    /// The variables that the phrases `let _ = ...` bind, for the toplevel to show.
    pub(super) discarded: FxHashSet<VariableId>,
    movements: Movements,
    /// The type of each function that binds a locally abstract type which a GADT refines.
    pub(super) refining_functions: FxHashMap<FunctionId, TypeId>,
    /// The types of the scrutinee and the result of each match that refines one, by its first pattern.
    pub(super) refining_matches: FxHashMap<PatternId, (TypeId, TypeId)>,
    /// What each case learns from its pattern: the types that loose variables stand for there.
    pub(super) equations: FxHashMap<PatternId, Vec<Equation>>,
    library: FxHashSet<FileId>,
    /// Where the library calls a function that it was given, or forwards an effect.
    callbacks: FxHashSet<Span>,
    reachable: OnceCell<FxHashMap<VariableId, Rc<[VariableId]>>>,
    used: RefCell<FxHashMap<TermId, Rc<[VariableId]>>>,
    real: RefCell<FxHashMap<VariableId, bool>>,
}

impl Facts {
    pub fn new(program: &Program, notation: Notation, sources: &Sources) -> Facts {
        let named = program.variables.iter().filter(|variable| variable.role == Role::Named);
        let mut facts = Facts {
            notation,
            names: named.map(|variable| variable.name.clone()).collect(),
            phrases: FxHashMap::default(),
            globals: FxHashMap::default(),
            labels: FxHashMap::default(),
            sees_identity: false,
            has_generic_exceptions: program.constructors.iter().any(|constructor| {
                constructor.kind == ConstructorKind::LocalException
                    && constructor.fields.iter().any(|field| !program.types.is_ground(field.ty))
            }),
            movements: Movements::default(),
            refining_functions: FxHashMap::default(),
            refining_matches: FxHashMap::default(),
            equations: FxHashMap::default(),
            library: FxHashSet::default(),
            callbacks: FxHashSet::default(),
            reachable: OnceCell::new(),
            reads_input: false,
            idioms: Idioms::default(),
            handlers: LibraryHandlers::default(),
            spellings: own_spellings(program),
            entry_points: EntryPoints::default(),
            nestings: RefCell::default(),
            defined: vec![],
            data_globals: vec![],
            discarded: FxHashSet::default(),
            used: RefCell::default(),
            real: RefCell::default(),
        };
        program.phrases.iter().for_each(|&phrase| facts.note_globals(phrase, program));
        let mut known: FxHashSet<_> = program.functions.iter().filter_map(|tag| tag.binder).collect();
        for index in program.needed_phrases() {
            facts.note_terms(program.phrases[index], &mut known, program, sources);
            facts.handlers.note(program.phrases[index], program, &mut facts.callbacks);
            if !program.results.is_empty() {
                facts.note_refinements(program.phrases[index], program);
            }
            facts.defined.extend(program.pattern_variables(program.phrases[index].pattern));
        }
        let mut movements = Movements::default();
        for phrase in program.phrases.iter().filter(|phrase| phrase.origin == Origin::User) {
            let is_function =
                |term: &Term| matches!(*term, Term::Global(global) if facts.is_function(global, program));
            movements.note(phrase.term, program, is_function);
        }
        facts.movements = movements;
        let is_data =
            |&global: &VariableId| facts.has_name(global, program) && !facts.is_function(global, program);
        facts.data_globals = facts.defined.iter().copied().filter(is_data).collect();
        facts
    }

    fn note_refinements(&mut self, phrase: Phrase, program: &Program) {
        let refined = |term: TermId| {
            let variables = program.types.variables(program.terms.type_of(term)).into_iter();
            variables.filter(|variable| program.types.loose.get(variable) == Some(&Loose::Refined))
        };
        let mut bound = FxHashSet::default();
        for term in program.terms.descendants(phrase.term) {
            self.equations.extend(equations_of_cases(term, program));
            let ty = program.terms.type_of(term);
            match &program[term] {
                Term::Function { tag, .. }
                    if refined(term).filter(|&variable| bound.insert(variable)).count() > 0 =>
                {
                    self.refining_functions.insert(*tag, ty);
                }
                Term::Match { scrutinee, cases, .. }
                    if refined(*scrutinee).count() > 0 && !cases.is_empty() =>
                {
                    self.refining_matches.insert(cases[0].pattern, (program.terms.type_of(*scrutinee), ty));
                }
                _ => {}
            }
        }
    }

    fn note_globals(&mut self, phrase: Phrase, program: &Program) {
        for global in program.pattern_variables(phrase.pattern) {
            self.phrases.insert(global, phrase);
            if phrase.origin == Origin::User {
                self.globals.entry(program[global].name.clone()).or_default().push(global);
                self.discarded.extend((program[global].role == Role::Temporary).then_some(global));
            }
        }
    }

    /// `known` holds the variables that stand for one function of the program's text.
    fn note_terms(
        &mut self,
        phrase: Phrase,
        known: &mut FxHashSet<VariableId>,
        program: &Program,
        sources: &Sources,
    ) {
        for term in program.terms.descendants(phrase.term) {
            let place = program.terms.span(term);
            let is_library = sources.is_library(place);
            if is_library {
                self.library.insert(place.file);
            } else {
                self.idioms.note(term, program);
            }
            match program[term] {
                Term::Function { itself, tag, .. } => {
                    known.extend(itself);
                    if program[tag].earlier.is_empty() {
                        self.note_labels(term, program[tag].binder.into_iter().chain(itself), program);
                    }
                }
                Term::Operation { operator: Operator::Primitive(primitive), .. } => {
                    let row = primitives::row(primitive);
                    self.sees_identity |= matches!(row.name, "==" | "!=");
                    self.reads_input |= row.ty.starts_with("in_channel") || row.name.starts_with("read_");
                }
                Term::Global(global) if !is_library && self.is_library_global(global) => {
                    self.entry_points.globals.insert(global);
                }
                Term::Global(global) => drop(self.discarded.remove(&global)),
                Term::Apply { function: mut head, .. } if is_library => {
                    while let Term::Apply { function, .. } = program[head] {
                        head = function;
                    }
                    let is_own = match program[head] {
                        Term::Variable(variable) => known.contains(&variable),
                        Term::Global(global) => self.is_library_global(global),
                        Term::Constant(_)
                        | Term::Value(_)
                        | Term::Function { .. }
                        | Term::Apply { .. }
                        | Term::Operation { .. }
                        | Term::TypeFunction { .. }
                        | Term::TypeApply { .. }
                        | compound!() => false,
                    };
                    if !is_own {
                        self.callbacks.insert(place);
                    }
                }
                Term::Constant(_)
                | Term::Variable(_)
                | Term::Value(_)
                | Term::Apply { .. }
                | Term::Operation { .. }
                | Term::TypeFunction { .. }
                | Term::TypeApply { .. }
                | compound!() => {}
            }
        }
    }

    fn note_labels(
        &mut self,
        mut function: TermId,
        names: impl Iterator<Item = VariableId>,
        program: &Program,
    ) {
        let mut labels = vec![];
        while let Term::Function { tag, parameter, body, .. } = program[function]
            && program[tag].earlier.len() == labels.len()
        {
            labels.push(program.labels.get(&parameter).cloned().unwrap_or_default());
            function = body;
        }
        if labels.iter().any(|label| *label != Label::Positional) {
            self.labels.extend(names.map(|name| (name, labels.clone())));
        }
    }

    /// What is known of a machine's step from this place, if that is inside a large term.
    pub fn movement(&self, place: Span) -> Option<Movement> {
        self.movements.at(place)
    }

    /// Whether the code at this place is the library's.
    pub fn is_library(&self, place: Span) -> bool {
        self.library.contains(&place.file)
    }

    /// Whether a step at this place is the library's own business: it calls nothing of the user's.
    pub fn is_private(&self, place: Span) -> bool {
        self.is_library(place) && !self.callbacks.contains(&place)
    }

    pub(super) fn is_library_global(&self, global: VariableId) -> bool {
        self.phrases.get(&global).is_some_and(|phrase| phrase.origin != Origin::User)
    }

    /// Whether the text can refer to a global. It cannot to `_`, nor to the value of an expression.
    pub(super) fn has_name(&self, global: VariableId, program: &Program) -> bool {
        &*program[global].name != "_"
            && !self.discarded.contains(&global)
            && self.phrases.get(&global).is_some_and(|phrase| !phrase.is_expression)
    }

    /// The phrase of a global, if it is `let global = ...` and binds nothing else.
    pub(super) fn own_phrase(&self, global: VariableId, program: &Program) -> Option<Phrase> {
        self.phrases
            .get(&global)
            .copied()
            .filter(|phrase| matches!(program[phrase.pattern], Pattern::Bind(_)))
    }

    pub(super) fn is_function(&self, global: VariableId, program: &Program) -> bool {
        self.own_phrase(global, program)
            .is_some_and(|phrase| matches!(program[phrase.term], Term::Function { .. }))
    }

    /// Whether a program that stands alone may leave this global to OCaml's own library. It may not if
    /// ours represents one of its types otherwise, or has a state for it, as `Random` has.
    pub(super) fn is_real(&self, global: VariableId, program: &Program) -> bool {
        if !program.exported_variables.contains(&global) {
            return false;
        }
        let mentions = |global: VariableId, test: &dyn Fn(DataId) -> bool| {
            let is_wanted = |part| matches!(program.types[part], Type::Data(data, _) if test(data));
            parts(program[global].ty, &program.types).into_iter().any(is_wanted)
        };
        let is_mutable = |data: DataId| {
            data == DataId::BYTES
                || program[data].constructors.iter().any(|&constructor| program[constructor].is_mutable())
        };
        *self.real.borrow_mut().entry(global).or_insert_with(|| {
            // OCaml gives these an order of evaluation of their own wherever they are applied by name.
            !matches!(last_part(&program[global].name), "&&" | "&" | "||" | "or" | "|>" | "@@")
                && !mentions(global, &|data| !is_real_type(data, program))
                && !self
                    .data_behind(global, program)
                    .iter()
                    .any(|&data| mentions(data, &is_mutable) || self.hides_a_cell(data, program))
        })
    }

    /// Whether a global's phrase makes a reference, which its closures may keep to themselves.
    fn hides_a_cell(&self, global: VariableId, program: &Program) -> bool {
        let is_reference = |term: TermId| matches!(program[term], Term::Operation { operator, .. } if operator_name(operator) == Some("ref"));
        self.phrases
            .get(&global)
            .is_some_and(|phrase| program.terms.descendants(phrase.term).any(is_reference))
    }

    /// The globals other than function definitions that a global leads to through such definitions,
    /// oldest first. Any other global leads only to itself.
    pub(super) fn data_behind(&self, global: VariableId, program: &Program) -> Rc<[VariableId]> {
        let known = self.reachable.get_or_init(|| self.all_data_behind(program)).get(&global);
        known.cloned().unwrap_or_else(|| [global].into())
    }

    /// The data behind the globals that a phrase's term names.
    pub(super) fn data_used_by(&self, phrase: TermId, program: &Program) -> Rc<[VariableId]> {
        let find = || {
            let global = |term| if let Term::Global(global) = program[term] { Some(global) } else { None };
            let globals = program.terms.descendants(phrase).filter_map(global);
            let data: BTreeSet<_> =
                globals.flat_map(|global| self.data_behind(global, program).to_vec()).collect();
            data.into_iter().collect()
        };
        self.used.borrow_mut().entry(phrase).or_insert_with(find).clone()
    }

    /// Each function is read once, after those that it names, so a long chain of them costs its length.
    fn all_data_behind(&self, program: &Program) -> FxHashMap<VariableId, Rc<[VariableId]>> {
        let nodes: FxHashMap<_, _> = self.defined.iter().copied().zip(0..).collect();
        let named = |&global: &VariableId| {
            let code = self
                .is_function(global, program)
                .then(|| program.terms.descendants(self.phrases[&global].term));
            let node = |term| {
                if let Term::Global(other) = &program[term] { nodes.get(other).copied() } else { None }
            };
            code.into_iter().flatten().filter_map(node).collect()
        };
        let edges: Vec<Vec<usize>> = self.defined.iter().map(named).collect();
        let mut components = Components::new(&edges);
        let mut behind: FxHashMap<VariableId, Rc<[VariableId]>> = FxHashMap::default();
        for component in (0..edges.len()).flat_map(|root| components.reach(root)) {
            let members = || component.iter().map(|&node| self.defined[node]);
            let mut data: Vec<_> = members().filter(|&global| !self.is_function(global, program)).collect();
            let below = component.iter().flat_map(|&node| &edges[node]);
            data.extend(
                below.filter_map(|&node| behind.get(&self.defined[node])).flat_map(|data| data.iter()),
            );
            data.sort();
            data.dedup();
            let data: Rc<[VariableId]> = data.into();
            behind.extend(members().map(|global| (global, data.clone())));
        }
        behind
    }
}

/// Whether OCaml has the type, with the same constructors.
pub(super) fn is_real_type(data: DataId, program: &Program) -> bool {
    program[data].origin == Origin::BuiltIn || program.exported_types.contains(&data)
}
