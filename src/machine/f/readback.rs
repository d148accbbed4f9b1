//! Reading a state back: casts and seals are dropped, environments become substitutions, and each
//! frame becomes the statement that it came from, with a hole. Temporaries fold away on the way, and
//! so do the `Λ`s and instantiations that the user did not write.

use super::grammar::{Form, Identity};
use super::state::{F, Focus, Frame, Waiting};
use super::values::Closure;
use crate::decompile::{Callable, Quote, ReadBack};
use crate::normalize::Folder;
use crate::runtime::Value;
use crate::term::{Term, TermId};

impl ReadBack for F {
    fn read_back(&self, quote: &mut Quote) -> TermId {
        let folder = &mut Folder::new(&self.code.normalizer, quote);
        let focus = self.read_focus(folder);
        self.stack[folder.quote.frames_left_out..]
            .iter()
            .rfold(focus, |hole, &frame| self.plug(frame, hole, folder))
    }

    fn read_function(&self, function: Value, quote: &mut Quote) -> Callable {
        let heap = &quote.store.heap;
        let Some(Closure { term, rho, .. }) = Closure::open(function, heap) else {
            return Callable { term: quote.value(Value::UNIT), arguments: vec![] };
        };
        Folder::new(&self.code.normalizer, quote).closure(term, &|variable| self.look(variable, rho, heap))
    }
}

impl F {
    fn read_focus(&self, folder: &mut Folder) -> TermId {
        let heap = &folder.quote.store.heap;
        let lookup = &|variable| self.look(variable, self.rho, heap);
        match self.focus {
            Focus::Statement(term) => match self.code[term] {
                // An instance of a polymorphic function is that function still.
                Form::Lambda { identity: Identity::Inherited, .. }
                | Form::TypeLambda { identity: Identity::Inherited, .. } => {
                    folder.quote.value(self.instantiated)
                }
                _ => folder.close(term, lookup),
            },
            Focus::Return { value, .. } => folder.quote.value(value),
            Focus::Raise(exception) => folder.quote.raising(exception),
            Focus::Cases { term, arm, subject } => {
                let subject =
                    if arm.is_handler { folder.quote.raising(subject) } else { folder.quote.value(subject) };
                folder.remaining_cases(term, arm, subject, lookup)
            }
            Focus::Loop { term, index, last } => {
                let bounds = [index, last].map(|bound| folder.quote.value(bound));
                folder.close_around(term, &bounds, lookup)
            }
        }
    }

    fn plug(&self, Frame { term, rho, waiting, .. }: Frame, hole: TermId, folder: &mut Folder) -> TermId {
        let (program, heap) = (folder.quote.program, &folder.quote.store.heap);
        let lookup = &|variable| self.look(variable, rho, heap);
        match (waiting, &program[term]) {
            (Waiting::Guard { arm, subject }, _) => folder.guard(term, arm, subject, hole, lookup),
            (Waiting::WhileTest, _) => {
                let whole = folder.close(term, lookup);
                folder.quote.while_test(hole, whole)
            }
            (Waiting::WhileBody, _) => {
                let whole = folder.close(term, lookup);
                folder.quote.loop_body(hole, whole)
            }
            (Waiting::ForBody { last }, &Term::For { upwards, .. }) => {
                let Some((_, index, outside)) = rho.split(heap) else { return hole };
                let bounds =
                    Value::remaining_bounds(index, last, upwards).map(|bound| folder.quote.value(bound));
                let rest = folder.close_around(term, &bounds, &|variable| self.look(variable, outside, heap));
                folder.quote.loop_body(hole, rest)
            }
            _ => folder.close_around(term, &[hole], lookup),
        }
    }
}
