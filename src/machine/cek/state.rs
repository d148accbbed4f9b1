//! The states of the CEKv machine.
//!
//! `NUM`, `BOOL` and `PAIR` are the runtime's own integers, booleans and tuples. `PRIM p` is a token
//! that names its `Prim` term. `FUN` and `REC` are closures, whose shape is their term and whose one
//! field is their environment.

use std::rc::Rc;

use super::expression::Expressions;
use crate::machine::environment::Environment;
pub(super) use crate::machine::operands::Operands;
use crate::machine::shortcuts::Shortcuts;
use crate::machine::{Mode, Stack};
use crate::runtime::{Bindings, Collector, Heap, Kind, Value};
use crate::term::TermId;

#[derive(Clone)]
pub(super) struct Cek {
    pub focus: Focus,
    pub stack: Stack<Frame>,
    pub expressions: Rc<Expressions>,
    pub shortcuts: Rc<Shortcuts>,
    pub mode: Mode,
    /// Room for one step's work, kept to spare an allocation.
    pub bindings: Bindings,
    pub operands: Vec<Value>,
}

/// A state without its stack.
#[derive(Clone, Copy, Debug)]
pub(super) enum Focus {
    /// `(e, E, k)`
    Evaluate(TermId, Environment),
    /// `(v, k)`
    Return(Value),
    /// `(RAISE(v), k)`, an extension.
    Raise(Value),
}

/// A frame names the whole term that it came from, and its parts are read from there.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// `Let(x, [], e2, E)`
    Let(TermId, Environment),
    /// `If([], e2, e3, E)`
    If(TermId, Environment),
    /// `App([], e2, E)`
    App(TermId, Environment),
    /// `App*(v, [])`
    AppStar(TermId, Value),
    /// `Pair([], e2, E)`
    Pair(TermId, Environment),
    /// `Pair*(v1, [])`
    PairStar(TermId, Value),
    /// `Fst([])`
    Fst(TermId),
    /// `Snd([])`
    Snd(TermId),
    Extension(TermId, Environment, Waiting),
}

/// What a frame of an extension waits for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Waiting {
    /// An operand of an operation or a bound of a `for`, after these.
    Operand(Operands),
    /// The scrutinee of a match, or its exception.
    Scrutinee,
    /// The guard of case or handler number `index`, whose pattern has matched `subject`. The
    /// frame's environment has that pattern's bindings.
    Guard {
        index: u32,
        is_handler: bool,
        subject: Value,
    },
    /// The subject again, for the cases or handlers from number `index` on.
    Remaining {
        index: u32,
        is_handler: bool,
    },
    /// The first half of a sequence.
    First,
    WhileTest,
    WhileBody,
    /// The body of a `for`. The frame's environment binds the index.
    ForBody {
        last: Value,
    },
    /// The function of a type application.
    TypeFunction,
}

#[inline]
pub(super) fn closure(function: TermId, environment: Environment, heap: &mut Heap) -> Value {
    heap.allocate(Kind::Closure, function.0, &[environment.0])
}

/// The term and the environment of a `FUN`, a `REC` or a `PRIM`.
#[inline]
pub(super) fn open_function(value: Value, heap: &Heap) -> Option<(TermId, Environment)> {
    match heap.kind(value) {
        Some(Kind::Closure) => Some((TermId(heap.shape(value)), Environment(heap.field(value, 0)))),
        _ => value.as_token().map(|term| (TermId(term), Environment::EMPTY)),
    }
}

impl Cek {
    pub fn new(mode: Mode) -> Cek {
        let (stack, expressions, shortcuts) = Default::default();
        Cek {
            focus: Focus::Return(Value::UNIT),
            stack,
            expressions,
            shortcuts,
            mode,
            bindings: vec![],
            operands: vec![],
        }
    }
}

impl Frame {
    pub fn term(self) -> TermId {
        match self {
            Frame::Let(term, _) | Frame::If(term, _) | Frame::App(term, _) | Frame::Pair(term, _) => term,
            Frame::AppStar(term, _) | Frame::PairStar(term, _) => term,
            Frame::Fst(term) | Frame::Snd(term) | Frame::Extension(term, ..) => term,
        }
    }

    pub fn keep_alive(&mut self, collector: &mut Collector) {
        match self {
            Frame::Let(_, environment)
            | Frame::If(_, environment)
            | Frame::App(_, environment)
            | Frame::Pair(_, environment) => environment.keep_alive(collector),
            Frame::AppStar(_, value) | Frame::PairStar(_, value) => collector.keep(value),
            Frame::Fst(_) | Frame::Snd(_) => {}
            Frame::Extension(_, environment, waiting) => {
                environment.keep_alive(collector);
                if let Waiting::Operand(Operands(value)) | Waiting::Guard { subject: value, .. } = waiting {
                    collector.keep(value);
                }
            }
        }
    }
}
