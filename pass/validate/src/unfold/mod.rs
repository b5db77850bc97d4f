//! Gives two functions one shape of control flow, so that they can be compared in lockstep.
//!
//! A *stop* is an anchor or a conditional branch. The *product* of two functions has a node for each pair of
//! stops at which they can be together, and at each node one of them moves on, or both. Each function is then
//! written out along the product. That only copies its blocks, so it keeps its meaning whatever the product is:
//! rotation, peeling, unswitching, jump threading and the merging of tails all vanish.
//!
//! The product is a guess, and is not trusted. Where only one function branches, the other gets a *ghost*: a
//! jump with as many targets. Where the guess is that control never comes, both end in a jump without targets.
//! Lockstep must prove all of that.

mod emit;
mod guess;
mod plan;
mod product;
mod progress;

use pegopt_peg::Origin;
use pegopt_peg::model::Function;
use rustc_hash::FxHashSet;

/// The pairs of stops at which a guess has turned out wrong, each as the origins of an unfolded block's
/// ends, or as just that of a load of the target.
pub type Doubts = FxHashSet<[Option<Origin>; 2]>;

/// Two functions with the same blocks and edges, each of which does what its original does.
pub fn unfold(sides: [&Function; 2], doubts: &Doubts) -> Option<[Function; 2]> {
    let nodes = product::explore(sides, doubts);
    log::debug!("the product has {:?} nodes", nodes.as_ref().map(Vec::len));
    let nodes = nodes?;
    if !progress::ends_alike(sides, &nodes) {
        log::debug!("the two functions may not end alike");
        return None;
    }
    Some(emit::functions(sides, &nodes))
}
