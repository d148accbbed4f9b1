//! The language that an outside machine runs.

use std::rc::Rc;

use crate::source::deep;
use crate::term::{Name, VariableId};

/// A pure expression. Operands are evaluated by value, in any order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expression {
    /// A 63-bit integer.
    Integer(i64),
    /// `true` or `false`.
    Boolean(bool),
    /// A use of a variable.
    Variable(Variable),
    /// `fun x -> body`
    Function(Variable, Rc<Expression>),
    /// `let rec f x = body in f`: the function's own name, its parameter and its body.
    Recursive(Variable, Variable, Rc<Expression>),
    /// A function and its argument.
    Apply(Rc<Expression>, Rc<Expression>),
    /// `let x = bound in body`
    Let(Variable, Rc<Expression>, Rc<Expression>),
    /// A test and its two branches.
    If(Rc<Expression>, Rc<Expression>, Rc<Expression>),
    /// An operator on two integers.
    Operation(Operator, Rc<Expression>, Rc<Expression>),
    /// `(first, second)`
    Pair(Rc<Expression>, Rc<Expression>),
    /// `fst pair`
    First(Rc<Expression>),
    /// `snd pair`
    Second(Rc<Expression>),
}

/// A variable. Each binder in a program has its own, even where two have the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    pub(super) id: VariableId,
    pub(super) name: Name,
}

impl std::fmt::Display for Variable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

/// An operator on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `=`
    Equal,
    /// `<`
    Less,
    /// `<>`
    NotEqual,
    /// `>`
    Greater,
    /// `<=`
    LessOrEqual,
    /// `>=`
    GreaterOrEqual,
}

impl Operator {
    pub(super) const ALL: [Operator; 9] = {
        use Operator::*;
        [Add, Subtract, Multiply, Equal, Less, NotEqual, Greater, LessOrEqual, GreaterOrEqual]
    };

    /// Its result, as OCaml computes it: an `Integer` or a `Boolean`.
    pub fn apply(self, left: i64, right: i64) -> Expression {
        let wrapped = |number: i64| Expression::Integer(number << 1 >> 1);
        match self {
            Operator::Add => wrapped(left.wrapping_add(right)),
            Operator::Subtract => wrapped(left.wrapping_sub(right)),
            Operator::Multiply => wrapped(left.wrapping_mul(right)),
            Operator::Equal => Expression::Boolean(left == right),
            Operator::Less => Expression::Boolean(left < right),
            Operator::NotEqual => Expression::Boolean(left != right),
            Operator::Greater => Expression::Boolean(left > right),
            Operator::LessOrEqual => Expression::Boolean(left <= right),
            Operator::GreaterOrEqual => Expression::Boolean(left >= right),
        }
    }

    pub(super) fn symbol(self) -> &'static str {
        ["+", "-", "*", "=", "<", "<>", ">", "<=", ">="][self as usize]
    }
}

impl Expression {
    /// Puts what `value_of` gives for each free variable that it knows. Those must be closed.
    pub fn substitute(&self, value_of: &dyn Fn(&Variable) -> Option<Rc<Expression>>) -> Rc<Expression> {
        let under = |bound: &[&Variable], part: &Expression| {
            deep(|| {
                part.substitute(&|variable| if bound.contains(&variable) { None } else { value_of(variable) })
            })
        };
        let part = |part: &Expression| deep(|| part.substitute(value_of));
        Rc::new(match self {
            Expression::Variable(variable) => {
                return value_of(variable).unwrap_or_else(|| self.clone().into());
            }
            Expression::Integer(_) | Expression::Boolean(_) => self.clone(),
            Expression::Function(x, body) => Expression::Function(x.clone(), under(&[x], body)),
            Expression::Recursive(f, x, body) => {
                Expression::Recursive(f.clone(), x.clone(), under(&[f, x], body))
            }
            Expression::Apply(function, argument) => Expression::Apply(part(function), part(argument)),
            Expression::Let(x, bound, body) => Expression::Let(x.clone(), part(bound), under(&[x], body)),
            Expression::If(test, yes, no) => Expression::If(part(test), part(yes), part(no)),
            Expression::Operation(operator, left, right) => {
                Expression::Operation(*operator, part(left), part(right))
            }
            Expression::Pair(first, second) => Expression::Pair(part(first), part(second)),
            Expression::First(pair) => Expression::First(part(pair)),
            Expression::Second(pair) => Expression::Second(part(pair)),
        })
    }

    pub(super) fn is_value(&self) -> bool {
        match self {
            Expression::Integer(_)
            | Expression::Boolean(_)
            | Expression::Function(..)
            | Expression::Recursive(..) => true,
            Expression::Pair(first, second) => deep(|| first.is_value() && second.is_value()),
            _ => false,
        }
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut Rc<Expression>> {
        let parts = match self {
            Expression::Integer(_) | Expression::Boolean(_) | Expression::Variable(_) => [None, None, None],
            Expression::Function(_, only)
            | Expression::Recursive(_, _, only)
            | Expression::First(only)
            | Expression::Second(only) => [Some(only), None, None],
            Expression::Apply(one, other)
            | Expression::Let(_, one, other)
            | Expression::Operation(_, one, other)
            | Expression::Pair(one, other) => [Some(one), Some(other), None],
            Expression::If(test, yes, no) => [Some(test), Some(yes), Some(no)],
        };
        parts.into_iter().flatten()
    }
}

/// A deep stack reads back as a deep expression, which must not overflow the native stack as it goes.
impl Drop for Expression {
    fn drop(&mut self) {
        for part in self.parts().filter_map(Rc::get_mut) {
            deep(|| *part = Expression::Integer(0));
        }
    }
}
