//! Float arithmetic. Inside one expression floats stay unboxed, in the accumulator or saved beside
//! it. None is unboxed at a safe point, so neither the collector nor read-back ever meets one.

use super::Compiler;
use crate::machine::vm::instruction::Opcode::{self, *};
use crate::machine::vm::instruction::SAVED_FLOATS;
use crate::machine::vm::sites::{Layer, List};
use crate::runtime::primitives;
use crate::source::deep;
use crate::term::{Operator, Term, TermId};

/// The most terms that are searched for a use of the accumulator.
const MAX_SEARCHED: usize = 12;

#[derive(Clone, Copy)]
enum Arithmetic {
    /// By where the operands are: box and box, accumulator and box, box and accumulator, saved and
    /// accumulator.
    Binary([Opcode; 4]),
    Unary(Opcode),
    OfInteger,
}

fn arithmetic(operator: Operator) -> Option<Arithmetic> {
    let Operator::Primitive(primitive) = operator else { return None };
    Some(match primitives::row(primitive).name {
        "+." => Arithmetic::Binary([AddBB, AddAB, AddBA, AddSA]),
        "-." => Arithmetic::Binary([SubtractBB, SubtractAB, SubtractBA, SubtractSA]),
        "*." => Arithmetic::Binary([MultiplyBB, MultiplyAB, MultiplyBA, MultiplySA]),
        "/." => Arithmetic::Binary([DivideBB, DivideAB, DivideBA, DivideSA]),
        "~-." => Arithmetic::Unary(Negate),
        "abs_float" => Arithmetic::Unary(Magnitude),
        "sqrt" => Arithmetic::Unary(SquareRoot),
        "float" | "float_of_int" => Arithmetic::OfInteger,
        _ => return None,
    })
}

impl<'a> Compiler<'a> {
    fn float_operation(&self, term: TermId) -> Option<(Arithmetic, &'a [TermId])> {
        let Term::Operation { operator, operands } = &self.program[term] else { return None };
        Some((arithmetic(*operator)?, operands))
    }

    pub(super) fn is_float_operation(&self, term: TermId) -> bool {
        self.float_operation(term).is_some()
    }

    /// Whether a term can be evaluated while a float waits in the accumulator.
    pub(super) fn spares_accumulator(&self, term: TermId) -> bool {
        let mut terms = self.program.terms.descendants(term);
        let is_quiet = terms.by_ref().take(MAX_SEARCHED).all(|term| match self.program[term] {
            Term::Constant(_) | Term::Variable(_) | Term::Global(_) => true,
            Term::Operation { operator: Operator::Field(..), .. } => true,
            Term::Operation { operator: Operator::Primitive(primitive), .. } => {
                matches!(primitives::row(primitive).name, "!" | "Array.get" | "+" | "-" | "*")
            }
            _ => false,
        });
        is_quiet && terms.next().is_none()
    }

    /// Evaluates a term into the accumulator.
    pub(super) fn float(&mut self, term: TermId) {
        let scope = self.scope;
        deep(|| match self.float_operation(term) {
            Some((Arithmetic::Binary(opcodes), operands)) => self.binary(term, opcodes, operands),
            Some((Arithmetic::Unary(opcode), operands)) => {
                self.first_float(term, operands[0]);
                self.code.emit(opcode, &[]);
            }
            Some((Arithmetic::OfInteger, operands)) => {
                let integer = self.registers(term, operands)[0];
                self.code.emit(FloatOfInteger, &[0, integer]);
            }
            None => {
                let location = self.operand(term, true);
                let boxed = self.register(location);
                self.code.emit(Unbox, &[0, boxed]);
            }
        });
        self.scope = scope;
    }

    pub(super) fn first_float(&mut self, parent: TermId, child: TermId) {
        self.later_float(parent, List::default(), child);
    }

    pub(super) fn later_float(&mut self, parent: TermId, evaluated: List, child: TermId) {
        self.inside(Layer::Within(parent, evaluated), child, |this| this.float(child));
    }

    fn binary(&mut self, term: TermId, opcodes: [Opcode; 4], operands: &[TermId]) {
        let [box_box, accumulator_box, box_accumulator, saved_accumulator] = opcodes;
        let (left, right, slot) = (operands[0], operands[1], self.saved_floats);
        let is_left_unboxed = self.is_float_operation(left);
        if is_left_unboxed && self.spares_accumulator(right) {
            self.first_float(term, left);
            let location = self.operand(right, true);
            let right = self.register(location);
            self.code.emit(accumulator_box, &[0, 0, right]);
        } else if is_left_unboxed && !self.pauses(right) && (slot as usize) < SAVED_FLOATS {
            self.first_float(term, left);
            self.code.emit(Save, &[slot]);
            self.saved_floats += 1;
            self.float(right);
            self.saved_floats -= 1;
            self.code.emit(saved_accumulator, &[0, slot]);
        } else if self.is_float_operation(right) {
            let mut evaluated = List::default();
            let location = self.child(term, &mut evaluated, left, !self.assigns(right));
            self.later_float(term, evaluated, right);
            let left = self.register(location);
            self.code.emit(box_accumulator, &[0, left]);
        } else {
            let registers = self.registers(term, operands);
            self.code.emit(box_box, &[0, registers[0], registers[1]]);
        }
    }
}
