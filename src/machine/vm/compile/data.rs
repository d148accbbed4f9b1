//! Building, reading and changing data, `ref`s among it.

use super::facts::Access;
use super::{Compiler, Target};
use crate::machine::vm::instruction::Opcode;
use crate::machine::vm::sites::{Layer, List, Location};
use crate::runtime::{Heap, Kind, Value};
use crate::term::{Constant, ConstructorId, TermId};

impl Compiler<'_> {
    /// The low half of the header of what a constructor builds.
    pub(super) fn header(&self, constructor: ConstructorId) -> u32 {
        Heap::header(Kind::Block, constructor.0, 0, self.program[constructor].is_mutable()).0 as u32
    }

    pub(super) fn construct(
        &mut self,
        term: TermId,
        constructor: ConstructorId,
        fields: &[TermId],
        target: Target,
    ) {
        let header = self.header(constructor);
        if fields.len() < Opcode::BLOCKS.len() {
            let fields = self.operands(term, fields);
            self.block(header, &fields, target);
        } else {
            let first = self.range(term, fields);
            self.produce(Opcode::BlockOfRange, &[first, fields.len() as u32, 0, header], target);
        }
    }

    pub(super) fn block(&mut self, header: u32, fields: &[Location], target: Target) {
        let Some(&opcode) = Opcode::BLOCKS.get(fields.len()) else {
            let first = self.scope.free;
            for &field in fields {
                self.load(self.scope.free, field);
                self.reserve();
            }
            return self.produce(Opcode::BlockOfRange, &[first, fields.len() as u32, 0, header], target);
        };
        let mut registers = [0; Opcode::BLOCKS.len() - 1];
        for (register, &field) in registers.iter_mut().zip(fields) {
            *register = self.register(field);
        }
        let ([b, c, d, more @ ..], object) = (registers, self.destination(target));
        self.code.emit(opcode, &[object, b, c, d, header]);
        if fields.len() > 3 {
            self.code.emit(Opcode::Operands, &more);
        }
        self.deliver(Location::Register(object), target);
    }

    /// A list is built from its end, so an item that can wait until then takes no register.
    pub(super) fn list(&mut self, term: TermId, items: &[TermId], target: Target) {
        let (is_stable, mut evaluated) = (!self.assigns(term), List::default());
        let mut locations = vec![];
        for &item in items {
            if self.postponable(item, is_stable).is_some() {
                let location = self.location(item).unwrap_or(Location::Postponed(item));
                self.note(&mut evaluated, location);
                locations.push(location);
            } else {
                locations.push(self.child(term, &mut evaluated, item, is_stable));
            }
        }
        let (header, list) = (self.header(ConstructorId::CONS), self.reserve());
        let mut rest = Location::Constant(Constant::Constructor(ConstructorId::NIL));
        for (index, item) in locations.into_iter().enumerate().rev() {
            let target = if index == 0 { target } else { Target::Register(list) };
            self.scoped(|this| this.block(header, &[item, rest], target));
            rest = Location::Register(list);
        }
    }

    /// `{ r with ... }`
    pub(super) fn update(
        &mut self,
        term: TermId,
        constructor: ConstructorId,
        replaced: u64,
        operands: &[TermId],
        target: Target,
    ) {
        let operands = self.operands(term, operands);
        let (record, mut new) = (self.register(operands[0]), operands[1..].iter().copied());
        let fields: Vec<_> = (0..self.program[constructor].fields.len() as u32)
            .map(|index| {
                let is_replaced = replaced.checked_shr(index).is_some_and(|bits| bits & 1 == 1);
                is_replaced.then(|| new.next()).flatten().unwrap_or(Location::Field(record, index))
            })
            .collect();
        self.block(self.header(constructor), &fields, target);
    }

    pub(super) fn field(&mut self, term: TermId, index: u32, operands: &[TermId], target: Target) {
        let object = self.registers(term, operands)[0];
        self.deliver(Location::Field(object, index), target);
    }

    pub(super) fn set_field(&mut self, term: TermId, index: u32, operands: &[TermId], target: Target) {
        let registers = self.registers(term, operands);
        self.code.emit(Opcode::SetField, &[0, registers[0], index, registers[1]]);
        self.deliver_unit(target);
    }

    pub(super) fn access(&mut self, term: TermId, access: Access, operands: &[TermId], target: Target) {
        match (access, self.cell(operands[0])) {
            (Access::Read, None) => return self.field(term, 0, operands, target),
            (Access::Write, None) => return self.set_field(term, 0, operands, target),
            (Access::Add(amount), None) => {
                let cell = self.registers(term, operands)[0];
                self.code.emit_with(Opcode::AddToField, 0, cell, Value::integer(amount));
            }
            (Access::Read, Some(cell)) => return self.deliver(Location::Register(cell), target),
            (Access::Write, Some(cell)) => {
                let (mut evaluated, value) = (List::default(), operands[1]);
                self.note(&mut evaluated, Location::Postponed(operands[0]));
                self.inside(Layer::Within(term, evaluated), value, |this| {
                    this.term(value, Target::Register(cell))
                });
            }
            (Access::Add(amount), Some(cell)) => {
                self.code.emit_with(Opcode::AddConstant, cell, cell, Value::integer(amount));
            }
        }
        self.deliver_unit(target);
    }
}
