//! The panes that show a program in its author's words: its lines, calls, variables and data.

use ratatui::style::{Color, Style};
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::page::{BOLD, CHANGED, FAINT, MARK, NAME, PLAIN, Page, span};
use super::session::Session;
use crate::calls::tree::End;
use crate::calls::{CallStack, Frame, Length, Outcome};
use crate::draw::{Limits, Picture};
use crate::driver::Run;
use crate::driver::navigator::Breakpoint;
use crate::driver::navigator::outline::Row;
use crate::render::plain::Screen;
use crate::source::{FileId, Span as Place};
use crate::term::Origin;

/// How many frames are listed on each side of the chosen one.
const NEAR_FRAMES: usize = 100;
const MOST_VARIABLES: usize = 200;
/// Deeper calls of the tree start at the left again, after their depth.
const WIDEST_INDENT: usize = 16;

/// The file, with a mark on what the machine works on or, by lines, on where the chosen frame is.
pub(super) fn source(page: &mut Page, session: &Session) {
    let Some(run) = session.navigator.program_run() else {
        let texts = session.navigator.timeline.run().texts();
        let Some(program) = texts.last() else { return };
        page.note = program.name.into();
        return page.listing(program.text, 0..0, &[]);
    };
    let (program, sources) = (run.program(), &run.frontend().sources);
    let running = run.running_phrase().map(|phrase| program.phrases[phrase]);
    let last = || program.phrases.iter().rfind(|phrase| phrase.origin == Origin::User).copied();
    let phrase = running.or_else(last).map(|phrase| program.terms.span(phrase.term));
    let frame = session.frame().filter(|_| session.shows_program()).map(|(_, frame)| frame.place);
    // A final state works on no construct: it is the value of its whole phrase.
    let place = running.map(|_| frame.unwrap_or_else(|| run.machine().place(program, run.store())));
    let found = place.into_iter().chain(phrase).find_map(|place| Some((sources.get(place.file)?, place)));
    let Some((file, Place { file: id, start, end })) = found else { return };
    page.note = format!("{}{}", file.name, if file.is_library { " (library)" } else { "" });
    let (start, end) = (start as usize, if running.is_some() { end } else { start } as usize);
    // A frame is at one line, however many its construct has.
    let line_end =
        file.text[start..end].find('\n').filter(|_| frame.is_some()).map_or(end, |length| start + length);
    let on_this_file = |breakpoint: &Breakpoint| match breakpoint {
        Breakpoint::Line(line) if line.file == id => Some(line.number as usize),
        _ => None,
    };
    let breakpoints: Vec<_> = session.navigator.breakpoints.iter().filter_map(on_this_file).collect();
    page.listing(&file.text, start..line_end, &breakpoints);
}

/// The innermost call first.
pub(super) fn stack(page: &mut Page, session: &Session) {
    let Some((run, calls)) = followed(session) else { return };
    let (frames, chosen) = (calls.frames().iter().rev(), session.outward);
    let (first, count) = (chosen.saturating_sub(NEAR_FRAMES), calls.frames().len());
    if count > 2 {
        page.note = format!("{} calls", count - 1);
    }
    for (index, frame) in frames.enumerate().skip(first).take(2 * NEAR_FRAMES + 1) {
        let call = match frame.function {
            Some(function) => run
                .values(Length::SHORT)
                .call(&calls.functions[function], &calls.arguments(frame, &run.store().heap)),
            None => "top level".into(),
        };
        let (margin, style) = if index == chosen { ("▶ ", BOLD) } else { ("  ", PLAIN) };
        let start = page.rows.len();
        page.line(span(margin, NAME), [span(&call, style), span(&line_of(frame, run, calls), FAINT)]);
        if index == chosen {
            page.focus = start..page.rows.len();
        }
    }
}

fn followed(session: &Session) -> Option<(&Run, &CallStack)> {
    let run = session.navigator.program_run().filter(|run| run.has_state())?;
    Some((run, run.calls()?))
}

fn line_of(frame: &Frame, run: &Run, calls: &CallStack) -> String {
    match calls.functions.line(frame.place) {
        Some(line) if line.file == FileId(0) => format!("  line {}", line.number),
        Some(line) => format!("  {}:{}", run.frontend().sources[line.file].name, line.number),
        None => String::new(),
    }
}

/// Those of the chosen frame, and what it returns or raises.
pub(super) fn variables(page: &mut Page, session: &Session, width: usize) {
    let Some((run, calls)) = followed(session) else {
        return page.text(super::panes::why_no_state(session), FAINT);
    };
    let values = run.values(Length((width / 2).max(Length::SHORT.0)));
    let variables = session.variables();
    let shown = variables[variables.len().saturating_sub(MOST_VARIABLES)..].iter();
    for variable in shown {
        let name = format!("{} = ", variable.name.as_deref().unwrap_or("(argument)"));
        page.line(span(&name, NAME), [span(&values.text(variable.value), PLAIN)]);
    }
    match calls.outcome().filter(|_| session.outward == 0) {
        Some(Outcome::Returned(value)) => {
            page.line(span("returns ", CHANGED), [span(&values.text(value), BOLD)])
        }
        Some(Outcome::Raised(value)) => {
            page.line(span("raises ", BOLD.fg(Color::Red)), [span(&values.text(value), BOLD)])
        }
        None if variables.is_empty() => page.text("None yet.", FAINT),
        None => {}
    }
    page.focus_on_end();
}

/// What is new since the picture before is marked, if that was of an earlier step.
pub(super) fn picture(page: &mut Page, session: &mut Session, width: usize) {
    let Some((run, _)) = followed(session) else { return };
    let mut picture = Picture::of(run, &run.frontend().sources, Limits::SLIDE);
    match session.picture.take() {
        Some(last) if last.step == picture.step => picture = last,
        Some(last) if last.step < picture.step => picture.mark_changes(&last),
        _ => {}
    }
    for line in picture.text(Screen { has_colour: true, is_ascii: false, width }) {
        let indent = line.len() - line.trim_start().len();
        page.line(span(&line[..indent], PLAIN), painted(&line[indent..]));
    }
    page.focus_on_end();
    session.picture = Some(picture);
}

/// A line that [`Screen::paint`] has coloured.
fn painted(line: &str) -> impl Iterator<Item = Span<'static>> {
    let mut stretches = line.split("\x1b[");
    let first = stretches.next().map(|text| span(text, PLAIN));
    first.into_iter().chain(stretches.filter_map(|stretch| {
        let (colour, text) = stretch.split_once('m')?;
        let style = match colour {
            "0" => PLAIN,
            crate::render::plain::BOLD => BOLD,
            crate::render::plain::FAINT => FAINT,
            _ => CHANGED,
        };
        Some(span(text, style))
    }))
}

/// The rows of the call tree around the chosen one, each on one line.
pub(super) fn tree(page: &mut Page, session: &Session, chosen: usize) {
    let rows = &session.navigator.outline.rows;
    if rows.is_empty() {
        return page.text("This run calls none of the program's own functions.", FAINT);
    }
    for (index, row) in
        rows.iter().enumerate().skip(chosen.saturating_sub(NEAR_FRAMES)).take(2 * NEAR_FRAMES + 1)
    {
        let skipped = row.indent / WIDEST_INDENT * WIDEST_INDENT;
        let depth = if skipped > 0 { format!("+{skipped} ") } else { String::new() };
        let is_open = rows.get(index + 1).is_some_and(|next| next.indent > row.indent);
        let handle = if row.is_closed {
            "▸ "
        } else if is_open {
            "▾ "
        } else {
            "  "
        };
        let margin = format!("{depth}{}{handle}", "│ ".repeat(row.indent - skipped));
        let style = |style: Style| if index == chosen { MARK } else { style };
        let texts = row_texts(row).map(|(text, own)| span(&text, style(own)));
        page.line(span(&margin, FAINT), texts.into_iter().filter(|text| text.content.width() > 0));
    }
}

fn row_texts(row: &Row) -> [(String, Style); 2] {
    let Some(call) = &row.call else { return [("… later calls".into(), FAINT), (String::new(), PLAIN)] };
    let end = match &call.end {
        Some(End { text: Some(text), is_raised: true, .. }) => {
            (format!(" raises {text}"), BOLD.fg(Color::Red))
        }
        Some(End { text: Some(text), .. }) => (format!(" = {text}"), BOLD),
        Some(End { text: None, .. }) if call.is_resumed => (", then suspended again".into(), FAINT),
        Some(End { text: None, .. }) => (" is suspended".into(), FAINT),
        None => (String::new(), PLAIN),
    };
    [(format!("{}{}", if call.is_tail { "→ " } else { "" }, call.text), PLAIN), end]
}
