//! Between core terms and an outside machine's expressions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Expression, Operator, Variable};
use crate::decompile::Quote;
use crate::machine::Unsupported;
use crate::runtime::primitives;
use crate::source::{Span, deep};
use crate::term::{
    self, ApplyStyle, Constant, ConstructorId, FunctionId, IfStyle, Program, Term, TermId, TypeId, VariableId,
};

pub(super) struct Translation<'a> {
    pub program: &'a Program,
    pub supports: fn(&Expression) -> bool,
    /// For each top-level name so far, the local variable that stands for it.
    pub globals: &'a FxHashMap<VariableId, Variable>,
    /// Those that the phrase uses.
    pub used: Vec<Variable>,
}

impl Translation<'_> {
    fn variable(&self, id: VariableId) -> Variable {
        Variable { id, name: self.program[id].name.clone() }
    }

    pub fn expression(&mut self, term: TermId) -> Result<Rc<Expression>, Unsupported> {
        let program = self.program;
        let parts: Vec<_> = match &program[term] {
            Term::Match { .. } | Term::LetRec { .. } => vec![],
            other => other
                .children()
                .into_iter()
                .map(|part| deep(|| self.expression(part)))
                .collect::<Result<_, _>>()?,
        };
        let expression = self.around(term, &parts).filter(self.supports);
        expression.map(Rc::new).ok_or_else(|| Unsupported::term(term, program))
    }

    fn around(&mut self, term: TermId, parts: &[Rc<Expression>]) -> Option<Expression> {
        use term::Operator::{Construct, Field, Primitive};
        let part = |index: usize| parts[index].clone();
        Some(match self.program[term] {
            Term::Constant(Constant::Integer(number)) => Expression::Integer(number),
            Term::Constant(Constant::Constructor(ConstructorId::TRUE)) => Expression::Boolean(true),
            Term::Constant(Constant::Constructor(ConstructorId::FALSE)) => Expression::Boolean(false),
            Term::Variable(variable) => Expression::Variable(self.variable(variable)),
            Term::Global(global) => {
                let local = self.globals.get(&global)?;
                self.used.extend((!self.used.contains(local)).then(|| local.clone()));
                Expression::Variable(local.clone())
            }
            Term::Function { itself: None, parameter, .. } => {
                Expression::Function(self.variable(parameter), part(0))
            }
            Term::Function { itself: Some(itself), parameter, .. } => {
                Expression::Recursive(self.variable(itself), self.variable(parameter), part(0))
            }
            Term::Apply { .. } => Expression::Apply(part(0), part(1)),
            Term::Let { variable, .. } => Expression::Let(self.variable(variable), part(0), part(1)),
            Term::If { .. } => Expression::If(part(0), part(1), part(2)),
            Term::Operation { operator, ref operands } => match (operator, &operands[..]) {
                (Construct(ConstructorId::TUPLE), [_, _]) => Expression::Pair(part(0), part(1)),
                (Field(ConstructorId::TUPLE, 0), _) => Expression::First(part(0)),
                (Field(ConstructorId::TUPLE, 1), _) => Expression::Second(part(0)),
                (Primitive(primitive), &[left, _]) if self.program.terms.type_of(left) == TypeId::INT => {
                    let operator = Operator::ALL
                        .into_iter()
                        .find(|operator| operator.symbol() == primitives::row(primitive).name)?;
                    Expression::Operation(operator, part(0), part(1))
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}

/// `tag` is that of a function with no name.
pub(super) fn quoted(expression: &Expression, tag: FunctionId, quote: &mut Quote) -> TermId {
    use term::Operator::{Construct, Field, Primitive};
    let mut part = |part: &Expression| deep(|| quoted(part, tag, quote));
    let operation = |operator, operands: &[TermId]| Term::Operation { operator, operands: operands.into() };
    let term = match expression {
        Expression::Integer(number) => Term::Constant(Constant::Integer(*number)),
        Expression::Boolean(truth) => Term::Constant(Constant::boolean(*truth)),
        Expression::Variable(variable) => Term::Variable(variable.id),
        Expression::Function(x, body) => {
            Term::Function { tag, itself: None, parameter: x.id, body: part(body) }
        }
        Expression::Recursive(f, x, body) => {
            Term::Function { tag, itself: Some(f.id), parameter: x.id, body: part(body) }
        }
        Expression::Apply(function, argument) => {
            Term::Apply { function: part(function), argument: part(argument), style: ApplyStyle::Plain }
        }
        Expression::Let(x, bound, body) => Term::Let { variable: x.id, bound: part(bound), body: part(body) },
        Expression::If(test, yes, no) => {
            Term::If { condition: part(test), yes: part(yes), no: part(no), style: IfStyle::Plain }
        }
        Expression::Operation(operator, left, right) => {
            let primitive = primitives::named(operator.symbol()).expect("every operator is a primitive");
            operation(Primitive(primitive), &[part(left), part(right)])
        }
        Expression::Pair(first, second) => {
            operation(Construct(ConstructorId::TUPLE), &[part(first), part(second)])
        }
        Expression::First(pair) => operation(Field(ConstructorId::TUPLE, 0), &[part(pair)]),
        Expression::Second(pair) => operation(Field(ConstructorId::TUPLE, 1), &[part(pair)]),
    };
    quote.add(term, Span::NOWHERE)
}
