//! Whether a function may make an access to memory that is in bounds and alive.
//!
//! Many rules here are about the world outside the function, or have no plain model: whether a callee's memory is
//! constant, whether another thread uses the same bytes, whether `noalias` holds. Each is an unknown predicate on the
//! access. The source's accesses make it a fact that the predicate is false, and the target's owe that. So the target
//! may make such an access only where the source is bound to make one like it, and whatever the rule says of the one it
//! says of the other. Only where the language reference plainly says "undefined" is the condition `true` itself.

use std::rc::Rc;

use pegopt_peg::Type;
use pegopt_peg::model::{Access, Attributes, Uses};

use super::Walker;
use crate::meaning::{Lane, Machine};
use crate::memory::{Area, Object, Storage};
use crate::term::{BASE_WIDTH, Kind, Part, Symbol, Tag, Term};

impl Walker<'_, '_> {
    /// The position of the parameter that a base comes from. A pointer within a larger value is no pointer argument.
    fn parameter_of(&self, base: Term) -> Option<usize> {
        let is_param = matches!(
            self.terms.kind(base),
            Kind::Apply(Symbol::Input { time: 0, part: Part::Base, .. })
        );
        let mut params = self.side.function.cfg.params.iter();
        is_param.then(|| {
            params.position(|&param| {
                matches!(self.side.function.cfg.values[param].ty, Type::Ptr { .. })
                    && self.values[param][0].base == base
            })
        })?
    }

    /// The uses that each of the function's promises allows, as text. A predicate about them has it in its name, so that
    /// a fact of the source helps the target only under the same promises.
    fn limits(&self, usage: Uses) -> Option<String> {
        let contract = &self.side.function.contract;
        let all = [contract.argument_memory, contract.other_memory]
            .into_iter()
            .chain(contract.params.iter().map(|p| p.uses));
        let limits: Vec<(bool, bool)> = all
            .map(|uses| (uses.contains(usage), uses.is_empty() && usage == Uses::READ))
            .collect();
        limits.iter().any(|limit| !limit.0).then(|| format!("{usage:?} breaks {limits:?}"))
    }

    /// Whether the object is constant, or the function has promised not to use it so.
    pub(super) fn forbidden(&self, base: Term, usage: Uses) -> Term {
        let (terms, contract) = (self.terms, &self.side.function.contract);
        let (object, param) = (self.memory.object(base), self.parameter_of(base));
        let storage = object.as_ref().map(|object| &object.storage);
        let read_only =
            || if usage == Uses::WRITE { terms.named("read-only", 1, [base]) } else { Term::FALSE };
        let (own, class) = match (storage, param) {
            (Some(Storage::Stack { .. } | Storage::Fresh), _) => return Term::FALSE,
            (Some(Storage::Global(global)), _) if global.is_constant => (Uses::READ, Uses::all()),
            (Some(Storage::Global(_)), _) => (Uses::all(), contract.other_memory),
            (_, Some(index)) => (contract.params[index].uses, contract.argument_memory),
            _ => {
                return terms.any(
                    self.limits(usage)
                        .map(|name| terms.named(&name, 1, [base]))
                        .into_iter()
                        .chain([read_only()]),
                );
            }
        };
        let is_copy = matches!(storage, Some(Storage::Parameter(true)));
        if (own & class).contains(usage) {
            if is_copy || param.is_none() { Term::FALSE } else { read_only() }
        } else if own.is_empty() || (usage == Uses::WRITE && !(is_copy && own.contains(usage))) {
            Term::TRUE
        } else {
            // Any function may read a constant, and one that only writes may read what it has written. Of a write to
            // the copy behind `byval`, the reference only says that it should not happen.
            terms.named(&format!("{usage:?} breaks {:?}", own & class), 1, [base])
        }
    }

    /// For a read of bytes that the function may have promised only to write, what decides whether it gives poison.
    /// That is `Some(None)` if the function has just written them through the same pointer.
    pub(super) fn write_only_read(&self, area: Area) -> Option<Option<[Term; 4]>> {
        let is_local =
            |object: Rc<Object>| matches!(object.storage, Storage::Stack { .. } | Storage::Fresh);
        if !self.side.reads_write_only || self.memory.object(area.base).is_some_and(is_local) {
            return None;
        }
        let (area, (address, length)) = (Area { tag: Tag::NONE, ..area }, area.range?);
        let memory = self.memory.visible(self.state.chains[0], &[area]);
        let is_written = Area::of_write(&self.terms.node(memory))
            .is_some_and(|written| self.memory.contains(written, area));
        Some((!is_written).then_some([area.base, address, length, memory]))
    }

    /// Checks an access against `memory`, `readonly` and the like. It takes place only where `happens` holds.
    pub(super) fn require_allowed(&mut self, area: Area, usage: Uses, happens: Term) {
        const WHY: &str = "memory may be used in a way that is not allowed";
        let terms = self.terms;
        match if usage == Uses::READ { self.write_only_read(area) } else { None } {
            Some(None) => return,
            Some(Some(read)) => {
                let name = format!("early {}", self.limits(usage).unwrap_or_default());
                self.undefined(terms.and(happens, terms.named(&name, 1, read)), WHY);
            }
            None => {}
        }
        let forbidden = self.per_base(area.base, 4, &|base| self.forbidden(base, usage));
        self.undefined(terms.and(happens, forbidden), WHY);
        // The model does not tell `errno` from other memory.
        let promises = &self.side.function.contract.promises;
        for promise in promises.iter().filter(|promise| promise.starts_with("!memory")) {
            let name = format!("{usage:?} breaks {promise}");
            let breaks = |base| match self.memory.object(base) {
                Some(object) if object.is_on_stack() => Term::FALSE,
                _ => terms.named(&name, 1, [base]),
            };
            self.undefined(terms.and(happens, self.per_base(area.base, 4, &breaks)), WHY);
        }
    }

    /// The predicates that an access of the target owes, unless the source is bound to touch the same bytes.
    ///
    /// A write that the source does not make may race with another thread, even if it writes what is there. The source's
    /// write shows that no other thread uses those bytes, but only until the next call that may synchronize. And any new
    /// access may be the one that breaks `noalias`, or through a pointer that was made from an integer, one that falls
    /// between the objects that it is based on.
    fn novelty(&self, base: Term, usage: Uses) -> [Option<Symbol>; 2] {
        let (object, params) = (self.memory.object(base), &self.source.function.contract.params);
        let is_hidden = object.as_ref().is_some_and(|object| {
            object.chain() != 0 || object.bit & !self.memory.escaped(self.state.chains[0]) != 0
        });
        let may_race = usage == Uses::WRITE && !is_hidden;
        let is_written = |param: &Attributes| param.noalias && param.uses.contains(Uses::WRITE);
        let may_conflict = match (object.as_ref().map(|it| &it.storage), self.parameter_of(base)) {
            (Some(Storage::Parameter(false)), _) if usage == Uses::WRITE => true,
            (Some(Storage::Parameter(false)), Some(index)) => {
                self.target.writes_beside(Some(index))
            }
            _ if usage == Uses::WRITE || !self.target.writes_beside(None) => false,
            (Some(Storage::Global(global)), _) => {
                !global.is_constant && params.iter().any(is_written)
            }
            (Some(_), _) => false,
            (None, Some(_)) => params.iter().any(is_written),
            (None, None) => params.iter().any(|param| param.noalias),
        };
        let is_doubtful = may_conflict || self.memory.may_be_wild(base);
        [may_race.then_some(Symbol::Unwritten), is_doubtful.then_some(Symbol::Untouched(usage))]
    }

    /// Records an access of the source, or checks that one of the target is not new where that could do harm.
    pub(super) fn require_precedent(&mut self, area: Area, usage: Uses, happens: Term) {
        let (terms, (address, length)) =
            (self.terms, area.range.expect("an access has an address"));
        let is_private = self.memory.object(area.base).is_some_and(|object| object.chain() != 0);
        let has_noalias = self.source.function.contract.params.iter().any(|param| param.noalias);
        let condition = self.per_base(area.base, 4, &|base| {
            let is_noted = has_noalias || self.memory.may_be_wild(base);
            let symbols = match self.is_source() {
                true if is_private => [None; 3],
                true => [
                    (usage == Uses::WRITE).then_some(Symbol::Unwritten),
                    is_noted.then_some(Symbol::Untouched(usage)),
                    is_noted.then_some(Symbol::Untouched(Uses::READ)),
                ],
                false => {
                    let [race, conflict] = self.novelty(base, usage);
                    [race, conflict, None]
                }
            };
            terms.any(
                symbols
                    .into_iter()
                    .flatten()
                    .map(|symbol| terms.apply(symbol, 1, [base, address, length])),
            )
        });
        let why = match usage {
            Uses::WRITE => {
                "the source may not write these bytes here, so another thread may be using them"
            }
            _ => {
                "the source may not touch these bytes, so reading them may break `noalias` or leave the object"
            }
        };
        self.undefined_when(happens, condition, why);
    }

    /// `writable` says that the function writes a parameter's dereferenceable bytes on entry, and leaves them as they are.
    pub(super) fn assume_writable(&mut self, attributes: &Attributes, pointer: Lane) {
        if self.is_source()
            && attributes.promises.contains("writable")
            && attributes.dereferenceable > 0
        {
            let area = self.memory.area(pointer, attributes.dereferenceable, Tag::NONE);
            self.undefined(self.terms.named("read-only", 1, [pointer.base]), "");
            self.require_precedent(area, Uses::WRITE, Term::TRUE);
        }
    }

    /// LLVM takes a parameter or a result that is `dereferenceable` to stay so, whatever is freed later. So the target
    /// may promise that only of an object of which the source does, or which nothing can free.
    pub(super) fn require_lasting(
        &mut self,
        attributes: &Attributes,
        lanes: &[Lane],
        may_be_freed: bool,
    ) {
        if attributes.dereferenceable.max(attributes.dereferenceable_or_null) == 0
            || !(may_be_freed || self.is_source())
        {
            return;
        }
        for lane in lanes {
            let freed = |base| {
                if self.is_static(base) {
                    Term::FALSE
                } else {
                    self.terms.named("freed later", 1, [base])
                }
            };
            self.undefined(
                self.per_base(lane.base, 4, &freed),
                "a pointer may be freed while it is said to be dereferenceable",
            );
        }
    }

    /// For a promise about an alias scope, the time that it is bound to. A scope starts anew each time it is declared, and
    /// that is an event.
    pub(super) fn scope_time(&self, promise: &str) -> Option<Term> {
        let is_scope = promise.starts_with("!alias.scope") || promise.starts_with("!noalias ");
        (is_scope && (self.source.repeats_scopes || self.target.repeats_scopes))
            .then(|| self.stamp(self.state.last))
    }

    /// Checks the promises of an access's metadata, and returns the number of its type.
    pub(super) fn require_metadata(
        &mut self,
        area: Area,
        access: &Access,
        usage: Uses,
    ) -> Option<u32> {
        let (terms, memory, (address, length)) = (self.terms, self.memory, area.range?);
        let tag = memory.tag(access.tag.as_ref());
        let weaker =
            tag.filter(|_| self.is_source()).map_or(Vec::new(), |tag| memory.weaker_tags(tag));
        let types = tag.into_iter().chain(weaker).map(|tag| (format!("not of type {tag}"), None));
        let others = access
            .promises
            .iter()
            .map(|promise| (format!("breaks {promise}"), self.scope_time(promise)));
        // Another object may come to lie at the address that a pointer was made from.
        let hides_casts = self.source.makes_pointers || self.target.makes_pointers;
        let is_wild = |base| {
            memory.may_be_wild(base) || (hides_casts && memory.roots(base).unknown.is_some())
        };
        let object = self.per_base(area.base, 4, &|base| match is_wild(base) {
            true => terms.named("object", BASE_WIDTH, [base, self.stamp(self.state.free)]),
            false => base,
        });
        // What is promised of a write holds of a read of the same bytes, but not the other way round.
        let usages = if self.is_source() { usage | Uses::READ } else { usage };
        for (promise, extra) in types.chain(others).collect::<Vec<_>>() {
            for usage in usages {
                let operands = [object, address, length, terms.constant(8, usage.bits().into())]
                    .into_iter()
                    .chain(extra);
                self.undefined(
                    terms.named(&promise, 1, operands),
                    "a promise of the access's metadata may not hold",
                );
            }
        }
        tag
    }
}
