//! Terms in normal form, sorted into the grammar that the paper's rules imply.
//!
//! ```text
//! atoms         a ::= () | n | true | false | x
//! computations  f ::= λx. e | a a | ref a | !a | a := a
//! expressions   e ::= a | let x = a in e | let x = f in e | if a then e else e
//! ```

use crate::machine::shortcuts::Shortcuts;
use crate::machine::{Mode, Unsupported};
use crate::normalize::{Dialect, Normalizer};
use crate::runtime::{Value, primitives};
use crate::term::{Constant, ConstructorId, LiteralId, Operator, Phrase, Program, Term, TermId, VariableId};

#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    /// A constant that takes no room in the heap.
    Immediate(Value),
    Literal(LiteralId),
    Variable(VariableId),
    Global(VariableId),
    /// `let variable = bound in body`, where `bound` is an atom.
    LetValue {
        variable: VariableId,
        bound: TermId,
        body: TermId,
    },
    LetCompute {
        variable: VariableId,
        bound: TermId,
        body: TermId,
    },
    If {
        test: TermId,
        yes: TermId,
        no: TermId,
    },
    /// `name` is the variable that it is bound to, the `η` of its closures.
    Lambda {
        name: VariableId,
        parameter: VariableId,
        body: TermId,
        is_recursive: bool,
    },
    /// A call `is_tail` if its `let` does nothing but give the result.
    Call {
        function: TermId,
        argument: TermId,
        is_tail: bool,
    },
    Ref(TermId),
    Deref(TermId),
    Assign(TermId, TermId),
    /// Not in the paper: the core term says what it is.
    Extension,
}

/// The phrases compiled so far. Indexed by a term in normal form, it gives that term's form.
#[derive(Clone, Debug)]
pub(super) struct NormalCode {
    forms: Vec<Form>,
    pub normalizer: Normalizer,
    pub shortcuts: Shortcuts,
    mode: Mode,
}

impl std::ops::Index<TermId> for NormalCode {
    type Output = Form;

    #[inline(always)]
    fn index(&self, term: TermId) -> &Form {
        &self.forms[term.index()]
    }
}

impl NormalCode {
    pub fn new(mode: Mode) -> NormalCode {
        let normalizer = Normalizer::new(Dialect { is_paper: mode == Mode::Paper, is_system_f: false });
        NormalCode { forms: vec![], normalizer, shortcuts: Shortcuts::default(), mode }
    }

    pub fn translate(&mut self, phrase: Phrase, program: &mut Program) -> Result<TermId, Unsupported> {
        let root = self.normalizer.normalize(phrase, program);
        self.shortcuts.measure(root, program);
        self.forms.resize(program.terms.count(), Form::Extension);
        for term in program.terms.descendants(root) {
            // A `let` has sorted what it binds already.
            if matches!(self[term], Form::Extension) {
                self.forms[term.index()] = classify(term, program);
            }
            self.sort_bound_terms(term, program);
            if self.mode == Mode::Paper && !self.is_in_paper(term) {
                return Err(Unsupported::term(term, program));
            }
        }
        Ok(root)
    }

    /// Sorts the terms whose form depends on the binding that they stand in.
    fn sort_bound_terms(&mut self, term: TermId, program: &Program) {
        match &program[term] {
            &Term::Let { variable, bound, body } => {
                let is_tail = self.normalizer.is_tail(variable, body, program);
                self.sort_bound(variable, bound, is_tail, program);
            }
            Term::LetRec { bindings, .. } => {
                bindings
                    .iter()
                    .for_each(|&(variable, bound)| self.sort_bound(variable, bound, false, program));
            }
            _ => {}
        }
    }

    fn sort_bound(&mut self, name: VariableId, bound: TermId, is_tail: bool, program: &Program) {
        self.forms[bound.index()] = match classify(bound, program) {
            Form::Call { function, argument, .. } => Form::Call { function, argument, is_tail },
            Form::Lambda { parameter, body, is_recursive: false, .. } => {
                Form::Lambda { name, parameter, body, is_recursive: false }
            }
            form => form,
        };
    }

    fn is_in_paper(&self, term: TermId) -> bool {
        match self[term] {
            Form::Immediate(value) => {
                value.is_integer() || [Value::UNIT, Value::TRUE, Value::FALSE].contains(&value)
            }
            Form::Lambda { is_recursive, .. } => !is_recursive,
            Form::Literal(_) | Form::Extension => false,
            _ => true,
        }
    }
}

fn classify(term: TermId, program: &Program) -> Form {
    match program[term] {
        Term::Constant(Constant::Integer(number)) => Form::Immediate(Value::integer(number)),
        Term::Constant(Constant::Character(byte)) => Form::Immediate(Value::character(byte)),
        Term::Constant(Constant::Constructor(constructor)) => Form::Immediate(Value::constant(constructor)),
        Term::Constant(Constant::Literal(literal)) => Form::Literal(literal),
        Term::Variable(variable) => Form::Variable(variable),
        Term::Global(variable) => Form::Global(variable),
        Term::Let { variable, bound, body } => match program[bound] {
            Term::Constant(_) | Term::Variable(_) | Term::Global(_) => {
                Form::LetValue { variable, bound, body }
            }
            _ => Form::LetCompute { variable, bound, body },
        },
        Term::If { condition, yes, no, .. } => Form::If { test: condition, yes, no },
        Term::Function { itself, parameter, body, .. } => Form::Lambda {
            name: itself.unwrap_or(parameter),
            parameter,
            body,
            is_recursive: itself.is_some(),
        },
        Term::Apply { function, argument, .. } => Form::Call { function, argument, is_tail: false },
        Term::Operation { operator, ref operands } => match (cell_operator(operator), &operands[..]) {
            ("ref", &[contents]) => Form::Ref(contents),
            ("!", &[cell]) => Form::Deref(cell),
            (":=", &[cell, contents]) => Form::Assign(cell, contents),
            _ => Form::Extension,
        },
        _ => Form::Extension,
    }
}

/// The name of an operator, where `r.contents` is `!r` and so on.
fn cell_operator(operator: Operator) -> &'static str {
    match operator {
        Operator::Primitive(primitive) => primitives::row(primitive).name,
        Operator::Field(ConstructorId::REFERENCE, _) => "!",
        Operator::SetField(ConstructorId::REFERENCE, _) => ":=",
        _ => "",
    }
}
