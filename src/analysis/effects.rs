//! What each term may do when it is evaluated, which decides whether its order can be seen.
//!
//! A call of a function that is known by name does what that function's body does. Any other call
//! may do what any function does that the program uses as a value.

use rustc_hash::FxHashMap;

use super::coverage::is_exhaustive;
use crate::runtime::primitives::{self, Effect};
use crate::term::{Constant, DataId, Operator, Pattern, Program, Term, TermId, Type, TypeId, VariableId};

/// Whether more phrases may follow, as at a toplevel, and bring functions that do anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum World {
    Closed,
    Open,
}

/// A set of things that an evaluation may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    /// Call a function or loop, and so perhaps never end.
    const RUNS: Effects = Effects(1);
    const RAISES: Effects = Effects(2);
    /// Compare values that may hold functions. That raises too, but always the same exception.
    const COMPARES: Effects = Effects(4);
    const READS: Effects = Effects(8);
    const WRITES: Effects = Effects(16);
    const ANYTHING: Effects = Effects(31);

    fn has(self, others: Effects) -> bool {
        self.0 & others.0 != 0
    }

    /// Whether a program could tell which of two evaluations came first.
    pub fn conflict(self, other: Effects) -> bool {
        let reveals = |one: Effects, other: Effects| {
            (one.has(Effects::WRITES) && other != Effects::NONE)
                || (one.has(Effects::RAISES)
                    && other.has(Effects::RAISES | Effects::COMPARES | Effects::RUNS))
        };
        reveals(self, other) || reveals(other, self)
    }
}

impl std::ops::BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

/// A node of the call graph: a function, or the first node, which stands for any function value.
#[derive(Default)]
struct Callee {
    arity: usize,
    effects: Effects,
    callers: Vec<usize>,
}

const ANY_FUNCTION: usize = 0;

pub(super) struct Analysis {
    callees: Vec<Callee>,
    by_name: FxHashMap<VariableId, usize>,
    by_term: FxHashMap<TermId, usize>,
    /// What each term does besides its calls and its parts.
    own: FxHashMap<TermId, Effects>,
}

impl Analysis {
    pub fn new(program: &Program, phrases: &[usize], world: World) -> Analysis {
        let unknown = if world == World::Open { Effects::ANYTHING } else { Effects::RUNS };
        let (by_name, by_term, own) = Default::default();
        let mut analysis = Analysis {
            callees: vec![Callee { effects: unknown, ..Callee::default() }],
            by_name,
            by_term,
            own,
        };
        let phrases = phrases.iter().map(|&index| program.phrases[index]);
        for phrase in phrases.clone() {
            if let Pattern::Bind(global) = program[phrase.pattern] {
                analysis.name(global, phrase.term, program);
            }
        }
        phrases.for_each(|phrase| analysis.link(phrase.term, program));
        analysis.propagate();
        analysis
    }

    /// What `term` does by itself, apart from evaluating its parts and calling functions.
    pub fn own(&self, term: TermId) -> Effects {
        self.own.get(&term).copied().unwrap_or_default()
    }

    /// What giving `function` its argument number `count` does, counting from 1.
    pub fn call(&self, function: &Term, count: usize) -> Effects {
        self.callee(function, count).map_or(Effects::NONE, |callee| self.callees[callee].effects)
    }

    fn known(&self, function: &Term) -> Option<usize> {
        let (Term::Variable(name) | Term::Global(name)) = function else { return None };
        self.by_name.get(name).copied()
    }

    fn callee(&self, function: &Term, count: usize) -> Option<usize> {
        match self.known(function) {
            Some(known) if count < self.callees[known].arity => None,
            Some(known) if count == self.callees[known].arity => Some(known),
            _ => Some(ANY_FUNCTION),
        }
    }

    fn name(&mut self, name: VariableId, bound: TermId, program: &Program) {
        if let Term::Function { .. } = program[bound] {
            let callee = self.add(bound, program);
            self.by_name.insert(name, callee);
        }
    }

    fn add(&mut self, function: TermId, program: &Program) -> usize {
        let arity = curried(function, program).0;
        self.callees.push(Callee { arity, effects: Effects::RUNS, callers: vec![] });
        self.by_term.insert(function, self.callees.len() - 1);
        self.callees.len() - 1
    }

    /// Walks a phrase, noting for each function what it does and what it calls.
    fn link(&mut self, root: TermId, program: &Program) {
        // A term, the function that it is in, and the number of arguments that it is given.
        let mut pending = vec![(root, None, 0)];
        while let Some((term, inside, arguments)) = pending.pop() {
            match &program[term] {
                &Term::Function { itself, .. } => {
                    let callee = self.by_term.get(&term).copied().unwrap_or_else(|| {
                        let anonymous = self.add(term, program);
                        self.callees[anonymous].callers.push(ANY_FUNCTION);
                        anonymous
                    });
                    self.by_name.extend(itself.map(|itself| (itself, callee)));
                    pending.push((curried(term, program).1, Some(callee), 0));
                }
                &Term::TypeFunction { body, .. } => pending.push((body, Some(ANY_FUNCTION), 0)),
                &Term::Apply { function, argument, .. } => {
                    pending.extend([(function, inside, arguments + 1), (argument, inside, 0)]);
                }
                other => {
                    self.note(term, inside, arguments, program);
                    pending.extend(other.children().into_iter().map(|child| (child, inside, 0)));
                }
            }
            if !matches!(program[term], Term::Apply { .. }) {
                for count in 1..=arguments {
                    if let Some(callee) = self.callee(&program[term], count) {
                        self.callees[callee].callers.extend(inside);
                    }
                }
            }
        }
    }

    fn note(&mut self, term: TermId, inside: Option<usize>, arguments: usize, program: &Program) {
        match &program[term] {
            Term::Let { variable, bound, .. } => self.name(*variable, *bound, program),
            Term::LetRec { bindings, .. } => {
                bindings.iter().for_each(|&(name, bound)| self.name(name, bound, program))
            }
            Term::TypeApply { .. } => self.callees[ANY_FUNCTION].callers.extend(inside),
            name => {
                if let Some(known) = self.known(name).filter(|&known| arguments < self.callees[known].arity) {
                    self.callees[known].callers.push(ANY_FUNCTION);
                }
            }
        }
        let own = own_effects(term, program);
        if own != Effects::NONE {
            self.own.insert(term, own);
            inside
                .into_iter()
                .for_each(|callee| self.callees[callee].effects = self.callees[callee].effects | own);
        }
    }

    fn propagate(&mut self) {
        let mut changed: Vec<usize> = (0..self.callees.len()).collect();
        while let Some(callee) = changed.pop() {
            for index in 0..self.callees[callee].callers.len() {
                let caller = self.callees[callee].callers[index];
                let joined = self.callees[caller].effects | self.callees[callee].effects;
                if std::mem::replace(&mut self.callees[caller].effects, joined) != joined {
                    changed.push(caller);
                }
            }
        }
    }
}

/// How many arguments a function takes before it does anything, and its body after them.
fn curried(mut term: TermId, program: &Program) -> (usize, TermId) {
    let mut arity = 0;
    while let Term::Function { body, itself, .. } = program[term]
        && (arity == 0 || itself.is_none())
    {
        (arity, term) = (arity + 1, body);
    }
    (arity, term)
}

fn own_effects(term: TermId, program: &Program) -> Effects {
    match &program[term] {
        Term::While { .. } | Term::For { .. } => Effects::RUNS,
        // A pattern may look into a mutable field.
        Term::Match { cases, .. } if cases.is_empty() || is_exhaustive(cases, program) => Effects::READS,
        Term::Match { .. } => Effects::READS | Effects::RAISES,
        Term::Operation { operator, operands } => match *operator {
            Operator::Primitive(primitive) => {
                primitive_effects(primitives::row(primitive), operands, program)
            }
            Operator::Field(constructor, _) | Operator::With(constructor, _)
                if program[constructor].is_mutable() =>
            {
                Effects::READS
            }
            Operator::SetField(..) => Effects::WRITES,
            Operator::Assert(_) => Effects::RAISES,
            _ => Effects::NONE,
        },
        _ => Effects::NONE,
    }
}

fn primitive_effects(primitive: &primitives::Primitive, operands: &[TermId], program: &Program) -> Effects {
    let is_comparison = primitive.ty.starts_with("'a -> 'a ->");
    match (primitive.effect, operands) {
        (Effect::None, _) => Effects::NONE,
        (_, &[first, _]) if is_comparison && is_scalar(program.terms.type_of(first), program) => {
            Effects::NONE
        }
        _ if is_comparison => Effects::COMPARES | Effects::READS,
        (_, &[_, divisor])
            if matches!(primitive.name, "/" | "mod")
                && matches!(program[divisor], Term::Constant(Constant::Integer(number)) if number != 0) =>
        {
            Effects::NONE
        }
        (Effect::Reads, _) if primitive.name == "!" => Effects::READS,
        (Effect::Raises, _) => Effects::RAISES,
        (Effect::Reads, _) => Effects::READS | Effects::RAISES,
        (Effect::Writes, _) => Effects::WRITES,
    }
}

fn is_scalar(ty: TypeId, program: &Program) -> bool {
    matches!(
        program.types[ty],
        Type::Data(DataId::INT | DataId::CHAR | DataId::FLOAT | DataId::STRING | DataId::BOOL, _)
    )
}
