//! How a machine states its typing rules to the engine. It says once what each closure and frame is
//! made of; checking, explaining a failure and deriving all read that.

use super::principal::Expected;
use super::{TypingRule, catalogue};
use crate::machine::environment::Environment;
use crate::machine::view::{Spelling, TypeStyle, ViewId, Viewer};
use crate::runtime::{Heap, Kind, Value};
use crate::term::{Program, TermId, TypeId};

/// A closure, a frame or the focus of a state, as the premises of its typing rule. The types are
/// annotations, and one choice of their variables must satisfy all the premises.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub rule: &'static TypingRule,
    /// `⊢ E : Γ`
    pub environment: Option<Environment>,
    /// `Γ ⊢ e : t`, for this term or for what is left of it.
    pub code: Option<TermId>,
    /// Whether the newest binding of the environment is the code's name for itself.
    pub binds_itself: bool,
    pub held: Held,
    /// The type of a frame's hole.
    pub input: Expected,
    /// The type of the closure or the focus, or of what the frame gives.
    pub output: TypeId,
}

/// The values that a piece holds outside its environment.
#[derive(Clone, Copy)]
pub(crate) enum Held {
    Nothing,
    /// `⊢ v : t`
    Value(Value, TypeId),
    /// The values of a term's first children: a linked list, newest first, whose shape is its length.
    Operands(Value, TermId),
}

impl Piece {
    /// A piece that has the type of `term`, and as yet no premises.
    #[inline]
    pub fn like(rule: &'static TypingRule, term: TermId, program: &Program) -> Piece {
        let (input, output) = (Expected::Type(TypeId::UNIT), program.terms.type_of(term));
        Piece { rule, environment: None, code: None, binds_itself: false, held: Held::Nothing, input, output }
    }

    /// With the premises `Γ ⊢ code : t` and `⊢ environment : Γ`.
    #[inline]
    pub fn running(self, code: TermId, environment: Environment) -> Piece {
        Piece { environment: Some(environment), code: Some(code), ..self }
    }

    #[inline]
    pub fn holding(self, held: Held) -> Piece {
        Piece { held, ..self }
    }

    #[inline]
    pub fn taking(self, input: TypeId) -> Piece {
        Piece { input: Expected::Type(input), ..self }
    }

    /// A frame whose hole is for the value of this variable.
    #[inline]
    pub fn binding(self, variable: crate::term::VariableId) -> Piece {
        Piece { input: Expected::Binding(variable), ..self }
    }
}

/// A machine's names for the rules that all have, and its way of writing judgements.
pub(crate) struct Notation {
    pub types: &'static TypeStyle,
    pub empty_environment: &'static TypingRule,
    pub binding: &'static TypingRule,
    pub empty_stack: &'static TypingRule,
    pub push: &'static TypingRule,
    /// Whether environments, and so contexts, are written with the newest binding last.
    pub is_oldest_first: bool,
    /// These two have a `{}` for the subject, its input type and its output type.
    pub frame: &'static str,
    pub stack: &'static str,
    /// This has a `{}` for the state and its type.
    pub state: &'static str,
}

/// The rules for a machine's values, environments and code.
pub(crate) trait Rules: Spelling + Sized {
    const NOTATION: Notation;

    /// The rule for a function, or `None` if the value is none.
    fn function(&self, value: Value, program: &Program, heap: &Heap) -> Option<Piece>;

    /// The rule for any other value.
    fn data_rule(&self, value: Value, heap: &Heap) -> &'static TypingRule {
        shared_data_rule(value, heap)
    }

    /// The terms of which `term` is made, as the machine sees it.
    fn subterms(&self, term: TermId, program: &Program) -> Vec<TermId> {
        program[term].children()
    }

    /// The rule for a term, as the machine sees it.
    fn term_rule(&self, term: TermId, program: &Program) -> &'static TypingRule {
        super::terms::rule_of(&program[term])
    }

    fn view_term(&self, term: TermId, viewer: &mut Viewer) -> ViewId;

    fn view_environment(&self, environment: Environment, viewer: &mut Viewer) -> ViewId;
}

/// The rules for a stack of frames.
pub(crate) trait Frames: Rules {
    type Frame: Copy;

    /// The rule for a frame. If the frame is not of that rule's form, the rule is the error.
    fn frame_rule(
        &self,
        frame: Self::Frame,
        program: &Program,
        heap: &Heap,
    ) -> Result<Piece, &'static TypingRule>;

    /// The code that waits in a frame, for a derivation to show.
    fn waiting(&self, frame: Self::Frame, program: &Program, heap: &Heap) -> Vec<TermId>;

    fn view_frame(&self, frame: Self::Frame, viewer: &mut Viewer) -> ViewId;

    fn view_stack(&self, frames: &[Self::Frame], viewer: &mut Viewer) -> ViewId;
}

pub(crate) fn shared_data_rule(value: Value, heap: &Heap) -> &'static TypingRule {
    match heap.kind(value) {
        Some(Kind::Block) if heap.location(value).is_some() => &catalogue::CELL,
        Some(Kind::Block) => &catalogue::DATA,
        _ => &catalogue::SCALAR,
    }
}
