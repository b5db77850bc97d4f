//! Writes a solved selection down as a selected PEG.

use pegopt_peg::{Exit, Flags, Pick, Placed, Selected, Value};
use rustc_hash::FxHashSet;

use super::{Sites, Way};
use crate::epeg::EPeg;
use crate::select::{Item, Selector};

/// `live` lists each site after those that it needs at its own place.
pub(super) fn selected(
    epeg: &EPeg,
    sites: &Sites,
    selector: &Selector,
    live: &[Item],
    stripped: &FxHashSet<Value>,
) -> Selected {
    let (scaffold, mut selected) = (epeg.scaffold, Selected::default());
    let mut picks: Vec<Option<Pick>> = vec![None; sites.sites.len()];
    for &item in live {
        let place = sites.sites[item].place;
        let (op, ty, source, flags) = match sites.way(selector, item).0 {
            Way::Source(value) => {
                let def = &scaffold.cfg.values[value];
                (
                    def.op,
                    def.ty,
                    Some(value),
                    if stripped.contains(&value) { Flags::empty() } else { def.flags },
                )
            }
            Way::New(op, ty) => (op, ty, None, Flags::empty()),
            Way::Fold(target) => {
                selected.exits[place.expect("a branch has a place").block] = Exit::Always(target);
                continue;
            }
            Way::Alias | Way::Control => continue,
        };
        let pick =
            selected.nodes.push(Placed { op, ty, args: Default::default(), place, source, flags });
        picks[item] = Some(pick);
        if let Some(place) =
            place.filter(|place| source == Some(scaffold.cfg.blocks[place.block].exit()))
        {
            selected.exits[place.block] = Exit::Node(pick);
        }
    }
    let own = picks.clone();
    let mut chain = Vec::new();
    for &item in live {
        let mut at = item;
        while let (None, (Way::Alias, &[other])) = (picks[at], sites.way(selector, at)) {
            chain.push(std::mem::replace(&mut at, other));
        }
        let pick = picks[at];
        chain.drain(..).for_each(|alias| picks[alias] = pick);
    }
    for &item in live {
        let site = sites.sites[item];
        if let Some(pick) = own[item] {
            let operands = sites.way(selector, item).1.iter();
            selected.nodes[pick].args = operands.map(|&arg| picks[arg].expect("a value")).collect();
        }
        let defined_here = |&value: &Value| scaffold.place(value) == site.place;
        selected.stand_ins.extend(site.stands_for.filter(defined_here).zip(picks[item]));
    }
    selected
}
