//! Running programs. Every command and screen goes through here, and knows no machine by name.

mod check;
mod run;
mod schedule;

pub(crate) use check::IllTyped;
pub(crate) use run::{Ending, NEXT_PHRASE, Run, Settings};
