//! Comparisons, which are jumps, chosen by the type of their operands.

use super::assembler::Label;
use super::operands::immediate;
use super::{Compiler, Target};
use crate::machine::vm::instruction::{Opcode, outcome};
use crate::machine::vm::sites::{List, Location};
use crate::term::{Constant, TermId, TypeId};

use outcome::{ANY, EQUAL, GREATER, LESS, UNORDERED};

const ORDERED: u32 = ANY & !UNORDERED;
const UNEQUAL: u32 = LESS | GREATER;
const AT_MOST: u32 = LESS | EQUAL;
const AT_LEAST: u32 = GREATER | EQUAL;

/// The outcomes for which a comparison is true.
fn outcomes_of(comparison: &str) -> u32 {
    match comparison {
        "=" | "==" => EQUAL,
        "<" => LESS,
        "<=" => AT_MOST,
        ">" => GREATER,
        ">=" => AT_LEAST,
        _ => ANY & !EQUAL,
    }
}

/// The same relation with its operands swapped.
fn mirrored(outcomes: u32) -> u32 {
    outcomes & (EQUAL | UNORDERED) | (outcomes & LESS) << 2 | (outcomes & GREATER) >> 2
}

impl Compiler<'_> {
    /// A comparison, or `not`.
    pub(super) fn predicate(&mut self, term: TermId, name: &str, operands: &[TermId], target: Target) {
        if let Target::Test(when, label) = target {
            return match name {
                "not" => self.first_child(term, operands[0], Target::Test(!when, label)),
                _ => self.comparison(term, name, operands, when, label),
            };
        }
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.scoped(|this| this.predicate(term, name, operands, Target::Test(false, otherwise)));
        self.deliver(Location::Constant(Constant::boolean(true)), target);
        self.code.jump(end);
        self.code.place(otherwise);
        self.deliver(Location::Constant(Constant::boolean(false)), target);
        self.code.place(end);
    }

    fn comparison(&mut self, term: TermId, name: &str, operands: &[TermId], when: bool, label: Label) {
        let outcomes = if when { outcomes_of(name) } else { ANY & !outcomes_of(name) };
        let (ty, is_physical) = (self.program.terms.type_of(operands[0]), matches!(name, "==" | "!="));
        if ty == TypeId::FLOAT && !is_physical {
            return self.float_comparison(term, [operands[0], operands[1]], outcomes, label);
        }
        let locations = self.operands(term, operands);
        let (left, right) = (locations[0], locations[1]);
        let is_equality = matches!(outcomes & ORDERED, EQUAL | UNEQUAL);
        let has_constant = immediate(left).or(immediate(right)).is_some();
        if is_physical
            || matches!(ty, TypeId::INT | TypeId::CHAR | TypeId::BOOL)
            || is_equality && has_constant
        {
            return self.word_comparison(left, right, outcomes & ORDERED, label);
        }
        let (left, right) = (self.register(left), self.register(right));
        let opcode = if is_equality { Opcode::IfEqual } else { Opcode::IfOrdered };
        self.code.emit(opcode, &[left, label.0, right, outcomes]);
    }

    fn word_comparison(&mut self, left: Location, right: Location, outcomes: u32, label: Label) {
        if immediate(left).is_some() && immediate(right).is_none() {
            return self.word_comparison(right, left, mirrored(outcomes), label);
        }
        let left = self.register(left);
        if let Some(word) = immediate(right) {
            let opcode = match outcomes {
                EQUAL => Opcode::IfIs,
                UNEQUAL => Opcode::IfIsNot,
                LESS => Opcode::IfBelow,
                AT_MOST => Opcode::IfUpTo,
                GREATER => Opcode::IfAbove,
                _ => Opcode::IfFrom,
            };
            return self.code.emit_with(opcode, left, label.0, word);
        }
        let right = self.register(right);
        let (opcode, first, second) = match outcomes {
            EQUAL => (Opcode::IfSame, left, right),
            UNEQUAL => (Opcode::IfDifferent, left, right),
            LESS => (Opcode::IfLess, left, right),
            AT_MOST => (Opcode::IfAtMost, left, right),
            GREATER => (Opcode::IfLess, right, left),
            _ => (Opcode::IfAtMost, right, left),
        };
        self.code.emit(opcode, &[first, label.0, second]);
    }

    /// One operand goes to the accumulator, and the other stays in its box.
    fn float_comparison(&mut self, term: TermId, [left, right]: [TermId; 2], outcomes: u32, label: Label) {
        let (boxed, outcomes) = if self.spares_accumulator(right) {
            self.first_float(term, left);
            (self.operand(right, true), outcomes)
        } else {
            let mut evaluated = List::default();
            let boxed = self.child(term, &mut evaluated, left, !self.assigns(right));
            self.later_float(term, evaluated, right);
            (boxed, mirrored(outcomes))
        };
        let boxed = self.register(boxed);
        self.code.emit(Opcode::IfFloat, &[0, label.0, boxed, outcomes]);
    }
}
