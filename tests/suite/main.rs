//! The tests that use Landin from outside, as its users do.

mod commands;
mod golden;
mod library;
mod grading;
mod limits;
mod normal_forms;
mod programs;
mod support;
mod typing;
