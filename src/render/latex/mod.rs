//! LaTeX that needs no package, so that a fragment can be `\input` into any document.
//!
//! Every state is a paragraph with a hanging indent. So a long trace breaks across pages and a wide
//! state across lines, and nothing has to be measured.

mod escape;
mod proof;
mod rules;

pub(crate) use escape::{code, notation, prose};
pub(crate) use proof::derivation;
pub(crate) use rules::{named_rule, transition_rule, typing_rule};

use super::plain::quoted;
use super::{Blanks, Entry, Shown};
use crate::decompile::Step;

/// The macros are local to the fragment's group, so they clash with nothing.
const MACROS: &str = r"\par\begingroup\small\raggedright\parindent=0pt\parskip=2pt
\hyphenpenalty=10000\frenchspacing
\def\LandinRow#1#2#3{\par\hangindent=\dimexpr\LandinLabel+4.4em\relax\hangafter=1\noindent
  \makebox[2.4em][r]{\scriptsize#1}\hspace{.5em}\makebox[\dimexpr\LandinLabel+.5em\relax][l]{#2}#3\par}
\def\LandinAside#1{\par\hangindent=\dimexpr\LandinLabel+6.4em\relax\hangafter=1\noindent
  \hspace*{\dimexpr\LandinLabel+5.4em\relax}#1\par}
\def\LandinRule#1{$\mapsto$\,{\scriptsize#1}}
\def\LandinBlank{\leavevmode\vrule height 2.6ex width 0pt\leaders\hrule height .3pt\hfill\kern0pt}
\def\LandinMark#1{$\underline{\smash{\hbox{#1}}\vphantom{,}}$}
\def\LandinInfer#1#2#3{\hbox{\vbox{\offinterlineskip\halign{\hfil##\hfil\cr#2\noalign{\vskip1pt\hrule\vskip2pt}%
  \strut#3\cr}}\,\raise1.7ex\hbox{\scriptsize#1}}}
\def\LandinWide#1{\parbox[b]{.8\linewidth}{\centering\strut#1\strut}}
";

/// How a piece of LaTeX is delivered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Document {
    /// Whether it is a whole document, and not a fragment to `\input`.
    pub is_standalone: bool,
}

impl Document {
    /// About how many characters fit a line. A fragment counts on no more than `article` gives.
    pub fn width(self) -> usize {
        if self.is_standalone { 104 } else { 72 }
    }

    /// `longest_label` is the length of the longest rule id that rows will have.
    pub fn begin(self, longest_label: usize) -> String {
        let preamble =
            "\\documentclass[a4paper]{article}\n\\usepackage[margin=18mm]{geometry}\n\\begin{document}\n";
        let label = 1.3 + longest_label as f64 * 0.56;
        format!(
            "{}{MACROS}\\def\\LandinLabel{{{label:.1}em}}\n",
            if self.is_standalone { preamble } else { "" }
        )
    }

    pub fn end(self) -> &'static str {
        if self.is_standalone { "\\par\\endgroup\\mbox{}\n\\end{document}\n" } else { "\\par\\endgroup\n" }
    }
}

pub(crate) fn heading(text: &str) -> String {
    heading_with(text, "")
}

/// A heading, and after it some `latex` in the usual weight.
pub(crate) fn heading_with(text: &str, latex: &str) -> String {
    let after = if latex.is_empty() { String::new() } else { format!("\\quad\\mdseries {latex}") };
    format!("\\par\\bigskip{{\\large\\bfseries {}{after}\\par}}\\nopagebreak\\smallskip\n", prose(text))
}

pub(crate) fn paragraph(latex: &str) -> String {
    format!("\\par {latex}\\par\\smallskip\n")
}

/// Source code, line by line.
pub(crate) fn listing(text: &str) -> String {
    text.lines()
        .map(|line| format!("\\par\\hangindent=4em\\hangafter=1\\hspace*{{2em}}{}\\par\n", code(line, 0..0)))
        .collect()
}

pub(crate) fn gap() -> &'static str {
    "\\LandinRow{}{}{$\\vdots$}\n"
}

/// What the program printed, if it did.
pub(crate) fn output(printed: &[u8]) -> String {
    if printed.is_empty() {
        String::new()
    } else {
        aside(&format!("output {}", code(&quoted(printed), 0..0)))
    }
}

fn aside(latex: &str) -> String {
    format!("\\LandinAside{{{latex}}}\n")
}

pub(crate) fn entry(entry: &Entry, blanks: Blanks) -> String {
    let rule = match &entry.rule {
        Some(_) if blanks.rule => r"$\mapsto$\,\LandinBlank\ ".into(),
        Some(rule) => format!("\\LandinRule{{{}}}", prose(rule)),
        None => String::new(),
    };
    let state = if blanks.state { r"\LandinBlank".into() } else { state(&entry.state) };
    let definitions = entry
        .state
        .definitions
        .iter()
        .map(|(name, text)| aside(&format!("{} $=$ {}", notation(name), escape::text(text))));
    format!(
        "{}\\LandinRow{{{}}}{{{rule}}}{{{state}}}\n{}",
        output(&entry.output),
        entry.step,
        definitions.collect::<String>()
    )
}

fn state(state: &Shown) -> String {
    let registers: Vec<_> = state.registers.iter().map(|(_, text)| escape::text(text)).collect();
    let separator = notation(&state.separator) + "\\enskip\n";
    format!("{}{}{}", notation(&state.brackets[0]), registers.join(&separator), notation(&state.brackets[1]))
}

/// One source step. `definitions` are those of its local functions that have not been shown yet.
pub(crate) fn step(step: &Step, definitions: &[&String], has_number: bool, explains: bool) -> String {
    let view = &step.view;
    let mut latex = output(&step.output)
        + if step.follows_gap {
            gap()
        } else if step.starts_phrase {
            "\\medskip\n"
        } else {
            ""
        };
    let number = if has_number { step.number.to_string() } else { String::new() };
    let arrow = if step.starts_phrase { "" } else { r"$\rightarrow$" };
    latex += &format!(
        "\\LandinRow{{{number}}}{{{arrow}}}{{{}}}\n",
        escape::lines(&view.text, view.mark.clone().unwrap_or_default())
    );
    let asides: Vec<_> = (view.cell_notes().into_iter())
        .chain(definitions.iter().map(|&definition| definition.clone()))
        .map(|text| escape::lines(&text.replace('\n', "\n      "), 0..0))
        .collect();
    if !asides.is_empty() {
        latex += &aside(&format!("where {}", asides.join(",\\enskip\n")));
    }
    if explains && !view.explanation.is_empty() {
        latex += &aside(&format!("{{\\footnotesize\\itshape {}}}", prose(&view.explanation)));
    }
    latex
}
