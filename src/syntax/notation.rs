//! The five ways to write a program.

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
