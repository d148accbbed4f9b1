//! Making core terms while their types are still being inferred.
//!
//! A term is added to the program at once, and its type is filled in by [`super::lower`].

use crate::elaborate::Elaborator;
use crate::elaborate::names::scope::Place;
use crate::elaborate::types::graph::Ty;
use crate::source::Span;
use crate::syntax::tree::{self, Name};
use crate::term::{
    Case, Constant, ConstructorId, DataId, FunctionStyle, FunctionTag, Literal, Location, LocationId,
    MatchStyle, Operator, Pattern, PatternId, Phrase, Role, Term, TermId, TypeId, Variable, VariableId,
};

/// One step of a `let`, before it is known whether a body or another phrase follows.
#[derive(Clone)]
pub(crate) enum Definition {
    Variable(VariableId, TermId),
    Pattern(PatternId, TermId),
    Recursive(Vec<(VariableId, TermId)>),
}

impl Elaborator {
    pub(crate) fn term(&mut self, term: Term, ty: Ty, span: Span) -> TermId {
        let term = self.program.terms.add(term, TypeId::UNIT, span);
        self.pending.terms.push((term, ty));
        term
    }

    pub(crate) fn operation(
        &mut self,
        operator: Operator,
        operands: &[TermId],
        ty: Ty,
        span: Span,
    ) -> TermId {
        self.term(Term::Operation { operator, operands: operands.into() }, ty, span)
    }

    pub(crate) fn construct(
        &mut self,
        constructor: ConstructorId,
        fields: &[TermId],
        ty: Ty,
        span: Span,
    ) -> TermId {
        if fields.is_empty() && constructor != ConstructorId::ARRAY {
            return self.term(Term::Constant(Constant::Constructor(constructor)), ty, span);
        }
        self.operation(Operator::Construct(constructor), fields, ty, span)
    }

    pub(crate) fn unit(&mut self, span: Span) -> TermId {
        let ty = self.graph.base(DataId::UNIT);
        self.construct(ConstructorId::UNIT, &[], ty, span)
    }

    pub(crate) fn constant(&mut self, constant: &tree::Constant) -> (Constant, DataId) {
        let mut literal = |literal| Constant::Literal(self.program.add_literal(literal));
        match constant {
            tree::Constant::Unit => (Constant::UNIT, DataId::UNIT),
            tree::Constant::Boolean(truth) => (Constant::boolean(*truth), DataId::BOOL),
            tree::Constant::Integer(number) => (Constant::Integer(*number), DataId::INT),
            tree::Constant::Character(byte) => (Constant::Character(*byte), DataId::CHAR),
            tree::Constant::Boxed(boxed) => (literal(Literal::Boxed(*boxed)), DataId::boxed(boxed.width)),
            tree::Constant::Float(number) => (literal(Literal::Float(*number)), DataId::FLOAT),
            tree::Constant::String(bytes) => (literal(Literal::String(bytes.clone())), DataId::STRING),
        }
    }

    pub(crate) fn variable(&mut self, name: Name, ty: Ty, span: Span) -> VariableId {
        let variable = Variable { name, ty: TypeId::UNIT, parameters: vec![], role: Role::Named, span };
        let variable = self.program.add_variable(variable);
        self.pending.variables.push((variable, ty));
        variable
    }

    pub(crate) fn temporary(&mut self, ty: Ty, span: Span) -> VariableId {
        let variable = self.program.add_temporary("arg", &mut self.context.temporaries, TypeId::UNIT, span);
        self.pending.variables.push((variable, ty));
        variable
    }

    /// A use of a value.
    pub(crate) fn reference(&mut self, place: Place, ty: Ty, span: Span) -> TermId {
        let term = match self.recursion.settled(place) {
            Place::Local(variable) | Place::Alias(variable, _) => Term::Variable(variable),
            Place::Global(variable) => Term::Global(variable),
            Place::External(external) => return self.external_value(external, ty, span),
            // Such a term is made only to check a functor's body, and is thrown away.
            Place::Nowhere => Term::Constant(Constant::UNIT),
        };
        let term = self.term(term, ty, span);
        if let Place::Alias(_, pattern) = place {
            self.pending.aliases.push((term, pattern));
        }
        term
    }

    /// A term that can stand later for the value that `term` has now.
    pub(crate) fn evaluated(&mut self, term: TermId, definitions: &mut Vec<Definition>) -> TermId {
        if let Term::Constant(_) | Term::Variable(_) | Term::Global(_) = self.program[term] {
            return term;
        }
        let (ty, span) = (self.pending.type_of(term), self.program.terms.span(term));
        let variable = self.temporary(ty, span);
        definitions.push(Definition::Variable(variable, term));
        self.term(Term::Variable(variable), ty, span)
    }

    pub(crate) fn location(&mut self, span: Span) -> LocationId {
        let (file, line, column) = self.sources.ocaml_location(span).unwrap_or(("", 1, 0));
        let location = Location { file: file.into(), line, column };
        self.program.add_location(location)
    }

    pub(crate) fn matching(
        &mut self,
        scrutinee: TermId,
        cases: Vec<Case>,
        style: MatchStyle,
        span: Span,
    ) -> Term {
        Term::Match {
            scrutinee,
            cases: cases.into(),
            handlers: [].into(),
            style,
            failure: self.location(span),
        }
    }

    /// Makes the `Match_failure` of a match name another place.
    pub(crate) fn fail_at(&mut self, matching: TermId, span: Span) {
        if let Term::Match { scrutinee, cases, handlers, style, .. } = self.program[matching].clone() {
            let failure = self.location(span);
            self.program.terms.rewrite(matching, Term::Match { scrutinee, cases, handlers, style, failure });
        }
    }

    /// `fun p1 ... pn -> body`, where each parameter comes with the type of the function from there on.
    pub(crate) fn abstraction(
        &mut self,
        parameters: &[(VariableId, Ty)],
        mut body: TermId,
        style: FunctionStyle,
        span: Span,
    ) -> TermId {
        for (later, (index, &(parameter, ty))) in (0..).zip(parameters.iter().enumerate().rev()) {
            let earlier = parameters[..index].iter().map(|&(earlier, _)| earlier).collect();
            let origin = self.context.origin;
            let tag = FunctionTag { binder: None, is_global: false, earlier, later, style, origin };
            let tag = self.program.add_function(tag);
            // Where `a = int -> int`, a function is made at the arrow type.
            let ty = if self.graph.equations.are_in_force() { self.graph.expand(ty) } else { ty };
            body = self.term(Term::Function { tag, itself: None, parameter, body }, ty, span);
        }
        body
    }

    /// Tells a function, through all its curried parameters, the name that it is bound to.
    pub(crate) fn name_function(&mut self, mut term: TermId, binder: VariableId, is_global: bool) {
        while let Term::Function { tag, body, .. } = self.program[term] {
            let tag = &mut self.program.functions[tag.index()];
            if tag.style == FunctionStyle::Generated {
                break;
            }
            (tag.binder, tag.is_global) = (Some(binder), is_global);
            if tag.later == 0 {
                break;
            }
            term = body;
        }
    }

    /// `let definitions in body`
    pub(crate) fn enclose(
        &mut self,
        definitions: Vec<Definition>,
        mut body: TermId,
        ty: Ty,
        span: Span,
    ) -> TermId {
        for definition in definitions.into_iter().rev() {
            let defined = match &definition {
                Definition::Variable(variable, _) => vec![*variable],
                Definition::Recursive(bindings) => bindings.iter().map(|&(variable, _)| variable).collect(),
                Definition::Pattern(..) => vec![],
            };
            for variable in defined {
                if self.sources.is_library(self.program[variable].span) && !self.sources.is_library(span) {
                    let name = self.program[variable].name.clone();
                    self.program.library_locals.entry(variable).or_insert(name);
                }
            }
            let term = match definition {
                Definition::Variable(variable, bound) => Term::Let { variable, bound, body },
                Definition::Recursive(bindings) => Term::LetRec { bindings: bindings.into(), body },
                Definition::Pattern(pattern, bound) => {
                    let place = self.program.pattern_span(pattern);
                    self.matching(bound, vec![Case { pattern, guard: None, body }], MatchStyle::Let, place)
                }
            };
            body = self.term(term, ty, span);
        }
        body
    }

    /// Adds a structure's definitions: as phrases, or for a local module, to its `let`s.
    pub(crate) fn emit(&mut self, definitions: Vec<Definition>) {
        if let Some(local) = &mut self.context.local {
            return local.extend(definitions);
        }
        for definition in definitions {
            match definition {
                Definition::Pattern(pattern, term) => self.phrase(pattern, term, false),
                Definition::Variable(variable, term) => self.global(variable, term, false),
                Definition::Recursive(bindings) => {
                    bindings.into_iter().for_each(|(variable, term)| self.global(variable, term, false));
                }
            }
        }
    }

    pub(crate) fn global(&mut self, variable: VariableId, term: TermId, is_expression: bool) {
        let pattern = self.program.add_pattern(Pattern::Bind(variable), self.program[variable].span);
        self.phrase(pattern, term, is_expression);
    }

    fn phrase(&mut self, pattern: PatternId, term: TermId, is_expression: bool) {
        let failure = self.location(self.program.pattern_span(pattern));
        let phrase = Phrase { pattern, term, is_expression, failure, origin: self.context.origin };
        self.context.unordered.as_mut().unwrap_or(&mut self.program.phrases).push(phrase);
        if self.context.is_library {
            self.library.phrases.push(phrase);
        }
    }
}
