//! The tests that use Landin from outside, as its users do.

mod commands;
mod golden;
mod grading;
mod html;
mod library;
mod limits;
mod normal_forms;
mod programs;
mod stepping;
mod support;
mod toplevel;
mod typing;
