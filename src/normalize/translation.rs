//! The translation of one phrase. Working on a term from left to right, it appends a `let` to a
//! *prefix* for each result that needs a name; an expression is its prefix around its last term.

use rustc_hash::FxHashSet;

use super::capture::terms_with_functions;
use super::paper::Renaming;
use super::{Normalizer, is_f_operator};
use crate::source::{Span, deep};
use crate::term::{Phrase, Program, Role, Term, TermId, Variable, VariableId};

/// `let variable = bound in`, still without its body.
pub(super) struct Link {
    pub variable: VariableId,
    pub bound: TermId,
    pub span: Span,
}

pub(super) type Prefix = Vec<Link>;

pub(super) struct Translation<'a> {
    pub normalizer: &'a mut Normalizer,
    pub program: &'a mut Program,
    pub renaming: Renaming,
    /// The temporaries that only delay a term.
    pub delays: FxHashSet<VariableId>,
    /// The terms that make closures. Empty where the normal form must be flat.
    pub with_functions: FxHashSet<TermId>,
    temporaries: Vec<VariableId>,
    counter: u32,
}

impl<'a> Translation<'a> {
    pub fn new(normalizer: &'a mut Normalizer, root: TermId, program: &'a mut Program) -> Translation<'a> {
        let renaming =
            if normalizer.dialect.is_paper { Renaming::new(root, program) } else { Renaming::default() };
        let is_flat = normalizer.dialect.is_paper || program.is_in_paper_notation;
        let with_functions = if is_flat { FxHashSet::default() } else { terms_with_functions(root, program) };
        Translation {
            with_functions,
            normalizer,
            program,
            renaming,
            delays: FxHashSet::default(),
            temporaries: vec![],
            counter: 0,
        }
    }

    pub fn phrase(mut self, phrase: Phrase) -> TermId {
        let normal = self.generalised_phrase(phrase).unwrap_or_else(|| self.expression(phrase.term));
        // Folding a temporary past a `let` that was lifted could reorder effects, so such a phrase
        // is left to the decompiler, which looks at that.
        if !self.renaming.has_lifted {
            self.normalizer.temporaries.extend(self.temporaries);
        }
        normal
    }

    pub fn expression(&mut self, term: TermId) -> TermId {
        deep(|| {
            let mut prefix = vec![];
            let last = self.leading_bindings(term, false, &mut prefix);
            let last = self.computation(last, &mut prefix);
            self.finish(last, prefix)
        })
    }

    /// The expression made of a prefix and its last computation.
    pub fn finish(&mut self, mut last: TermId, mut prefix: Prefix) -> TermId {
        if !self.is_operand(last) && !self.program[last].is_compound() {
            last = self.name(last, &mut prefix);
        }
        let ty = self.program.terms.type_of(last);
        prefix.into_iter().rfold(last, |body, Link { variable, bound, span }| {
            let term = self.program.terms.add(Term::Let { variable, bound, body }, ty, span);
            if self.delays.contains(&variable) {
                self.normalizer.reads_as.insert(term, body);
            }
            term
        })
    }

    /// Moves the `let`s and statements that a term begins with to the prefix, and gives the rest.
    /// They are `lifted` if that widens their scope.
    pub fn leading_bindings(&mut self, mut term: TermId, lifted: bool, prefix: &mut Prefix) -> TermId {
        loop {
            let span = self.program.terms.span(term);
            let (variable, bound, rest) = match self.program[term] {
                Term::Let { variable, bound, body } => (variable, bound, body),
                Term::Sequence { first, second } => (self.blank(first), first, second),
                _ => return term,
            };
            let bound = if self.program[variable].parameters.is_empty() {
                self.bound_before(bound, rest, prefix)
            } else {
                self.generalised(variable, bound, prefix)
            };
            let variable = if lifted { self.lift(variable) } else { variable };
            prefix.push(Link { variable, bound, span });
            term = rest;
        }
    }

    /// A term as the right-hand side of a `let`.
    pub fn bound(&mut self, term: TermId, prefix: &mut Prefix) -> TermId {
        deep(|| {
            if self.normalizer.dialect.is_paper {
                self.flat_bound(term, prefix)
            } else {
                self.computation(term, prefix)
            }
        })
    }

    /// A term whose operands are named, and whose other parts are expressions.
    pub fn computation(&mut self, term: TermId, prefix: &mut Prefix) -> TermId {
        let original = self.program[term].clone();
        let operands = match &original {
            Term::Constant(_) | Term::Variable(_) | Term::Global(_) => return self.leaf(term, Some(prefix)),
            Term::Let { .. } | Term::Sequence { .. } => return self.expression(term),
            Term::LetRec { bindings, body } => return self.recursive_group(term, bindings, *body),
            Term::Operation { operands, .. } => operands.len(),
            Term::Apply { .. } | Term::For { .. } => 2,
            Term::If { .. } | Term::TypeApply { .. } => 1,
            Term::Match { cases, handlers, .. } => usize::from(handlers.is_empty() && !cases.is_empty()),
            Term::Function { .. } | Term::TypeFunction { .. } | Term::While { .. } | Term::Value(_) => 0,
        };
        let is_leaf = |child: &TermId| self.program[*child].children().is_empty();
        let computed =
            original.children().iter().take(operands).rposition(|child| !is_leaf(child)).unwrap_or(0);
        let mut position = 0;
        let normal = original.map(|child| {
            position += 1;
            if position > operands {
                return self.expression(child);
            }
            let part = self.bound_before(child, term, prefix);
            // An operator left in place runs after the operands to its right, so only the last is.
            let is_delayed = position < operands && matches!(self.program[part], Term::Operation { .. });
            // A global's value is looked up before later operands are computed, as on the other machines.
            let is_overtaken = position <= computed
                && matches!(self.program[part], Term::Global(global) if self.normalizer.is_data(global));
            if self.is_operand(part) && !is_delayed && !is_overtaken { part } else { self.name(part, prefix) }
        });
        self.program.terms.add_like(term, normal)
    }

    /// A constant or a use of a variable. Without a prefix, nothing in it is named.
    fn leaf(&mut self, term: TermId, prefix: Option<&mut Prefix>) -> TermId {
        let leaf = match self.program[term] {
            Term::Variable(variable) | Term::Global(variable) if self.normalizer.is_abstracted(variable) => {
                return self.instance(term, variable, prefix);
            }
            Term::Variable(variable) => Term::Variable(self.renaming.current(variable)),
            ref other => other.clone(),
        };
        self.program.terms.add_like(term, leaf)
    }

    fn recursive_group(&mut self, term: TermId, bindings: &[(VariableId, TermId)], body: TermId) -> TermId {
        for &(variable, bound) in bindings {
            self.note_if_abstracted(variable, bound);
        }
        let member = |&(variable, bound): &(VariableId, TermId)| {
            let bound = self.recursive_value(bound);
            (variable, self.abstraction(variable, bound))
        };
        let bindings = bindings.iter().map(member).collect();
        let body = self.expression(body);
        self.program.terms.add_like(term, Term::LetRec { bindings, body })
    }

    /// The values of a `let rec` are made in one step, so their parts keep their places.
    fn recursive_value(&mut self, term: TermId) -> TermId {
        let normal = match self.program[term].clone() {
            data @ Term::Operation { .. } => data.map(|field| deep(|| self.recursive_value(field))),
            function @ (Term::Function { .. } | Term::TypeFunction { .. }) => {
                function.map(|body| self.expression(body))
            }
            _ => return self.leaf(term, None),
        };
        self.program.terms.add_like(term, normal)
    }

    /// Binds a computation to a new temporary, and gives the use of that.
    pub fn name(&mut self, bound: TermId, prefix: &mut Prefix) -> TermId {
        let variable = self.temporary(bound);
        prefix.push(Link { variable, bound, span: self.program.terms.span(bound) });
        self.program.terms.add_like(bound, Term::Variable(variable))
    }

    pub fn temporary(&mut self, bound: TermId) -> VariableId {
        let (ty, span) = (self.program.terms.type_of(bound), self.program.terms.span(bound));
        let variable = self.program.add_temporary("t", &mut self.counter, ty, span);
        self.temporaries.push(variable);
        variable
    }

    /// A variable `_` for the value of `term`, which nothing uses.
    pub fn blank(&mut self, term: TermId) -> VariableId {
        let (ty, span) = (self.program.terms.type_of(term), self.program.terms.span(term));
        let blank = Variable { name: "_".into(), ty, parameters: vec![], role: Role::Temporary, span };
        let variable = self.program.add_variable(blank);
        self.normalizer.blanks.insert(variable);
        variable
    }

    /// Whether a computation may stand where an operand is wanted.
    fn is_operand(&self, computation: TermId) -> bool {
        let is_system_f = self.normalizer.dialect.is_system_f;
        match self.program[computation] {
            Term::Constant(_) | Term::Variable(_) | Term::Global(_) => true,
            Term::Function { .. } | Term::TypeFunction { .. } => is_system_f,
            Term::Operation { operator, .. } => is_system_f && is_f_operator(operator),
            _ => false,
        }
    }
}
