//! The debugged program's standard input: a file, or lines that the user is asked for.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use super::keys::{Typing, type_into};
use super::layout;
use super::terminal::{Terminal, is_control};
use crate::runtime::Input;

#[derive(Default)]
struct Given {
    bytes: Vec<u8>,
    /// Where to ask for more, until the input has ended.
    terminal: Option<Rc<RefCell<Terminal>>>,
    is_refused: bool,
}

/// A clone reads the same input, so that no line is asked for twice.
#[derive(Clone)]
pub(super) struct ProgramInput {
    given: Rc<RefCell<Given>>,
    position: usize,
}

impl ProgramInput {
    pub fn new(bytes: Vec<u8>) -> ProgramInput {
        ProgramInput { given: Rc::new(RefCell::new(Given { bytes, ..Given::default() })), position: 0 }
    }

    pub fn ask_on(&self, terminal: Rc<RefCell<Terminal>>) {
        self.given.borrow_mut().terminal = Some(terminal);
    }

    /// Whether the user has declined to give a line. The run that wanted it has then seen an end
    /// of input that is none, and must be replaced.
    pub fn take_refusal(&self) -> bool {
        std::mem::take(&mut self.given.borrow_mut().is_refused)
    }
}

impl Input for ProgramInput {
    fn read(&mut self, waiting: &mut Vec<u8>) -> Vec<u8> {
        let given = &mut *self.given.borrow_mut();
        if self.position == given.bytes.len()
            && !given.is_refused
            && let Some(terminal) = given.terminal.clone()
        {
            let prompt = waiting.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            match ask(&mut terminal.borrow_mut(), &String::from_utf8_lossy(prompt)) {
                Ok(Answer::Line(line)) => given.bytes.extend(line.bytes().chain(*b"\n")),
                Ok(Answer::End) => given.terminal = None,
                Ok(Answer::Refusal) | Err(_) => given.is_refused = true,
            }
        }
        given.bytes[std::mem::replace(&mut self.position, given.bytes.len())..].into()
    }
}

enum Answer {
    Line(String),
    End,
    Refusal,
}

fn ask(terminal: &mut Terminal, prompt: &str) -> io::Result<Answer> {
    let (behind, mut line) = (terminal.shown.clone(), String::new());
    loop {
        terminal.draw(|frame| layout::draw_request(frame, &behind, prompt, &line))?;
        match terminal.key()? {
            Some(key) if is_control(key, 'd') && line.is_empty() => return Ok(Answer::End),
            Some(key) => match type_into(&mut line, key) {
                Typing::GoesOn => {}
                Typing::Entered => return Ok(Answer::Line(line)),
                Typing::Cancelled => return Ok(Answer::Refusal),
            },
            None => {}
        }
    }
}
