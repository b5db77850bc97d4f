//! Which accesses overlap, and which cannot.

use egg::Id;
use pegopt_peg::semantics::{Domain, Primitive};
use pegopt_peg::{Op, Type, Value, Word};

use super::EPeg;

/// The longest chain of `gep`s that is followed.
const MAX_STEPS: usize = 8;

/// Where the bytes that an access finds came from.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// They are this value of the source.
    Stored(Value),
    /// They are whatever is at this address, as this type, after this witness of the source.
    Unknown(Value, (Id, Type)),
}

impl EPeg<'_> {
    /// The address and the type of a load or store of the source.
    fn access(&self, access: Value) -> (Id, Type) {
        let values = &self.scaffold.cfg.values;
        let (def, place) = (&values[access], self.scaffold.place(access).expect("no leaf"));
        (
            self.class_at(def.args[1], place.block),
            def.args.get(2).map_or(def.ty, |&value| values[value].ty),
        )
    }

    /// Whether a store of the source writes exactly the bytes that another wrote.
    pub fn overwrites(&self, later: Value, earlier: Value) -> bool {
        self.access(later) == self.access(earlier)
    }

    /// What a load or store of the source finds.
    pub fn content_before(&self, access: Value) -> Content {
        let values = &self.scaffold.cfg.values;
        let (place, mut witness) = (self.access(access), values[access].args[0]);
        for _ in 0..4 * MAX_STEPS {
            match &values[witness] {
                def if def.op != Op::Store => break,
                def if self.access(witness) == place => return Content::Stored(def.args[2]),
                def if self.disjoint(self.access(witness), place) => witness = def.args[0],
                _ => break,
            }
        }
        Content::Unknown(witness, place)
    }

    /// The pointer that an address derives from, and the distance from it if that is constant.
    /// With `exact`, only constant steps are taken.
    fn base(&self, mut address: Id, bits: u32, exact: bool) -> (Id, Word) {
        let mut distance = Word::new(bits, 0);
        for _ in 0..MAX_STEPS {
            let step = self.nodes(address).iter().find_map(|node| {
                let base =
                    *node.args.first().filter(|&&base| node.op == Op::Gep && base != address)?;
                let offset =
                    self.knowledge(node.args[1]).constant().filter(|_| node.args.len() == 2);
                (offset.is_some() || !exact).then_some((base, offset))
            });
            let Some((base, offset)) = step else { break };
            distance = offset.map_or(distance, |offset| distance.apply(Primitive::Add, &offset));
            address = base;
        }
        (address, distance)
    }

    /// Whether two accesses, each an address and the type of its value, share no byte.
    pub fn disjoint(&self, (p, p_type): (Id, Type), (q, q_type): (Id, Type)) -> bool {
        let ty = self.knowledge(p).ty;
        let Type::Ptr { bits, .. } = ty else { return false };
        if self.knowledge(q).ty != ty {
            return false;
        }
        let [(p_base, from), (q_base, to)] = [p, q].map(|address| self.base(address, bits, true));
        if p_base == q_base {
            let clears = |a: Word, b: Word, ty: Type| {
                ty.bytes()
                    .is_some_and(|bytes| b.apply(Primitive::Sub, &a).unsigned() >= bytes.into())
            };
            return clears(from, to, p_type) && clears(to, from, q_type);
        }
        let objects = [p_base, q_base].map(|base| self.base(base, bits, false).0);
        objects[0] != objects[1] && objects.iter().all(|&object| self.knowledge(object).is_object)
    }
}
