//! A diagnostic as text: its message, its place, and the source lines that it is about.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, FileId, Position, Severity, SourceFile, Sources, Span};

/// The most bytes of one source line that are shown.
const LINE_LIMIT: usize = 200;
/// The most bytes of a message, a label or a note that are shown.
const MESSAGE_LIMIT: usize = 2000;

impl Diagnostic {
    /// The whole report, without a final newline.
    pub fn render(&self, sources: &Sources, coloured: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(shortened(&self.message)));
        let mut corrections = vec![];
        for (file, places) in self.places_by_file() {
            let Some(file) = sources.get(file) else { continue };
            let (snippet, shown_column) = snippet(file, &places);
            let (name, Position { line, column }) =
                (harmless(&file.name), file.position(places[0].span.start));
            corrections.push([shown_column, column].map(|column| format!("{name}:{line}:{column}\n")));
            group = group.element(snippet.path(name));
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(shortened(note)));
        let hints = self.hints.iter().map(|hint| Level::HELP.message(shortened(hint)));
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        let report = renderer.term_width(4 * LINE_LIMIT).render(&[group.elements(notes.chain(hints))]);
        // The renderer counts columns in the line as it was cut.
        corrections.iter().fold(report, |report, [shown, real]| report.replacen(shown, real, 1))
    }

    fn places_by_file(&self) -> Vec<(FileId, Vec<Place<'_>>)> {
        let primary = Place { kind: AnnotationKind::Primary, span: self.span, label: &self.label };
        let mut files = vec![(self.span.file, vec![primary])];
        for (span, label) in &self.related {
            let place = Place { kind: AnnotationKind::Context, span: *span, label };
            match files.iter_mut().find(|(file, _)| *file == span.file) {
                Some((_, places)) => places.push(place),
                None => files.push((span.file, vec![place])),
            }
        }
        files
    }
}

struct Place<'a> {
    kind: AnnotationKind,
    span: Span,
    label: &'a str,
}

/// The lines from the first place to the last, each cut down to what surrounds the places on it;
/// and the column that the first of `places` has there.
fn snippet<'a>(file: &SourceFile, places: &[Place]) -> (Snippet<'a, Annotation<'a>>, u32) {
    let ends = |span: Span| [span.start, span.end].map(|end| file.text.floor_char_boundary(end as usize));
    let mut offsets: BTreeMap<usize, usize> =
        places.iter().flat_map(|place| ends(place.span)).map(|offset| (offset, 0)).collect();
    let lines: Vec<u32> = offsets.keys().map(|&offset| file.position(offset as u32).line).collect();
    let (first, last) = (lines[0], lines[lines.len() - 1]);
    let mut pending = offsets.iter_mut().zip(&lines).peekable();
    let mut text = String::new();
    for line in first..=last {
        let mut on_line = vec![];
        while let Some(((&offset, moved), _)) = pending.next_if(|(_, at)| **at == line) {
            on_line.push((offset, moved));
        }
        // The renderer folds away the lines that are far from any place.
        if lines.iter().any(|near| near.abs_diff(line) <= 8) {
            copy_line(&file.text, file.line(line), on_line, &mut text);
        }
        text.push('\n');
    }
    let annotations = places.iter().map(|place| {
        let [start, end] = ends(place.span).map(|offset| offsets[&offset]);
        let label = (!place.label.is_empty()).then(|| shortened(place.label));
        place.kind.span(start..end.max(start)).label(label)
    });
    let before = &text[..offsets[&ends(places[0].span)[0]]];
    let column = before.chars().rev().take_while(|&character| character != '\n').count() as u32 + 1;
    (Snippet::source(text).line_start(first as usize).annotations(annotations), column)
}

/// Appends a line to `text`, and notes where each of the sorted `offsets` has moved to.
fn copy_line(source: &str, line: Range<usize>, offsets: Vec<(usize, &mut usize)>, text: &mut String) {
    let margin = if line.len() <= LINE_LIMIT { LINE_LIMIT } else { LINE_LIMIT / (2 * offsets.len().max(1)) };
    let copy = |range: Range<usize>, keep_start: bool, keep_end: bool, text: &mut String| {
        let piece = &source[range];
        let (head, tail) = (margin * usize::from(keep_start), margin * usize::from(keep_end));
        if piece.len() <= head + tail {
            text.push_str(&harmless(piece));
        } else {
            text.push_str(&harmless(&piece[..piece.floor_char_boundary(head)]));
            text.push_str("...");
            text.push_str(&harmless(&piece[piece.ceil_char_boundary(piece.len() - tail)..]));
        }
    };
    let mut copied = line.start;
    for (index, (offset, moved)) in offsets.into_iter().enumerate() {
        let offset = offset.min(line.end);
        copy(copied..offset, index > 0, true, text);
        *moved = text.len();
        copied = offset;
    }
    copy(copied..line.end, true, false, text);
}

fn shortened(message: &str) -> String {
    let kept = &message[..message.floor_char_boundary(MESSAGE_LIMIT)];
    harmless(kept) + if kept.len() < message.len() { "..." } else { "" }
}

/// Replaces the characters that would command a terminal or reorder its text. Tabs and newlines stay.
pub(crate) fn harmless(text: &str) -> String {
    let visible = |character: char| match character {
        '\t' | '\n' => character,
        // Unicode has a picture for each of these.
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    };
    text.chars().map(visible).collect()
}
