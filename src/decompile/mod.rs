//! From a machine state back to source code.
//!
//! A machine quotes its state as one core term ([`quote`]). From there on all machines are alike: the
//! term's temporaries are folded away ([`fold`]), and a [`writer`] turns it into surface syntax, in one
//! of two manners. [`program`] gives a complete program that goes on as the machine would;
//! [`reading`] gives what the user wrote, with the next redex marked.

mod cells;
mod components;
mod container;
mod dependencies;
mod detail;
mod explain;
mod facts;
mod focusing;
mod fold;
mod handlers;
mod idioms;
mod library;
mod loops;
mod matching;
mod names;
mod program;
mod quote;
mod reach;
mod reading;
mod redex;
mod retype;
mod state;
mod view;
mod writer;

pub(crate) use cells::CellNames;
pub(crate) use components::Components;
pub(crate) use container::{Container, Items, container};
pub(crate) use detail::{Detail, Presentation};
pub(crate) use explain::ExplanationPart;
pub(crate) use facts::Facts;
pub(crate) use focusing::Movement;
pub(crate) use handlers::Fiber;
pub(crate) use library::{library_spellings, own_spellings};
pub(crate) use loops::LoopPosition;
pub(crate) use program::{Decompiled, Progress, decompile};
pub(crate) use quote::{Callable, Lookup, Quote, ReadBack};
pub(crate) use reach::Reach;
pub(crate) use reading::{Quoted, Reading, Source};
pub(crate) use redex::{Redex, Reduction};
pub(crate) use state::Snapshot;
pub(crate) use view::{Layout, SourceView, Step};
