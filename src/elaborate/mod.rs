//! elaborate

mod format_literal;
