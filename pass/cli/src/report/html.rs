//! The report as one page, without scripts or other files. All text from a build goes through [`Text`].

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{Display, Formatter, Result, Write};

use pegopt::{Finding, Validation};
use similar::{DiffTag, TextDiff};

use super::build::{Build, Function};

/// The most entries in one list, and the most lines in one listing.
const MAX_ENTRIES: usize = 500;
const MAX_LINES: usize = 400;
/// How many equal lines stand around each change.
const CONTEXT: usize = 8;

pub struct Page<'a>(pub &'a Build);

/// Shows as it is, in an element or an attribute.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.0.chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            c if c.is_control() && c != '\n' && c != '\t' => write!(f, "\\{:02X}", u32::from(c)),
            c => f.write_char(c),
        })
    }
}

fn text(optional: &Option<String>) -> Text<'_> {
    Text(optional.as_deref().unwrap_or(""))
}

fn rest(f: &mut Formatter, count: usize) -> Result {
    match count.saturating_sub(MAX_ENTRIES) {
        0 => Ok(()),
        more => writeln!(f, "<p>And {more} more.</p>"),
    }
}

/// A table of how often each name occurs, the commonest first.
fn tally<'a>(f: &mut Formatter, title: &str, names: impl Iterator<Item = &'a str>) -> Result {
    let mut counts = BTreeMap::<&str, usize>::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    if counts.is_empty() {
        return Ok(());
    }
    counts.sort_by_key(|&(_, count)| Reverse(count));
    writeln!(f, "<table class=figures><tr><th>{title}<th>functions")?;
    for (name, count) in counts.iter().take(MAX_ENTRIES) {
        writeln!(f, "<tr><td>{}<td>{count}", Text(name))?;
    }
    writeln!(f, "</table>")?;
    rest(f, counts.len())
}

/// The text without the numbers of values, blocks and metadata, which any change shifts.
fn unnumbered(text: &str) -> String {
    let mut previous = '\n';
    let is_kept = |&c: &char| {
        let is_number = c.is_ascii_digit() && matches!(previous, '%' | '!' | '\n');
        previous = if is_number { previous } else { c };
        !is_number
    };
    text.chars().filter(is_kept).collect()
}

fn side_by_side(f: &mut Formatter, before: &str, after: &str) -> Result {
    writeln!(f, "<table class=listing><tr><th>before<th>after")?;
    let masked = [before, after].map(unnumbered);
    let [old, new] = masked.each_ref().map(|text| Vec::from_iter(text.split('\n')));
    let [before, after] = [before, after].map(|text| Vec::from_iter(text.split('\n')));
    let (diff, mut lines) = (TextDiff::from_slices(&old, &new), 0);
    for (index, group) in diff.grouped_ops(CONTEXT).iter().enumerate() {
        if index > 0 {
            writeln!(f, "<tr><td colspan=2 class=gap>⋯")?;
        }
        for (tag, old, new) in group.iter().map(|change| change.as_tag_tuple()) {
            let sides = [("old", &before[old]), ("new", &after[new])];
            for row in 0..sides[0].1.len().max(sides[1].1.len()) {
                lines += 1;
                if lines > MAX_LINES {
                    return writeln!(f, "<tr><td colspan=2 class=gap>and more changes</table>");
                }
                write!(f, "<tr>")?;
                for (class, side) in sides {
                    match side.get(row).map(|line| Text(line.trim_end())) {
                        Some(line) if tag == DiffTag::Equal => write!(f, "<td>{line}</td>")?,
                        Some(line) => write!(f, "<td class={class}>{line}</td>")?,
                        None => write!(f, "<td></td>")?,
                    }
                }
                writeln!(f)?;
            }
        }
    }
    writeln!(f, "</table>")
}

fn improvement(f: &mut Formatter, function: &Function) -> Result {
    let (before, after) = (function.cost_before.unwrap_or(0), function.cost_after.unwrap_or(0));
    writeln!(
        f,
        "<details><summary><code>{}</code> <small>{}</small> <span>{before} → {after} (−{:.1}%)</span></summary>",
        Text(&function.function),
        text(&function.module),
        100.0 * function.saved() as f64 / before.max(1) as f64,
    )?;
    if !function.used.is_empty() {
        writeln!(f, "<p>By {}.</p>", Text(&function.used.join(", ")))?;
    }
    match (&function.before, &function.after) {
        (Some(before), Some(after)) => side_by_side(f, before, after)?,
        _ => {
            writeln!(f, "<p>Compile with <code>-pegopt-listings</code> to see the code here.</p>")?
        }
    }
    writeln!(f, "</details>")
}

fn optimizer(f: &mut Formatter, build: &Build) -> Result {
    writeln!(f, "<h2>Optimizer</h2>\n<p>{}.</p>", build.savings())?;
    let (mut improved, others): (Vec<_>, Vec<_>) =
        build.functions.iter().partition(|function| function.outcome == "improved");
    improved.sort_by_key(|function| Reverse(function.saved()));
    improved.iter().take(MAX_ENTRIES).try_for_each(|function| improvement(f, function))?;
    rest(f, improved.len())?;
    let used = improved.iter().flat_map(|function| &function.used);
    tally(f, "axiom or transformation", used.map(String::as_str))?;
    // What follows a colon is particular to one function.
    let reasons =
        others.iter().filter_map(|function| function.reason.as_deref()?.split(':').next());
    tally(f, "left as it was, because", reasons)
}

fn step(f: &mut Formatter, step: &Validation) -> Result {
    let (pass, function, module) = (text(&step.pass), Text(&step.function), text(&step.module));
    writeln!(
        f,
        "<details><summary><code>{function}</code> <small>{module}</small> <span>{pass}</span></summary>"
    )?;
    writeln!(f, "<p>{}</p>", text(&step.reason))?;
    if !step.details.is_empty() {
        writeln!(f, "<pre>{}</pre>", Text(&step.details.join("\n")))?;
    }
    if let Some(pair) = &step.pair {
        writeln!(f, "<p>The pair is in <code>{}</code>.</p>", Text(pair))?;
    }
    writeln!(f, "</details>")
}

fn validator(f: &mut Formatter, build: &Build) -> Result {
    writeln!(f, "<h2>Verdicts by pass</h2>\n<table class=figures>")?;
    writeln!(f, "<tr><th>pass<th>steps<th>proved<th>unknown<th>refuted<th>share<th>mean ms")?;
    for row in build.verdicts_by_pass() {
        let [_, proved, unknown, refuted] = row.counts;
        writeln!(
            f,
            "<tr{}><td>{}<td>{}<td>{proved}<td>{unknown}<td{}>{refuted}<td>{:.1}%<td>{:.1}",
            if row.is_total { " class=total" } else { "" },
            Text(row.title),
            row.steps(),
            if refuted > 0 { " class=old" } else { "" },
            row.share(),
            row.mean_ms(),
        )?;
    }
    writeln!(f, "</table>")?;
    for (verdict, title) in [(Finding::Refuted, "Refuted"), (Finding::Unknown, "Unknown")] {
        let steps: Vec<_> = build.with_verdict(verdict).filter(|it| !it.interprocedural).collect();
        if !steps.is_empty() {
            writeln!(f, "<h2>{title} steps</h2>")?;
            steps.iter().take(MAX_ENTRIES).try_for_each(|it| step(f, it))?;
            rest(f, steps.len())?;
        }
    }
    Ok(())
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(include_str!("head.html"))?;
        let Build { functions, steps } = self.0;
        if functions.is_empty() && steps.is_empty() {
            writeln!(f, "<p>There are no records or statistics in these files.</p>")?;
        }
        if !functions.is_empty() {
            optimizer(f, self.0)?;
        }
        if !steps.is_empty() {
            validator(f, self.0)?;
        }
        Ok(())
    }
}
