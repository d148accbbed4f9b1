//! The five ways to write a program.

use super::tree::Builtin;

/// The language that a program is written in: OCaml, or the notation of one of the papers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// OCaml, in `.ml` files.
    #[default]
    OCaml,
    /// The C-machine's MinML, in `.minml` files.
    MinMl,
    /// The CEKv machine's TFun, in `.tfun` files.
    TFun,
    /// The Normalized Core Language, in `.ncl` files: OCaml with `λx. e`.
    Ncl,
    /// The F Machine's System F, in `.sysf` files.
    SystemF,
}

impl Notation {
    pub(crate) const ALL: [Notation; 5] =
        [Notation::OCaml, Notation::MinMl, Notation::TFun, Notation::Ncl, Notation::SystemF];

    /// The extension of its files, without the dot.
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Notation::OCaml => "ml",
            Notation::MinMl => "minml",
            Notation::TFun => "tfun",
            Notation::Ncl => "ncl",
            Notation::SystemF => "sysf",
        }
    }

    /// The notation with this extension, in capitals or not.
    pub(crate) fn from_extension(extension: &str) -> Option<Notation> {
        Notation::ALL.into_iter().find(|notation| notation.extension().eq_ignore_ascii_case(extension))
    }

    /// The notation that a file's name announces.
    pub(crate) fn of_file(name: &str) -> Option<Notation> {
        Notation::from_extension(name.rsplit_once('.')?.1)
    }
}

/// TFun's constructors, each with what it takes.
pub(super) const TFUN_CONSTRUCTORS: [(&str, &str); 12] = [
    ("Num", "n"),
    ("Bool", "b"),
    ("Var", "x"),
    ("Prim", "p"),
    ("Fun", "x, t, e"),
    ("Rec", "f, t1, t2, x, e"),
    ("App", "e1, e2"),
    ("Let", "x, e1, e2"),
    ("If", "e1, e2, e3"),
    ("Pair", "e1, e2"),
    ("Fst", "e"),
    ("Snd", "e"),
];

/// TFun's primitives. Of two names for one, the first is printed.
pub(super) const TFUN_PRIMITIVES: [(&str, Builtin); 14] = [
    ("Plus", Builtin::Plus),
    ("Minus", Builtin::Minus),
    ("Times", Builtin::Times),
    ("Div", Builtin::Divide),
    ("Mod", Builtin::Modulo),
    ("Eq", Builtin::Equal),
    ("NotEq", Builtin::NotEqual),
    ("Less", Builtin::Less),
    ("LessEq", Builtin::LessOrEqual),
    ("Greater", Builtin::Greater),
    ("GreaterEq", Builtin::GreaterOrEqual),
    ("Neq", Builtin::NotEqual),
    ("Leq", Builtin::LessOrEqual),
    ("Geq", Builtin::GreaterOrEqual),
];
