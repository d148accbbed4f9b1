//! Surface syntax: the tree, the parsers of the five notations, and the printer that writes it back.

mod notation;
pub(crate) mod tree;

pub(crate) use notation::Notation;
