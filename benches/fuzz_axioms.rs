//! Fuzzes the parser of axioms: `cargo run --release --example fuzz-axioms -- SECONDS [SEED]`.
//!
//! Inputs are mutants of the built-in axioms, and of earlier mutants that parsed. Each must parse, or fail
//! with a position inside the text, without a panic and within a time limit.

use std::collections::HashSet;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use fastrand::Rng;
use pegopt_axioms::{BUILT_IN, ParseError, Theory};

const HANG: Duration = Duration::from_secs(10);
const MAX_BYTES: usize = 1 << 16;
const MAX_POOL: usize = 4096;

/// Files with what the built-in axioms lack.
const SEEDS: [&str; 4] = [
    "trusted function @f (ptr i64) -> i64 reads cost 200 \ntrusted a: (@f ?s ?p ?x) => (zext (icmp ne (@f ?s ?p 0) -1))",
    "function @g (i8) -> i8 effect \nfunction @h () -> void effect \nb: (result (@g (@h ?s) ?x)) => ?x",
    "trusted function @p (i32 i32) -> i32 pure \nc: (@p ?x ?y) = (@p ?y ?x)",
    "d: (add ($t ?x) 1) => (sub ?x -1) \n  for $t in i8 i24",
];

/// Words to put anywhere.
const ODD_WORDS: &str = "trusted for in if = => ( ) () ? $ ?* $op : # ; - 0x -0x1 self width i0 i1 i64 i65 \
    i4294967296 18446744073709551616 -170141183460469231731687303715884105728 \
    340282366920938463463374607431768211456 \u{feff} \0 é ٣ \u{2028} \r \n \t ... @ @f -> void function";

/// The input that is being parsed, and since when.
static CURRENT: Mutex<Option<(String, Instant)>> = Mutex::new(None);

/// How many axioms a file has.
fn parse(text: &str) -> Result<usize, ParseError> {
    Theory::default().read(text).map(<[_]>::len)
}

fn tokens(text: &str) -> Vec<String> {
    text.replace('(', "( ").replace(')', " )").split(' ').map(String::from).collect()
}

/// The tokens of the term that starts at one.
fn term(tokens: &[String], start: usize) -> std::ops::Range<usize> {
    let mut depth = 0;
    let length = tokens[start..].iter().position(|token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth <= 0
    });
    start..length.map_or(tokens.len(), |length| start + length + 1)
}

fn mutant(rng: &mut Rng, pool: &[String], odd: &[&str]) -> String {
    let mut text = tokens(&pool[rng.usize(..pool.len())]);
    for _ in 0..[1, 1, 2, 6][rng.usize(..4)] {
        let (other, at) = (tokens(&pool[rng.usize(..pool.len())]), rng.usize(..text.len()));
        let (ours, theirs) = (term(&text, at), term(&other, rng.usize(..other.len())));
        match rng.u8(..12) {
            0..4 => drop(text.splice(ours, other[theirs].iter().cloned())),
            4 => drop(text.splice(at..at, other[theirs].iter().cloned())),
            5 => drop(text.splice(ours, [String::new()])),
            6 => text[at] = odd[rng.usize(..odd.len())].into(),
            7 => text[at] += odd[rng.usize(..odd.len())],
            8 => {
                text[at] = text[at]
                    .chars()
                    .map(|c| if rng.u8(..4) == 0 { rng.char(..'\u{250}') } else { c })
                    .collect()
            }
            9 => drop(text.splice(at + 1.., other[theirs.start..].iter().cloned())),
            10 => text[at] = format!("{} ", text[ours].join(" ")).repeat(rng.usize(..40)),
            _ => {
                let (opening, depth) =
                    (["(abs ", "(add ?x ", "(zext ", "("][rng.usize(..4)], rng.usize(..80));
                text[ours.start].insert_str(0, &opening.repeat(depth));
                text[ours.end - 1] += &")".repeat(depth);
            }
        }
    }
    let mut text = text.join(" ");
    text.truncate(text.floor_char_boundary(MAX_BYTES));
    text
}

fn watch_for_hangs() {
    loop {
        std::thread::sleep(HANG / 10);
        if let Some((text, _)) =
            CURRENT.lock().unwrap().take_if(|(_, start)| start.elapsed() > HANG)
        {
            println!("FAILED: the parser hangs on {text:?}");
            std::process::exit(1);
        }
    }
}

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|word| word.parse()).collect();
    let (seconds, seed) = match numbers.as_deref() {
        Ok(&[seconds]) => (seconds, 1),
        Ok(&[seconds, seed]) => (seconds, seed),
        _ => {
            eprintln!("usage: fuzz-axioms SECONDS [SEED]");
            return ExitCode::from(2);
        }
    };
    let files = BUILT_IN.map(|(_, text)| text.replace("\n ", " ")).join("\n");
    let axioms = files.lines().filter(|line| line.starts_with(char::is_alphanumeric));
    let mut pool: Vec<String> = axioms.chain(SEEDS.repeat(8)).map(String::from).collect();
    SEEDS.iter().for_each(|seed| assert!(parse(seed).is_ok(), "{seed}"));
    let (originals, odd) = (pool.len(), Vec::from_iter(ODD_WORDS.split(' ')));
    let (mut rng, mut causes, start) = (Rng::with_seed(seed), HashSet::new(), Instant::now());
    let (mut tried, mut parsed) = (0_u64, 0_u64);
    std::thread::spawn(watch_for_hangs);
    while start.elapsed().as_secs() < seconds {
        // Half of the parents are originals, so that the pool cannot drift away from the language.
        let parents = if rng.bool() { &pool[..originals] } else { &pool };
        let text = mutant(&mut rng, parents, &odd);
        *CURRENT.lock().unwrap() = Some((text.clone(), Instant::now()));
        tried += 1;
        match std::panic::catch_unwind(|| parse(&text)) {
            Ok(Ok(axioms)) if axioms == 0 || text.len() > 2000 => parsed += 1,
            Ok(Ok(_)) => {
                parsed += 1;
                pool.push(text);
                if pool.len() > originals + MAX_POOL {
                    pool.swap_remove(rng.usize(originals..pool.len()));
                }
            }
            Ok(Err(error))
                if (text.lines().nth(error.line.wrapping_sub(1)))
                    .is_some_and(|line| (1..=line.chars().count()).contains(&error.column)) =>
            {
                causes.insert(std::mem::discriminant(&error.cause));
            }
            result => {
                println!("FAILED: {:?} on {text:?}", result.map_err(|_| "a panic"));
                return ExitCode::FAILURE;
            }
        }
    }
    println!(
        "{tried} inputs: {parsed} parsed, and the rest failed with {} kinds of error",
        causes.len()
    );
    ExitCode::SUCCESS
}
