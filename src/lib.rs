//! Landin runs OCaml on five abstract machines and shows every step.

mod analysis;
mod decompile;
mod driver;
mod elaborate;
mod fuzz;
mod grade;
mod machine;
mod normalize;
mod render;
mod runtime;
mod source;
mod syntax;
mod term;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
pub use cli::command_line;
