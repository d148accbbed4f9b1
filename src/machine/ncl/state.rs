//! The states of the NCL machine.
//!
//! The store σ is the heap. The paper extends Γ and σ together, `Γ[x := l]` with `σ[l := v]`, so
//! one object serves for both: a binding whose fields are the value, the rest of Γ, and the address
//! `l`. `⟨ref l⟩` is the runtime's own cell, and takes its address from the same count. A closure's
//! shape is its function, and its one field is its environment.
//!
//! Every term in a state is a well-typed core term in normal form.

use std::rc::Rc;

use super::grammar::{Form, NormalCode};
use crate::machine::environment::Environment;
use crate::machine::{Halt, Mode, Stack};
use crate::normalize::Arm;
use crate::runtime::{Bindings, Collector, Heap, Kind, Store, Value};
use crate::term::{TermId, VariableId};

#[derive(Clone)]
pub(super) struct Ncl {
    pub focus: Focus,
    /// κ; `halt` when it is empty.
    pub stack: Stack<Frame>,
    pub code: Rc<NormalCode>,
    /// Room for one step's work, kept to spare an allocation.
    pub bindings: Bindings,
    pub operands: Vec<Value>,
}

/// A state without σ and κ.
#[derive(Clone, Copy, Debug)]
pub(super) enum Focus {
    /// `⟨Γ, σ, e, κ⟩`
    Evaluate(TermId, Environment),
    /// `⟨Γ, σ, f, y, e', κ⟩`. The term is the whole `let y = f in e'`.
    Compute(TermId, Environment),
    /// `⟨σ, v, κ⟩`
    Return(Value),
    /// `⟨σ, raise v, κ⟩`, an extension.
    Raise(Value),
}

/// A frame names the whole term that it came from, and its parts are read from there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub term: TermId,
    pub environment: Environment,
    pub waiting: Waiting,
}

/// What a frame waits for. The first is the paper's.
#[derive(Clone, Copy, Debug)]
pub(super) enum Waiting {
    /// `⟨frame Γ, y, e', κ⟩`: the value for `y` in `let y = f in e'`.
    Bound,
    /// The body of a `try`, or the scrutinee of a match that has handlers, or its exception.
    Scrutinee,
    /// The guard of an arm whose pattern has matched `subject`. The frame's environment has that
    /// pattern's bindings.
    Guard {
        arm: Arm,
        subject: Value,
    },
    /// The subject again, for this arm and those after it.
    Remaining(Arm),
    WhileTest,
    WhileBody,
    /// The body of a `for`. The frame's environment binds the index.
    ForBody {
        last: Value,
    },
    /// The last index of what is left of a `for`.
    ForLast {
        next: Value,
    },
}

impl Ncl {
    pub fn new(mode: Mode) -> Ncl {
        Ncl {
            focus: Focus::Return(Value::UNIT),
            stack: Stack::default(),
            code: Rc::new(NormalCode::new(mode)),
            bindings: vec![],
            operands: vec![],
        }
    }

    /// `γ(Γ, σ, a)`. The top-level definitions end every environment, unprinted.
    #[inline(always)]
    pub fn gamma(&self, atom: TermId, environment: Environment, store: &Store) -> Result<Value, Halt> {
        match self.code[atom] {
            Form::Variable(variable) => self.look(environment, variable, &store.heap).ok_or(Halt::Stuck),
            Form::Immediate(value) => Ok(value),
            Form::Global(variable) => Ok(store.global(variable)),
            Form::Literal(literal) => Ok(store.literals[literal.index()]),
            _ => Err(Halt::Stuck),
        }
    }

    /// `σ(Γ(x))`
    #[inline(always)]
    pub fn look(&self, environment: Environment, variable: VariableId, heap: &Heap) -> Option<Value> {
        self.code.shortcuts.look(environment, variable, heap)
    }

    /// `Γ[x := l]` and `σ[l := v]`, for a fresh `l`.
    #[inline(always)]
    pub fn bind(
        &self,
        environment: Environment,
        variable: VariableId,
        value: Value,
        heap: &mut Heap,
    ) -> Environment {
        let address = Value::integer(heap.fresh_location() as i64);
        self.code.shortcuts.bind(variable, [value, environment.0, address], heap)
    }
}

/// The address in the newest binding of an environment that is not empty.
pub(super) fn address(environment: Environment, heap: &Heap) -> u64 {
    heap.field(environment.0, 2).as_integer() as u64
}

#[inline(always)]
pub(super) fn closure(function: TermId, environment: Environment, heap: &mut Heap) -> Value {
    heap.allocate(Kind::Closure, function.0, &[environment.0])
}

/// The term and the environment of a closure. If the function has a name for itself, the newest
/// binding of that environment is the closure.
#[inline(always)]
pub(super) fn open_closure(value: Value, heap: &Heap) -> Option<(TermId, Environment)> {
    (heap.kind(value) == Some(Kind::Closure))
        .then(|| (TermId(heap.shape(value)), Environment(heap.field(value, 0))))
}

impl Frame {
    pub fn keep_alive(&mut self, collector: &mut Collector) {
        self.environment.keep_alive(collector);
        if let Waiting::Guard { subject, .. } = &mut self.waiting {
            collector.keep(subject);
        }
    }
}
