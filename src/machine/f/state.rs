//! The states of the F Machine: `(s, ρ, Σ, κ)`. Its values are in `values.rs`.

use std::cell::RefCell;
use std::rc::Rc;

use super::grammar::Statements;
use super::types::{Sigma, Table, Ty};
use super::typing::Knowledge;
use crate::machine::environment::Environment;
use crate::machine::{Mode, Stack};
use crate::normalize::Arm;
use crate::runtime::{Bindings, Collector, Heap, Value};
use crate::term::{TermId, VariableId};

#[derive(Clone)]
pub(super) struct F {
    pub focus: Focus,
    pub rho: Environment,
    pub sigma: Sigma,
    /// κ
    pub stack: Stack<Frame>,
    /// The identity of the `Λ` that was instantiated last, for its body to inherit.
    pub instantiated: Value,
    pub code: Rc<Statements>,
    /// It only grows, so checkpoints share it.
    pub table: Rc<RefCell<Table>>,
    /// The statement of the phrase that is running.
    pub root: TermId,
    pub knowledge: Rc<RefCell<Knowledge>>,
    /// How many of the store's globals have been checked.
    pub checked_globals: usize,
    /// Room for one step's work, kept to spare an allocation.
    pub bindings: Bindings,
    pub operands: Vec<Value>,
}

/// The statement of a state. All but the first are extensions: statements with values in them.
#[derive(Clone, Copy, Debug)]
pub(super) enum Focus {
    Statement(TermId),
    /// `return v`, where `v` is the value of the statement `term`.
    Return {
        term: TermId,
        value: Value,
    },
    /// `raise v`
    Raise(Value),
    /// What is left of the match `term` after a guard has failed. The subject is bare.
    Cases {
        term: TermId,
        arm: Arm,
        subject: Value,
    },
    /// What is left of the `for` loop `term`.
    Loop {
        term: TermId,
        index: Value,
        last: Value,
    },
}

/// `(x, A, B, s, ρ, Σ)`, where `term` is the whole `let x = .. in s`. Every frame casts what is
/// returned to it, `from` the returner's type `to` its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub term: TermId,
    pub from: Ty,
    pub to: Ty,
    pub rho: Environment,
    pub sigma: Sigma,
    pub waiting: Waiting,
}

/// What a frame waits for. The first is the paper's.
#[derive(Clone, Copy, Debug)]
pub(super) enum Waiting {
    /// The value for `x`.
    Bound,
    /// The body of a `try`, or the scrutinee of a match that has handlers, or its exception.
    Scrutinee,
    /// The guard of an arm whose pattern has matched the bare `subject`. The frame's ρ has that
    /// pattern's bindings.
    Guard {
        arm: Arm,
        subject: Value,
    },
    WhileTest,
    WhileBody,
    /// The body of a `for`. The frame's ρ binds the index.
    ForBody {
        last: Value,
    },
}

impl F {
    pub fn new(mode: Mode) -> F {
        F {
            focus: Focus::Raise(Value::UNIT),
            rho: Environment::EMPTY,
            sigma: Sigma::EMPTY,
            stack: Stack::default(),
            instantiated: Value::NOTHING,
            code: Rc::new(Statements::new(mode)),
            table: Rc::new(RefCell::new(Table::new())),
            root: TermId(0),
            knowledge: Rc::default(),
            checked_globals: 0,
            bindings: vec![],
            operands: vec![],
        }
    }

    /// `(variable, value)·rho`
    #[inline(always)]
    pub fn bind(&self, variable: VariableId, value: Value, rho: Environment, heap: &mut Heap) -> Environment {
        self.code.shortcuts.bind(variable, [value, rho.0], heap)
    }

    /// `lookup variable rho`
    #[inline(always)]
    pub fn look(&self, variable: VariableId, rho: Environment, heap: &Heap) -> Option<Value> {
        self.code.shortcuts.look(rho, variable, heap)
    }

    /// A frame that keeps the present ρ and Σ.
    #[inline(always)]
    pub fn frame(&self, term: TermId, from: Ty, to: Ty, waiting: Waiting) -> Frame {
        Frame { term, from, to, rho: self.rho, sigma: self.sigma, waiting }
    }
}

impl Frame {
    pub fn keep_alive(&mut self, collector: &mut Collector) {
        self.rho.keep_alive(collector);
        if let Waiting::Guard { subject, .. } = &mut self.waiting {
            collector.keep(subject);
        }
    }
}
