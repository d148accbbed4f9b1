//! The toplevel's lines: edited on a terminal, with history and completion, or read from a pipe.

use std::cell::RefCell;
use std::io::{BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::phrase::{self, DIRECTIVES};
use crate::elaborate::Elaborator;
use crate::machine;
use crate::runtime::Input;
use crate::source::{MAX_SOURCE_BYTES, harmless};

const HISTORY_LENGTH: usize = 1000;

/// Standard input, which the toplevel and the program that it runs take lines from in turn.
#[derive(Clone)]
pub(super) struct Keyboard {
    /// `None` in a pipe.
    editor: Option<Rc<RefCell<Editor<Assistant, FileHistory>>>>,
    interruption: Arc<AtomicBool>,
}

impl Keyboard {
    /// From now on Ctrl-C does not end the process.
    pub fn new() -> Keyboard {
        let interruption = Arc::default();
        // Without the handler the toplevel still works, and Ctrl-C ends it.
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&interruption));
        let is_terminal = std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
        let editor = is_terminal.then(|| editor().ok()).flatten();
        Keyboard { editor: editor.map(|editor| Rc::new(RefCell::new(editor))), interruption }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    /// Whether Ctrl-C has been pressed since [`Keyboard::resume`].
    pub fn is_interrupted(&self) -> bool {
        self.interruption.load(Ordering::Relaxed)
    }

    pub fn resume(&self) {
        self.interruption.store(false, Ordering::Relaxed);
    }

    /// One line of a pipe, or whole phrases from a terminal. `None` at the end.
    pub fn lines(&self, names: &Elaborator) -> Option<Vec<u8>> {
        let Some(editor) = &self.editor else { return Some(piped_line()).filter(|line| !line.is_empty()) };
        let mut editor = editor.borrow_mut();
        editor.set_helper(Some(Assistant(names.clone())));
        let lines = editor.readline("# ");
        editor.set_helper(None);
        match lines {
            Ok(lines) => {
                // History is a comfort: the session goes on without its file.
                let _ = editor.add_history_entry(lines.trim());
                let _ = history_file().map(|file| editor.append_history(&file));
                Some((lines + "\n").into())
            }
            Err(ReadlineError::Interrupted) => Some(vec![]),
            Err(_) => None,
        }
    }
}

impl Input for Keyboard {
    fn read(&mut self, waiting: &mut Vec<u8>) -> Vec<u8> {
        // The editor draws its whole line, so an unfinished one becomes its prompt.
        let last_line = waiting.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let prompt = waiting.split_off(if self.is_terminal() { last_line } else { waiting.len() });
        let mut stdout = std::io::stdout();
        // If this fails, so will the next write, which reports it.
        let _ = stdout.write_all(&std::mem::take(waiting)).and_then(|()| stdout.flush());
        let Some(editor) = &self.editor else { return piped_line() };
        if self.is_interrupted() {
            return b"\n".into();
        }
        match editor.borrow_mut().readline(&harmless(&String::from_utf8_lossy(&prompt))) {
            Ok(line) => (line + "\n").into(),
            // An empty line lets the machine come to its next pause without ending the input for good.
            Err(ReadlineError::Interrupted) => {
                self.interruption.store(true, Ordering::Relaxed);
                b"\n".into()
            }
            Err(_) => vec![],
        }
    }
}

fn piped_line() -> Vec<u8> {
    let mut line = vec![];
    // What cannot be read is the end of the input.
    let _ = std::io::stdin().lock().take(MAX_SOURCE_BYTES as u64 + 1).read_until(b'\n', &mut line);
    line
}

fn editor() -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LENGTH)?;
    let mut editor = Editor::with_config(config.build())?;
    // The first session has none.
    let _ = history_file().map(|file| editor.load_history(&file));
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".landin_history"))
}

/// Completes the names that are in scope, and keeps the editor open until a phrase is whole.
struct Assistant(Elaborator);

impl Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(phrase::is_name_character);
        let word = &line[before.len()..cursor];
        let mut names = match before.trim() {
            "#" => DIRECTIVES.iter().map(|&(name, ..)| name.into()).collect(),
            "#machine" => machine::all().iter().map(|machine| machine.name.into()).collect(),
            _ => match before.strip_suffix('.').and_then(module_path) {
                // At the start of a word, Tab indents.
                None if word.is_empty() => vec!["  ".into()],
                module => self.0.names(module),
            },
        };
        names.retain(|name| name.starts_with(word));
        Ok((before.len(), names))
    }
}

/// The `A.B` that a text ends in.
fn module_path(text: &str) -> Option<&str> {
    let start = text.trim_end_matches(|last| phrase::is_name_character(last) || last == '.').len();
    Some(&text[start..]).filter(|path| path.starts_with(char::is_uppercase))
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let is_whole = phrase::are_whole(context.input());
        Ok(if is_whole { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}
