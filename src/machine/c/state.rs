//! The states of the C-machine: a stack of frames and a closed expression.

use std::rc::Rc;

use super::expression::{Expression, Form, Layouts};
use crate::machine::operands::Operands;
use crate::machine::{Mode, Stack};
use crate::runtime::{Bindings, Collector, Store, Value};
use crate::term::TermId;

#[derive(Clone)]
pub(super) struct CMachine {
    pub stack: Stack<Frame>,
    pub focus: Focus,
    pub layouts: Rc<Layouts>,
    pub mode: Mode,
    /// Room for one step's work, kept to spare an allocation.
    pub bindings: Bindings,
    pub values: Vec<Value>,
}

/// The `e` of a state `(k, e)`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Focus {
    /// One that is not a value, with the term that it is or is a copy of.
    Expression(TermId, Expression),
    Value(Value),
    /// `raised(v)`, an extension.
    Raised(Value),
}

/// Each frame also names the term that it came from, which has its operator, place and types.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// `Op1(op, e2)`
    Op1(TermId, Expression),
    /// `Op2(op, v1)`
    Op2(TermId, Value),
    /// `If(e2, e3)`
    If(TermId, Expression, Expression),
    /// `App1(e2)`
    App1(TermId, Expression),
    /// `App2(v1)`
    App2(TermId, Value),
    /// The whole expression, and what it waits for.
    Extension(TermId, Expression, Waiting),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Waiting {
    /// Its first part: what a `let` binds, a scrutinee or its exception, the first half of a
    /// sequence, the test of a `while`, or the function of a type application.
    First,
    /// An operand of an operation or a bound of a `for`, after these.
    Operand(Operands),
    /// The guard of case or handler number `index`, whose pattern has matched `subject`. What the
    /// pattern bound is in `body` already.
    Guard {
        index: u32,
        is_handler: bool,
        subject: Value,
        body: Expression,
    },
    /// The subject again, for the cases or handlers from number `index` on.
    Remaining {
        index: u32,
        is_handler: bool,
    },
    WhileBody,
    ForBody {
        index: Value,
        last: Value,
    },
}

impl CMachine {
    pub fn new(mode: Mode) -> CMachine {
        let (stack, layouts) = Default::default();
        CMachine { stack, focus: Focus::Value(Value::UNIT), layouts, mode, bindings: vec![], values: vec![] }
    }

    /// Sees whether an expression is a value, which takes no step. The name of a top-level function
    /// is one, and so is every top-level name under the paper's rules, which have no definitions.
    #[inline(always)]
    pub fn focus_on(&self, expression: Expression, store: &Store) -> Focus {
        let Some(term) = expression.term(&store.heap) else { return Focus::Value(expression.0) };
        match self.layouts[term].form {
            Form::Constant(constant) => Focus::Value(store.constant(constant)),
            Form::Fun | Form::TypeFun => Focus::Value(expression.0),
            Form::Global(name) if self.mode == Mode::Paper || self.layouts.names_a_function(name) => {
                Focus::Value(store.global(name))
            }
            _ => Focus::Expression(term, expression),
        }
    }
}

impl Frame {
    pub fn term(self) -> TermId {
        match self {
            Frame::Op1(term, _) | Frame::Op2(term, _) | Frame::App1(term, _) | Frame::App2(term, _) => term,
            Frame::If(term, ..) | Frame::Extension(term, ..) => term,
        }
    }

    pub fn keep_alive(&mut self, collector: &mut Collector) {
        match self {
            Frame::Op1(_, Expression(value))
            | Frame::App1(_, Expression(value))
            | Frame::Op2(_, value)
            | Frame::App2(_, value) => collector.keep(value),
            Frame::If(_, yes, no) => [yes, no].into_iter().for_each(|branch| collector.keep(&mut branch.0)),
            Frame::Extension(_, whole, waiting) => {
                collector.keep(&mut whole.0);
                match waiting {
                    Waiting::Operand(done) => collector.keep(&mut done.0),
                    Waiting::Guard { subject, body, .. } => {
                        collector.keep(subject);
                        collector.keep(&mut body.0);
                    }
                    _ => {}
                }
            }
        }
    }
}
