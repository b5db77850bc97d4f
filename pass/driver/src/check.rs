//! Proves a chain of changes: as much of it at once as lockstep can, and else one change at a time.

use pegopt_engine::{Change, Premise};
use pegopt_peg::model::Function;
use pegopt_validate::{Options, Verdict, rewrite, validate};

use crate::Host;

#[derive(Default)]
pub struct Checked {
    /// The first change that is not proved, and why.
    pub failure: Option<(usize, String)>,
    /// What the changes before it take on trust.
    pub trusted: Vec<String>,
}

fn prove(source: &Function, target: &Function, lockstep_only: bool) -> Result<(), String> {
    let mut options = Options::default();
    (options.prove_only, options.lockstep_only) = (true, lockstep_only);
    prove_with(source, target, options)
}

/// For what a solver found, which is as hard for the next.
fn prove_patiently(source: &Function, target: &Function) -> Result<(), String> {
    let mut options = Options::default();
    (options.prove_only, options.is_patient) = (true, true);
    prove_with(source, target, options)
}

fn prove_with(source: &Function, target: &Function, options: Options) -> Result<(), String> {
    match validate(source, target, options) {
        Verdict::Identical | Verdict::Proved(_) => Ok(()),
        Verdict::Unknown(reason) => Err(reason),
        Verdict::Refuted(found) => Err(found.difference),
    }
}

/// The source, with the calls that the first change replaced written out.
fn start(host: &dyn Host, first: &Premise) -> Result<Function, String> {
    let source = host.describe(None)?;
    match first {
        Premise::Inlining(calls) => {
            let mut callees = std::collections::BTreeMap::new();
            for index in
                calls.iter().map(|call| call.callee).collect::<std::collections::BTreeSet<_>>()
            {
                callees.insert(index, host.describe_callee(index)?);
            }
            rewrite::inline(&source, calls, &|index| callees.get(&index))
                .ok_or("a callee cannot be inlined".into())
        }
        Premise::Recursion => rewrite::recur(&source).ok_or("the recursion is no loop".into()),
        _ => Ok(source),
    }
}

/// Unless it is `thorough`, only lockstep is tried.
pub fn check(host: Option<&dyn Host>, changes: &[Change], thorough: bool) -> Checked {
    let mut checked = Checked::default();
    let Some(host) = host else {
        for change in changes {
            if let Premise::Trust(names, _) = &change.premise {
                checked.trusted.extend_from_slice(names);
            }
        }
        return checked;
    };
    let mut done = 0;
    let mut run = || -> Result<(), String> {
        let (mut current, mut leaps) = (start(host, &changes[0].premise)?, true);
        while let Some(change) = changes.get(done) {
            let is_apart = |change: &Change| {
                matches!(change.premise, Premise::Fusion(..) | Premise::Trust(..))
            };
            let plain = changes[done..].iter().take_while(|change| !is_apart(change)).count();
            if plain > 1 && std::mem::take(&mut leaps) {
                let end = host.describe(Some(&changes[done + plain - 1].cfg))?;
                if prove(&current, &end, true).is_ok() {
                    (current, done) = (end, done + plain);
                    continue;
                }
            }
            let next = host.describe(Some(&change.cfg))?;
            match &change.premise {
                &Premise::Fusion(block, first) => prove(
                    &current,
                    &rewrite::split(&next, block, first).ok_or("the loop cannot be split")?,
                    false,
                )?,
                Premise::Trust(names, has_calls) => {
                    let mut options = Options::default();
                    options.prove_only = *has_calls;
                    match validate(&current, &next, options) {
                        Verdict::Refuted(found) => {
                            return Err(format!("it is refuted: {}", found.difference));
                        }
                        Verdict::Unknown(_) => checked.trusted.extend_from_slice(names),
                        Verdict::Identical | Verdict::Proved(_) => {}
                    }
                }
                Premise::Search => prove_patiently(&current, &next)?,
                _ => prove(&current, &next, !thorough)?,
            }
            (current, done) = (next, done + 1);
        }
        Ok(())
    };
    checked.failure = run().err().map(|reason| (done, reason));
    checked
}
