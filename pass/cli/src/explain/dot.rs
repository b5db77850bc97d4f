//! PEGs and E-PEGs in Graphviz's language.

use std::collections::HashMap;
use std::fmt::{Display, Formatter, Result, Write};

use pegopt::{Explanation, Graph, GraphNode};
use pegopt_peg::{Op, Type, Word};

const SELECTED: &str = "\"#1a7f37\"";
const MAX_LABEL: usize = 48;

/// One of a function's graphs.
pub struct Dot<'a>(pub &'a Explanation, pub &'a Graph);

/// A string in quotes, which shows as it is. In a label, Graphviz would read `\` and `&`.
struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|c| match c {
            '"' | '\\' => write!(f, "\\{c}"),
            '&' => f.write_str("&amp;"),
            c if c.is_control() => write!(f, "\\\\{:02X}", u32::from(c)),
            c => f.write_char(c),
        })?;
        f.write_char('"')
    }
}

fn label(node: &GraphNode, legend: &HashMap<&str, &str>) -> String {
    let op = node.op.to_string();
    match (node.op, node.ty, legend.get(op.as_str())) {
        (Op::Int(bits), Type::Int(width), _) => Word::new(width, bits.get()).to_string(),
        (.., Some(text)) => match text.char_indices().nth(MAX_LABEL) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => (*text).into(),
        },
        (_, Type::Void | Type::State | Type::Index, _) => op,
        (_, ty, _) => format!("{op} {ty}"),
    }
}

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Dot(explanation, graph) = self;
        let legend = explanation.legend.lines().filter_map(|line| line.split_once(": ")).collect();
        writeln!(
            f,
            "digraph {{\n  label={} labelloc=t compound=true",
            Quoted(&explanation.function)
        )?;
        writeln!(
            f,
            "  node [shape=box style=rounded height=0.3 width=0.3] edge [fontsize=9 arrowsize=0.6]"
        )?;
        let nodes: Vec<_> = graph.nodes.iter().enumerate().collect();
        let classes: Vec<_> = nodes.chunk_by(|a, b| a.1.class == b.1.class).collect();
        for (class, members) in classes.iter().enumerate() {
            if members.len() > 1 {
                writeln!(f, "  subgraph cluster{class} {{ label=\"\" style=dashed color=gray40")?;
            }
            for (index, node) in *members {
                write!(f, "  n{index} [label={}", Quoted(&label(node, &legend)))?;
                if !node.is_source {
                    write!(f, " shape=ellipse")?;
                }
                if node.is_selected {
                    write!(
                        f,
                        " style=\"rounded,filled,bold\" fillcolor=\"#ccf2d4\" color={SELECTED}"
                    )?;
                }
                writeln!(f, "]")?;
            }
            if members.len() > 1 {
                writeln!(f, "  }}")?;
            }
        }
        // An edge needs a node to end at, even if it is drawn to the border of the node's class.
        let face = |class: usize| {
            let members = classes[class];
            members.iter().find(|member| member.1.is_selected).unwrap_or(&members[0]).0
        };
        let mut edge = |from: usize, class: usize, is_selected: bool, more: String| {
            write!(
                f,
                "  n{from} -> n{} [color={} {more}",
                face(class),
                if is_selected { SELECTED } else { "gray50" }
            )?;
            if classes[class].len() > 1 && graph.nodes[from].class != class {
                write!(f, " lhead=cluster{class}")?;
            }
            writeln!(f, "]")
        };
        for &(index, node) in &nodes {
            let is_ordered = node.args.len() > 1 && !node.op.is_commutative();
            for (position, &arg) in (1..).zip(&node.args) {
                let more = if is_ordered { format!("label={position}") } else { String::new() };
                edge(index, arg, node.is_selected, more)?;
            }
        }
        for &(class, other, is_taken) in &graph.replacements {
            edge(face(class), other, is_taken, "style=dotted".into())?;
        }
        writeln!(f, "}}")
    }
}
