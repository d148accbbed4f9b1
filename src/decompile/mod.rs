//! From a machine state back to source code.

mod quote;

pub(crate) use quote::{Callable, Lookup, Quote, ReadBack};
