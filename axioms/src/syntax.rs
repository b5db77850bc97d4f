//! Splits a file of axioms into statements of S-expressions.

const MAX_NESTING: usize = 64;

/// A fault in a file of axioms.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct ParseError {
    /// The line, from 1.
    pub line: usize,
    /// The character within the line, from 1.
    pub column: usize,
    /// What is wrong there.
    pub cause: Cause,
}

/// What is wrong with an axiom.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum Cause {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("this parenthesis is never closed")]
    Unclosed,
    #[error("terms nest more than {MAX_NESTING} deep")]
    TooDeep,
    #[error("unknown operator `{0}`")]
    UnknownOperator(String),
    #[error("`{0}` takes {1} operands")]
    Arity(String, usize),
    #[error("this term has the wrong type for its place")]
    Mistyped,
    #[error("`{0}` does not occur on the left side")]
    Unbound(String),
    #[error("the left side does not determine the type of this term")]
    Untyped,
    #[error("the function `{0}` is not declared")]
    Undeclared(String),
    #[error("the function `{0}` was declared differently before")]
    Redeclared(String),
    #[error("`{0}` cannot be checked; write `trusted` before `function` to vouch for it")]
    Untrusted(String),
    #[error("{0}")]
    Misplaced(&'static str),
}

/// A word, or a parenthesized list with an empty `word`.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub word: String,
    pub items: Vec<Expr>,
    pub line: usize,
    pub column: usize,
}

impl Expr {
    pub fn error(&self, cause: Cause) -> ParseError {
        ParseError { line: self.line, column: self.column, cause }
    }

    fn replaced(&self, name: &str, by: &Expr) -> Expr {
        if self.word == name {
            return by.clone();
        }
        let items = self.items.iter().map(|item| item.replaced(name, by)).collect();
        Expr { word: self.word.clone(), items, ..*self }
    }
}

/// `[trusted] name: left = right [if conditions…]`, with any `for` expanded.
pub(crate) struct Statement {
    pub name: String,
    pub line: usize,
    pub trusted: bool,
    pub left: Expr,
    pub both_ways: bool,
    pub right: Expr,
    pub conditions: Vec<Expr>,
}

#[derive(Default)]
pub(crate) struct File {
    /// The items of each `[trusted] function …`.
    pub declarations: Vec<Vec<Expr>>,
    pub statements: Vec<Statement>,
}

pub(crate) fn file(text: &str) -> Result<File, ParseError> {
    let mut groups: Vec<Vec<Expr>> = Vec::new();
    for (line, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let tokens = tokens(text.split(['#', ';']).next().unwrap_or(""), line);
        match groups.last_mut() {
            Some(group) if tokens.first().is_some_and(|first| first.column > 1) => {
                group.extend(tokens);
            }
            _ if tokens.is_empty() => {}
            _ => groups.push(tokens),
        }
    }
    let mut file = File::default();
    for group in groups {
        let items = nest(group)?;
        match items.get(usize::from(items[0].word == "trusted")) {
            Some(keyword) if keyword.word == "function" => file.declarations.push(items),
            _ => expand(&items, &mut file.statements)?,
        }
    }
    Ok(file)
}

fn tokens(text: &str, line: usize) -> Vec<Expr> {
    let (mut tokens, mut in_word): (Vec<Expr>, bool) = (Vec::new(), false);
    for (column, c) in (1..).zip(text.chars()) {
        let is_letter = !c.is_whitespace() && c != '(' && c != ')';
        match tokens.last_mut() {
            Some(token) if in_word && is_letter => token.word.push(c),
            _ if c.is_whitespace() => {}
            _ => tokens.push(Expr { word: c.into(), items: Vec::new(), line, column }),
        }
        in_word = is_letter;
    }
    tokens
}

fn nest(tokens: Vec<Expr>) -> Result<Vec<Expr>, ParseError> {
    let (mut top, mut open): (Vec<Expr>, Vec<Expr>) = (Vec::new(), Vec::new());
    for token in tokens {
        let done = match token.word.as_str() {
            "(" if open.len() == MAX_NESTING => return Err(token.error(Cause::TooDeep)),
            "(" => {
                open.push(Expr { word: String::new(), ..token });
                continue;
            }
            ")" => open.pop().ok_or_else(|| token.error(Cause::Expected("a term, not `)`")))?,
            _ => token,
        };
        open.last_mut().map_or(&mut top, |list| &mut list.items).push(done);
    }
    open.last().map_or(Ok(top), |list| Err(list.error(Cause::Unclosed)))
}

fn expand(items: &[Expr], out: &mut Vec<Statement>) -> Result<(), ParseError> {
    let Some(at) = items.iter().position(|item| item.word == "for").filter(|&at| at > 0) else {
        out.push(statement(items)?);
        return Ok(());
    };
    let (name, members) = match &items[at + 1..] {
        [name, word, members @ ..] if name.word.starts_with('$') && word.word == "in" => {
            (&name.word, members)
        }
        _ => return Err(items[at].error(Cause::Expected("`for $name in` and a list of words"))),
    };
    if members.is_empty() || members.iter().any(|member| member.word.is_empty()) {
        return Err(items[at].error(Cause::Expected("a list of words after `in`")));
    }
    for member in members {
        let body: Vec<Expr> = items[..at].iter().map(|item| item.replaced(name, member)).collect();
        let mut statement = statement(&body)?;
        statement.name = format!("{}/{}", statement.name, member.word);
        out.push(statement);
    }
    Ok(())
}

fn statement(items: &[Expr]) -> Result<Statement, ParseError> {
    let trusted = items[0].word == "trusted";
    let body = &items[usize::from(trusted)..];
    let expected = |index: usize, what| {
        body.get(index).unwrap_or(&items[items.len() - 1]).error(Cause::Expected(what))
    };
    let name = body.first().and_then(|name| name.word.strip_suffix(':'));
    let name = name.filter(|name| !name.is_empty()).ok_or_else(|| expected(0, "`name:`"))?;
    let left = body.get(1).ok_or_else(|| expected(1, "a term after the name"))?;
    let arrow = body.get(2).map(|arrow| arrow.word.as_str());
    let arrow = arrow.filter(|&word| word == "=" || word == "=>");
    let arrow = arrow.ok_or_else(|| expected(2, "`=` or `=>` after the left side"))?;
    let right = body.get(3).ok_or_else(|| expected(3, "a right side"))?;
    let conditions = match &body[4..] {
        [] => Vec::new(),
        [word, conditions @ ..] if word.word == "if" && !conditions.is_empty() => conditions.into(),
        _ => return Err(expected(4, "`if` and conditions, or the end of the axiom")),
    };
    Ok(Statement {
        name: name.into(),
        line: items[0].line,
        trusted,
        left: left.clone(),
        both_ways: arrow == "=",
        right: right.clone(),
        conditions,
    })
}
