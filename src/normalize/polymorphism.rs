//! Generalised bindings. For the F machine, a polymorphic function gets a `Λ` for each of its type
//! variables, and each use of it an instantiation for each. Any other generalised term is left as
//! it is, because it must be evaluated just once.

use super::Normalizer;
use super::translation::{Link, Prefix, Translation};
use crate::term::{Pattern, Phrase, Program, Term, TermId, Type, VariableId};

impl Normalizer {
    /// A function may use the globals of later phrases, so all are looked at before any is needed.
    pub(super) fn find_global_functions(&mut self, program: &Program) {
        for phrase in &program.phrases[self.phrases_seen.min(program.phrases.len())..] {
            if let Pattern::Bind(global) = program[phrase.pattern]
                && matches!(program[phrase.term], Term::Function { .. })
            {
                self.functions.insert(global);
                if self.dialect.is_system_f && is_polymorphic_function(global, phrase.term, program) {
                    self.abstracted.insert(global);
                }
            }
        }
        self.phrases_seen = program.phrases.len();
    }
}

fn is_polymorphic_function(variable: VariableId, bound: TermId, program: &Program) -> bool {
    !program[variable].parameters.is_empty() && matches!(program[bound], Term::Function { .. })
}

impl Translation<'_> {
    /// The normal form of a phrase that the F machine generalises.
    pub fn generalised_phrase(&mut self, phrase: Phrase) -> Option<TermId> {
        let Pattern::Bind(global) = self.program[phrase.pattern] else { return None };
        let parameters = self.program[global].parameters.clone();
        if !self.normalizer.dialect.is_system_f || parameters.is_empty() {
            return None;
        }
        if is_polymorphic_function(global, phrase.term, self.program) {
            return Some(self.generalised(global, phrase.term, &mut vec![]));
        }
        // Nothing can use the value of an expression at a second type.
        if phrase.is_expression {
            return None;
        }
        let (bound, mut prefix) = (self.expression(phrase.term), vec![]);
        let last = self.name(bound, &mut prefix);
        self.program.variables[prefix[0].variable.index()].parameters = parameters;
        Some(self.finish(last, prefix))
    }

    /// The right-hand side of a `let` that generalises. Its temporaries stay inside it, where the
    /// type variables are in scope.
    pub fn generalised(&mut self, variable: VariableId, bound: TermId, prefix: &mut Prefix) -> TermId {
        let dialect = self.normalizer.dialect;
        if dialect.is_system_f {
            let expression = self.expression(bound);
            self.note_if_abstracted(variable, bound);
            return self.abstraction(variable, expression);
        }
        let mut inner = vec![];
        let last = self.bound(bound, &mut inner);
        if inner.is_empty() {
            return last;
        }
        let expression = self.finish(last, inner);
        if !dialect.is_paper {
            return expression;
        }
        let call = self.delay(expression, prefix);
        if let Some(&Link { variable: delayed, .. }) = prefix.last() {
            self.program.variables[delayed.index()].parameters = self.program[variable].parameters.clone();
        }
        call
    }

    pub fn note_if_abstracted(&mut self, variable: VariableId, bound: TermId) {
        if self.normalizer.dialect.is_system_f && is_polymorphic_function(variable, bound, self.program) {
            self.normalizer.abstracted.insert(variable);
        }
    }

    /// The term that `variable` is bound to, under the `Λ`s that it needs.
    pub fn abstraction(&mut self, variable: VariableId, bound: TermId) -> TermId {
        if !self.normalizer.is_abstracted(variable) {
            return bound;
        }
        let span = self.program.terms.span(bound);
        self.program[variable].parameters.clone().into_iter().rfold(bound, |body, parameter| {
            let ty = self.program.types.forall(parameter, self.program.terms.type_of(body));
            let tag = self.generated_tag();
            let term = self.program.terms.add(Term::TypeFunction { tag, parameter, body }, ty, span);
            self.normalizer.reads_as.insert(term, body);
            term
        })
    }

    /// The use `term` of an abstracted variable, as `x<T1>...<Tn>`.
    pub fn instance(
        &mut self,
        term: TermId,
        variable: VariableId,
        mut prefix: Option<&mut Prefix>,
    ) -> TermId {
        let (parameters, general) = (self.program[variable].parameters.clone(), self.program[variable].ty);
        let (types, span) = (&mut self.program.types, self.program.terms.span(term));
        let arguments = types.instance(&parameters, general, self.program.terms.type_of(term));
        let mut ty = parameters.iter().rfold(general, |body, &parameter| types.forall(parameter, body));
        let name = match self.program[term] {
            Term::Global(_) => Term::Global(variable),
            _ => Term::Variable(self.renaming.current(variable)),
        };
        let mut function = self.program.terms.add(name, ty, span);
        for (position, argument) in arguments.into_iter().enumerate() {
            if let Some(prefix) = prefix.as_deref_mut().filter(|_| position > 0) {
                function = self.name(function, prefix);
            }
            if let Type::Forall(body) = self.program.types[ty] {
                ty = self.program.types.open(body, argument);
            }
            let applied = self.program.terms.add(Term::TypeApply { function, argument }, ty, span);
            self.normalizer.reads_as.insert(applied, function);
            function = applied;
        }
        function
    }
}
