//! OCaml's table of precedences, which the parser and the printer share.

/// How tightly a form of expression binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Sequence,
    Assignment,
    Tuple,
    Or,
    And,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Power,
    Negation,
    Application,
    /// `r.x`, `a.(i)`: the loosest form that can be an argument.
    Access,
    Atom,
}

impl Level {
    /// The level of a binary operator, which its first characters decide.
    pub fn of_operator(name: &str) -> Option<Level> {
        Some(match name.as_bytes() {
            b":=" => Level::Assignment,
            b"||" | b"or" => Level::Or,
            b"&&" | b"&" => Level::And,
            b"::" => Level::Cons,
            b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => Level::Power,
            b"mod" | b"land" | b"lor" | b"lxor" | [b'*' | b'/' | b'%', ..] => Level::Product,
            b"!=" | [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => Level::Comparison,
            [b'@' | b'^', ..] => Level::Concatenation,
            [b'+' | b'-', ..] => Level::Sum,
            _ => return None,
        })
    }

    pub fn groups_to_the_left(self) -> bool {
        matches!(self, Level::Comparison | Level::Sum | Level::Product)
    }

    pub fn tighter(self) -> Level {
        match self {
            Level::Sequence => Level::Assignment,
            Level::Assignment => Level::Tuple,
            Level::Tuple => Level::Or,
            Level::Or => Level::And,
            Level::And => Level::Comparison,
            Level::Comparison => Level::Concatenation,
            Level::Concatenation => Level::Cons,
            Level::Cons => Level::Sum,
            Level::Sum => Level::Product,
            Level::Product => Level::Power,
            Level::Power => Level::Negation,
            Level::Negation => Level::Application,
            Level::Application => Level::Access,
            Level::Access | Level::Atom => Level::Atom,
        }
    }
}
