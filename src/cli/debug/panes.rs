//! The panes, and what those of the machine show of a step. That does not depend on the way there.

use ratatui::style::Color;
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::page::{BOLD, CHANGED, FAINT, NAME, PLAIN, Page, RULE, around, span};
use super::program;
use super::session::Session;
use crate::driver::stepper::Layout;
use crate::render::{Abbreviator, Piece, Style};
use crate::run::view::{Class, Views};
use crate::run::{Outcome, Timeline};

/// The items of a list, a stack or a store that the machine's pane shows.
const MOST_ITEMS: usize = 48;
/// The views that are kept from one step for the next.
const MOST_VIEWS: usize = 1 << 15;
/// What the top line of the state's pane takes, besides its note.
const TITLE_WIDTH: usize = 24;
/// The bytes of output that are decoded.
const MOST_OUTPUT: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    Source,
    Stack,
    Variables,
    Picture,
    /// With the row that is chosen.
    Tree(usize),
    State,
    Machine,
    Rule,
    Output,
}

impl Pane {
    /// Those that the session has on show.
    pub fn all(session: &Session) -> Vec<Pane> {
        use Pane::*;
        match session.chosen_call() {
            Some(row) => vec![Tree(row)],
            None if session.shows_program() => vec![Source, Stack, Variables, Picture, Output],
            None if session.navigator.decompiler.is_some() => vec![Source, State, Machine, Rule, Output],
            None => vec![Source, Machine, Rule, Output],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Pane::Source => "Source",
            Pane::Stack => "Call stack",
            Pane::Variables => "Variables",
            Pane::Picture => "Picture",
            Pane::Tree(_) => "Calls",
            Pane::State => "State as source",
            Pane::Machine => "Machine",
            Pane::Rule => "Rule",
            Pane::Output => "Output",
        }
    }

    pub fn page(self, session: &mut Session, width: usize) -> Page {
        let mut page = Page::new(width);
        match self {
            Pane::Source => program::source(&mut page, session),
            Pane::Stack => program::stack(&mut page, session),
            Pane::Variables => program::variables(&mut page, session, width),
            Pane::Picture => program::picture(&mut page, session, width),
            Pane::Tree(chosen) => program::tree(&mut page, session, chosen),
            Pane::State => state(&mut page, session, width),
            Pane::Machine => machine(&mut page, session, width),
            Pane::Rule => rule(&mut page, &session.navigator.timeline, width),
            Pane::Output => output(&mut page, &session.navigator.timeline),
        }
        page
    }
}

pub(super) fn why_no_state(session: &Session) -> &'static str {
    match session.navigator.timeline.run().outcome() {
        Some(Outcome::Finished(_)) => {
            "The program only defines things, so it has no steps. Give it something to do with -e EXPR."
        }
        Some(_) => "The run has ended before its first step.",
        None => "The file's own phrases are not done yet. Home goes on with them.",
    }
}

fn state(page: &mut Page, session: &Session, width: usize) {
    let Some(view) = session.source_view(Layout::fitted(width)) else {
        return page.text(why_no_state(session), FAINT);
    };
    page.code(&view.text, view.mark.clone().unwrap_or_default());
    let (long, short): (Vec<_>, Vec<_>) = view.cell_notes().into_iter().partition(|note| note.contains('\n'));
    let next = format!("next: {}", view.explanation);
    if next.width() + TITLE_WIDTH > width {
        page.text(&next, FAINT);
    } else if !view.explanation.is_empty() {
        page.note = next;
    }
    let notes = Some(short.join(", "))
        .filter(|cells| !cells.is_empty())
        .into_iter()
        .chain(long)
        .chain(view.definitions);
    let mut margin = "where ";
    for note in notes {
        for line in note[around(&note, 0)].lines() {
            page.line(span(std::mem::replace(&mut margin, "      "), FAINT), [span(line, NAME)]);
        }
    }
}

/// The registers, with what the step has changed in them, then the short names that they use.
fn machine(page: &mut Page, session: &mut Session, width: usize) {
    let timeline = &mut session.navigator.timeline;
    if !timeline.run().has_state() {
        return;
    }
    // A trace gives a register two fifths of its line, and here each has a line of its own.
    let (step, mut abbreviator) = (timeline.step(), Abbreviator::new(timeline.run(), width * 3 / 2));
    let view = |timeline: &Timeline, mut views: Views| (timeline.run().view(&mut views, MOST_ITEMS), views);
    let before = match session.state.take() {
        // Going back costs a copy of the heap, which one step forward can do without.
        Some((last, state, views)) if last + 1 == step => Some((state, views)),
        _ => step.checked_sub(1).map(|last| {
            timeline.go_to(last, &mut || false);
            let before = view(timeline, Views::default());
            timeline.go_to(step, &mut || false);
            before
        }),
    };
    let earlier = before.map(|(before, mut views)| {
        abbreviator.state(&mut views, &before);
        abbreviator.forget_names();
        views
    });
    let (state, mut views) = view(timeline, earlier.unwrap_or_default());
    let shown = abbreviator.state(&mut views, &state);
    let widest = shown.registers.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).max(3);
    for (name, text) in &shown.registers {
        page.line(span(&format!("{name:>widest$}   "), BOLD), text.iter().map(piece));
    }
    for (name, text) in &shown.definitions {
        page.line(span(&format!("{name:>widest$} = "), NAME), text.iter().map(piece));
    }
    if timeline.run().depth() > 0 || !timeline.run().about().has_derivations {
        page.note = format!("stack depth {}", timeline.run().depth());
    }
    session.state = (views.count() < MOST_VIEWS).then_some((step, state, views));
}

fn piece(piece: &Piece) -> Span<'static> {
    let style = if piece.is_changed { CHANGED } else { PLAIN };
    let style = match piece.style {
        Style::Abbreviation => style.patch(NAME),
        Style::Token(Class::Location) => style.fg(Color::Blue),
        _ => style,
    };
    span(&piece.text[around(&piece.text, 0)], style)
}

fn rule(page: &mut Page, timeline: &Timeline, width: usize) {
    let Some(rule) = timeline.run().rule() else {
        return page.text("No rule has fired yet: this is the start state.", FAINT);
    };
    if !timeline.run().about().has_derivations {
        page.note = if rule.is_extension { "an extension" } else { "from the paper" }.into();
    }
    let (from, condition) = rule.from.split_at(rule.from.find(", where ").unwrap_or(rule.from.len()));
    let (id, to) = (span(&format!("{}  ", rule.id), RULE), span(&format!("{}{condition}", rule.to), PLAIN));
    if id.width() + from.width() + " ↦ ".width() + to.width() <= width {
        page.line(id, [span(from, PLAIN), span(" ↦ ", RULE), to]);
    } else {
        let arrow = span(&format!("{:>1$} ", "↦", rule.id.width() + 1), RULE);
        page.line(id, [span(from, PLAIN)]);
        page.line(arrow, [to]);
    }
    page.text(rule.explanation, PLAIN);
    let premises: Vec<_> = timeline.run().premises().iter().map(|rule| rule.id).collect();
    if !premises.is_empty() {
        page.line(span("Its premises hold by ", PLAIN), [span(&premises.join(", "), RULE)]);
    }
}

/// What the program has printed, and at the last step how it has ended.
fn output(page: &mut Page, timeline: &Timeline) {
    let printed = timeline.output();
    let printed = String::from_utf8_lossy(&printed[printed.len().saturating_sub(MOST_OUTPUT)..]);
    page.text(&printed[around(&printed, printed.len())], PLAIN);
    if let Some(outcome) = timeline.end().filter(|_| timeline.is_at_end()).and_then(|end| end.outcome()) {
        let is_well = matches!(outcome, Outcome::Finished(_) | Outcome::Exit(_));
        let (text, colour) = (outcome.summary(), if is_well { Color::Green } else { Color::Red });
        let first = page.rows.len();
        page.text(&text[around(&text, 0)], BOLD.fg(colour));
        page.focus = first..page.rows.len();
    }
    if page.focus.is_empty() {
        page.focus_on_end();
    }
}
