//! Files of rules that grow and merge.

use pegopt_axioms::{ParseError, Theory};

/// A file of axioms as text, in which no rule stands twice.
#[derive(Clone, Debug, Default)]
pub struct RuleFile {
    /// Each statement as it was written, with the comments before it, and its words but for its name.
    statements: Vec<(String, String)>,
    /// The comments after the last.
    rest: String,
}

/// FNV-1a, which is the same on every machine and in every version.
fn digest(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(['#', ';']).next().unwrap_or("").split_whitespace()
}

impl RuleFile {
    /// Adds the statements of another file, but for those that are here under any name. After an error the
    /// file is as it was.
    pub fn merge(&mut self, text: &str) -> Result<(), ParseError> {
        let mut theory = Theory::default();
        theory.read(&self.text())?;
        theory.read(text)?;
        let (mut statements, mut comments) = (Vec::<String>::new(), String::new());
        for line in text.trim_start_matches('\u{feff}').lines() {
            comments = format!("{comments}{line}\n");
            match statements.last_mut() {
                _ if words(line).next().is_none() => {}
                Some(last) if line.starts_with(char::is_whitespace) => {
                    last.push_str(&std::mem::take(&mut comments))
                }
                _ => statements.push(format!(
                    "{}{}\n",
                    &std::mem::take(&mut comments)
                        .trim_end_matches('\n')
                        .strip_suffix(line)
                        .unwrap_or(""),
                    line.trim_start()
                )),
            }
        }
        statements.into_iter().for_each(|statement| _ = self.push(statement));
        if !self.text().contains(comments.trim()) {
            self.rest.push_str(&comments);
        }
        Ok(())
    }

    fn push(&mut self, statement: String) -> bool {
        let all = statement.lines().flat_map(words).filter(|word| !word.ends_with(':'));
        let key = all.collect::<Vec<_>>().join(" ");
        let is_new = self.statements.iter().all(|(_, other)| *other != key);
        self.statements.extend(is_new.then_some((statement, key)));
        is_new
    }

    /// Adds a rule with a comment, unless it is there. Its name is the prefix and a hash of its text.
    pub fn add(&mut self, prefix: &str, rule: &str, comment: &str) -> bool {
        let body = rule.replace(" if ", "\n    if ").replace(" for ", "\n    for ");
        self.push(format!("# {comment}\n{prefix}-{:08x}: {body}\n", digest(rule)))
    }

    /// Adds lines of comment at the end, unless they are there.
    pub fn note(&mut self, lines: &[String]) {
        let text: String = lines.iter().map(|line| format!("# {line}\n")).collect();
        if !self.text().contains(&text) {
            self.rest = format!("{}\n{text}", self.rest);
        }
    }

    /// The file.
    pub fn text(&self) -> String {
        self.statements
            .iter()
            .map(|(text, _)| text)
            .chain([&self.rest])
            .map(String::as_str)
            .collect()
    }
}
