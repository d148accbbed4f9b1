//! Running programs. Every command and screen goes through here, and knows no machine by name.

mod check;
mod checkpoints;
pub(crate) mod fault;
mod frontend;
pub(crate) mod navigator;
mod page;
mod run;
mod schedule;
mod statistics;
pub(crate) mod stepper;
mod timeline;
mod toplevel;
mod tracer;
mod trail;

pub(crate) use frontend::Frontend;
pub(crate) use run::{Ending, NEXT_PHRASE, Run, Settings};
pub(crate) use statistics::Statistics;
pub(crate) use timeline::Timeline;
pub(crate) use toplevel::{Grouping, Toplevel, Transfer};
pub(crate) use tracer::Tracer;
pub(crate) use trail::Trail;
