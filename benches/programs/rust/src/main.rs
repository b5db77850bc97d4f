//! Parses, translates and prints regular expressions, and unwinds through the crate's frames.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic;

use regex_syntax::hir::literal::{ExtractKind, Extractor};
use regex_syntax::hir::{self, Class, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;
use regex_syntax::{ParserBuilder, ast};

/// Fragments of patterns, separated by white space. Some are wrong on purpose.
const PIECES: &str = r"
    a foo bar|baz . \d \w+ \S*? [a-z] [^0-9A-F] [[:alpha:]&&[^aeiou]] [\pL--\p{Greek}] [a-m~~g-z]
    \p{Lu} \P{Script=Han} \p{age:6.0} (?i)straße (?i:[k-σ]) (x|yz|) (?P<name>q+) (?:ab){2,4} c{3}
    ^ $ \b \B \A \z \b{start} (?m:^.$) (?s:.) (?x:a#comment) \x7F \u{1F600} \n (?-u:\xFF) é? |
    ( ) [z-a] {5,2} \p{Nope} \8 * (?<name>r) (?=x)";

/// Reports when it is dropped, which shows that landing pads run, and in which order.
struct Guard(usize);

impl Drop for Guard {
    fn drop(&mut self) {
        println!("dropped {} (unwinding: {})", self.0, std::thread::panicking());
    }
}

/// Panics from within the crate's traversal, at the first repetition.
struct Impatient(Vec<Guard>);

impl hir::Visitor for Impatient {
    type Output = usize;
    type Err = ();

    fn visit_pre(&mut self, hir: &Hir) -> Result<(), ()> {
        self.0.push(Guard(self.0.len()));
        assert!(!matches!(hir.kind(), HirKind::Repetition(_)), "repetition in {hir}");
        Ok(())
    }

    fn finish(self) -> Result<usize, ()> {
        Ok(self.0.len())
    }
}

fn digest(text: String) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

fn describe(hir: &Hir) {
    println!("  {:x} {:?}", digest(format!("{hir} {hir:?}")), hir.properties());
    for kind in [ExtractKind::Prefix, ExtractKind::Suffix] {
        let mut literals = Extractor::new().kind(kind).extract(hir);
        literals.optimize_for_prefix_by_preference();
        println!("  {:?} literals, {:x}", literals.len(), digest(format!("{literals:?}")));
    }
    if let HirKind::Class(Class::Unicode(class)) = hir.kind() {
        let ranges = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
        println!("  UTF-8 {:x}", digest(format!("{:?}", ranges.collect::<Vec<_>>())));
    }
}

fn visit_and_catch(hir: &Hir) {
    match panic::catch_unwind(|| hir::visit(hir, Impatient(Vec::new()))) {
        Ok(count) => println!("  visited {count:?}"),
        Err(payload) => println!("  caught {:?}", payload.downcast::<String>().map(|s| digest(*s))),
    }
}

fn main() {
    panic::set_hook(Box::new(|_| {}));
    let pieces: Vec<_> = PIECES.split_whitespace().collect();
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for round in 0..1500 {
        let pattern: String = (0..=below(5)).map(|_| pieces[below(pieces.len())]).collect();
        println!("{}", regex_syntax::escape(&pattern));
        if let Ok(ast) = ast::parse::Parser::new().parse(&pattern) {
            println!("  {ast} {:x}", digest(format!("{ast:?}")));
        }
        let mut builder = ParserBuilder::new();
        builder.case_insensitive(below(8) == 0).unicode(below(6) != 0).utf8(below(2) == 0);
        match builder.build().parse(&pattern) {
            Ok(hir) if round % 10 == 0 => visit_and_catch(&hir),
            Ok(hir) => describe(&hir),
            Err(error) => println!("{error}"),
        }
    }
}
