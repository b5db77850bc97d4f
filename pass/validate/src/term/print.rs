//! Terms as text, for the steps of a proof and the obligations that are left.

use pegopt_peg::Word;

use super::{Cases, Kind, Part, Symbol, Term, Terms};

impl Terms {
    /// A term down to some depth; what lies below appears by its number.
    pub fn show(&self, term: Term, depth: u32) -> String {
        let node = self.node(term);
        let part = |part: Part| {
            if part == Part::Bits { String::new() } else { format!(".{part:?}").to_lowercase() }
        };
        let head = match node.kind {
            Kind::Const(bits) => return Word::new(node.width, bits).to_string(),
            Kind::Apply(Symbol::Input { time: 0, index, part: which }) => {
                format!("arg{index}{}", part(which))
            }
            Kind::Apply(Symbol::Input { time, index, part: which }) => {
                format!("in{time}_{index}{}", part(which))
            }
            Kind::Apply(Symbol::Named(number)) => {
                self.names.borrow().1[number as usize].to_string()
            }
            Kind::Apply(symbol) => format!("{symbol:?}").to_lowercase(),
            Kind::Origin(time) => format!("memory{time}"),
            _ if depth == 0 => return format!("#{}", term.0),
            Kind::Among(cases) => return self.show_cases(cases, depth),
            Kind::Op(op) => op.to_string(),
            Kind::Breaks(op, flag, _) => {
                format!("breaks {op} {}", flag.iter_names().map(|name| name.0).collect::<String>())
                    .to_lowercase()
            }
            Kind::Load(which, bytes, _) => format!("load{bytes}{}", part(which)),
            Kind::Write(content, _) => format!("write {content:?}").to_lowercase(),
            Kind::Clobber(time) => format!("clobber{time}"),
            kind => format!("{kind:?}").to_lowercase(),
        };
        let args: Vec<String> =
            node.args.iter().map(|&arg| self.show(arg, depth.saturating_sub(1))).collect();
        if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
    }

    /// A set of cases down to some depth.
    pub fn show_cases(&self, cases: Cases, depth: u32) -> String {
        match self.cases.top(cases) {
            None => (cases == Cases::ALL).to_string(),
            Some(_) if depth == 0 => "…".into(),
            Some(node) => {
                let subject = self.show(self.subject(node.test.subject), depth - 1);
                let [below, other] =
                    [node.below, node.other].map(|side| self.show_cases(side, depth - 1));
                format!("(if {subject} < {} then {below} else {other})", node.test.bound)
            }
        }
    }
}
