//! The terminal while the debugger has it, and giving it back however the process ends.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Stdout};
use std::time::Duration;

use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};

pub(super) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    /// What was drawn last.
    pub shown: Buffer,
    /// Keys that were pressed during a journey, and wait for its end.
    pub ahead: VecDeque<KeyEvent>,
}

impl Terminal {
    pub fn take() -> io::Result<Terminal> {
        let screen = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?;
        restore_on_signals()?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        terminal::enable_raw_mode()?;
        let taken = Terminal { screen, shown: Buffer::default(), ahead: VecDeque::new() };
        execute!(io::stdout(), EnterAlternateScreen)?;
        Ok(taken)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.shown.clone_from(self.screen.draw(draw)?.buffer);
        Ok(())
    }

    /// Waits for a key. `None` if something else has happened, such as a change of size.
    pub fn key(&mut self) -> io::Result<Option<KeyEvent>> {
        self.ahead.pop_front().map_or_else(read_key, |key| Ok(Some(key)))
    }

    /// A key that has just been pressed, without waiting.
    pub fn fresh_key(&self) -> io::Result<Option<KeyEvent>> {
        if event::poll(Duration::ZERO)? { read_key() } else { Ok(None) }
    }
}

fn read_key() -> io::Result<Option<KeyEvent>> {
    Ok(match event::read()? {
        // A line feed arrives as Ctrl-J.
        Event::Key(key) if is_control(key, 'j') => Some(KeyCode::Enter.into()),
        Event::Key(key) if key.kind != KeyEventKind::Release => Some(key),
        _ => None,
    })
}

pub(super) fn is_control(key: KeyEvent, letter: char) -> bool {
    key.code == KeyCode::Char(letter) && key.modifiers == KeyModifiers::CONTROL
}

/// Whether it is Escape or Ctrl-C.
pub(super) fn cancels(key: KeyEvent) -> bool {
    key.code == KeyCode::Esc || is_control(key, 'c')
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn restore() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        // A terminal that refuses these is gone.
        let _ = terminal::disable_raw_mode();
        let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
    }
}

/// A thread of its own does it, since the debugger may be busy or waiting for a key.
#[cfg(unix)]
fn restore_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let watcher = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _no_more_drawing = io::stdout().lock();
            restore();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    watcher.map(drop)
}

#[cfg(not(unix))]
fn restore_on_signals() -> io::Result<()> {
    Ok(())
}
