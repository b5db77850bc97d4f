//! A function with everything that decides its behaviour, as plain data: what a validator reads.
//!
//! The optimizer may treat an instruction as opaque, since it keeps it. A validator must compare it with
//! another, perhaps of another module, so here each opaque instruction and symbol has a description.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::{Cfg, Flags, Op, Type, Word};

/// A function. In `cfg`, all but joins, jumps, branches, switches, returns and `unreachable` is opaque.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name.
    pub name: String,
    /// Its signature as text; two functions are comparable if these are equal.
    pub signature: String,
    /// Its blocks and values.
    pub cfg: Cfg,
    /// What each opaque instruction does, by its number.
    pub insts: Vec<Inst>,
    /// The lanes of each symbol, by its number.
    pub symbols: Vec<Vec<Constant>>,
    /// The layout of each [`Type::Other`], by its number.
    pub layouts: Vec<Layout>,
    /// What it promises of itself, its parameters and its result.
    pub contract: Contract,
    /// The names of the parameters.
    pub param_names: Vec<String>,
    /// The names of the blocks.
    pub block_names: Vec<String>,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
    /// Whether an object may lie at address zero.
    pub null_is_valid: bool,
    /// Whether only its own module can call it.
    pub is_local: bool,
}

/// The type of one lane of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// An integer of this width.
    Int(u32),
    /// A pointer of this width.
    Ptr(u32),
    /// An IEEE float of this width.
    Float(u32),
    /// A value without a model, as a whole.
    Opaque,
}

impl Scalar {
    /// The number of bits that stand for it.
    pub fn width(self) -> u32 {
        match self {
            Scalar::Int(width) | Scalar::Ptr(width) | Scalar::Float(width) => width,
            Scalar::Opaque => 64,
        }
    }
}

/// A type as a list of lanes: the elements of a vector, or the leaves of an aggregate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// Each lane, with its offset in memory in bits.
    pub lanes: Vec<(Scalar, u64)>,
    /// The bytes that a store writes.
    pub bytes: u64,
}

impl Function {
    /// The same function with another body, whose blocks have no names.
    pub fn with_cfg(&self, cfg: Cfg) -> Function {
        Function {
            name: self.name.clone(),
            signature: self.signature.clone(),
            cfg,
            insts: self.insts.clone(),
            symbols: self.symbols.clone(),
            layouts: self.layouts.clone(),
            contract: self.contract.clone(),
            param_names: self.param_names.clone(),
            block_names: Vec::new(),
            ..*self
        }
    }

    /// The layout of a type.
    pub fn layout(&self, ty: Type) -> Layout {
        let single = |scalar: Scalar| Layout {
            lanes: vec![(scalar, 0)],
            bytes: scalar.width().div_ceil(8).into(),
        };
        match ty {
            Type::Int(width) => single(Scalar::Int(width)),
            Type::Ptr { bits, .. } => single(Scalar::Ptr(bits)),
            Type::Other { id, .. } => self.layouts[id as usize].clone(),
            Type::Void | Type::State | Type::Index => Layout::default(),
        }
    }
}

/// One lane of a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// These bits; for a pointer, an address without an object.
    Bits(u128),
    /// Undef.
    Undef,
    /// Poison.
    Poison,
    /// So many bytes into a global; for an integer, that address.
    Address(Arc<Global>, i64),
    /// A constant without a model, which equals any other with this text.
    Unknown(String),
}

/// A global variable or a function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Global {
    /// Its name.
    pub name: String,
    /// The bytes that it has at least.
    pub bytes: u64,
    /// Whether it has no more than that.
    pub is_exact: bool,
    /// The alignment of its address.
    pub align: u64,
    /// Whether it is a function.
    pub is_function: bool,
    /// Whether writing to it is undefined.
    pub is_constant: bool,
    /// Whether only its own module can name it.
    pub is_local: bool,
    /// Whether its address may be that of an equal constant or, if it is weak, of any global.
    pub may_merge: bool,
    /// For a constant whose contents are final, each part's offset, size and value, in order.
    pub contents: Option<Vec<(u64, u32, Constant)>>,
    /// A hash of a constant array of numbers that is too long for `contents`.
    pub digest: Option<u64>,
}

bitflags::bitflags! {
    /// Ways of using memory.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Uses: u8 {
        /// Reading.
        const READ = 1;
        /// Writing.
        const WRITE = 2;
    }
}

/// What is promised of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attributes {
    /// Undef or poison is undefined behaviour.
    pub noundef: bool,
    /// Null is poison.
    pub nonnull: bool,
    /// An address that is no multiple of this is poison; 1 promises nothing.
    pub align: u64,
    /// So many bytes can be read there, or else it is undefined behaviour.
    pub dereferenceable: u64,
    /// The same, unless it is null.
    pub dereferenceable_or_null: u64,
    /// Lists of half-open, wrapping ranges. A value that misses all of one list is poison.
    pub ranges: Vec<Vec<(Word, Word)>>,
    /// What it points to is reached through it alone.
    pub noalias: bool,
    /// The callee keeps no way to reach what it points to, unless perhaps by returning it.
    pub uncaptured: bool,
    /// How the callee may use what it points to.
    pub uses: Uses,
    /// It stands for a copy of so many bytes.
    pub byval: Option<u64>,
    /// The function returns it.
    pub returned: bool,
    /// Other promises, as text. Dropping one is sound.
    pub promises: BTreeSet<String>,
    /// What both sides of a call must agree on, as text.
    pub abi: BTreeSet<String>,
}

impl Default for Attributes {
    fn default() -> Attributes {
        Attributes {
            noundef: false,
            nonnull: false,
            align: 1,
            dereferenceable: 0,
            dereferenceable_or_null: 0,
            ranges: Vec::new(),
            noalias: false,
            uncaptured: false,
            uses: Uses::all(),
            byval: None,
            returned: false,
            promises: BTreeSet::new(),
            abi: BTreeSet::new(),
        }
    }
}

/// The promise of a call that writes nothing and may not return: once it has returned, it will again for the
/// same arguments, whatever is stored in between, until a call that may free memory.
pub const IDEMPOTENT: &str = "idempotent";

/// The promise of a load that nothing changes its bytes while the function runs.
pub const READONLY: &str = "readonly";

/// Marks an access that traps where another would be undefined. The interpreter abandons such a run.
pub const MAY_TRAP: &str = "may trap";

/// The promise of a call without effects that its result is a function of its arguments and of the memory that it
/// reads. Without it, the callee may choose another result each time, as by freezing poison or making a NaN.
pub const DETERMINISTIC: &str = "deterministic";

/// The promise, about the result of an `alloca`, that its object is dead until a marker starts its lifetime.
pub const STARTS_DEAD: &str = "starts dead";

/// Starts the promise that a loop's iterations do not depend on each other. An instruction that does
/// [nothing](Meaning::Nothing) makes it of its result, just before the loop goes round.
pub const PARALLEL_LOOP: &str = "!llvm.loop.parallel_accesses";

/// Starts the promise of a copy that some bytes are padding. The offset and the length of each run of them follow.
pub const PADDING: &str = "!padding";

/// The promise of an access that is `!noalias` with one of its own scopes, so that a copy of it would conflict with it.
pub const CONFLICTS_WITH_ITSELF: &str = "!noalias with itself";

/// Marks, among a call's conventions, one that can tell its function's frame from another, or point into it.
pub const USES_FRAME: &str = "uses the frame";

/// Marks, among a call's conventions, one that the back end may replace by an instruction, though its callee has a body.
pub const MAY_BE_BUILTIN: &str = "may be built in";

/// Starts the mark, among a call's conventions, of one that passes values otherwise than its callee expects.
pub const MISMATCHED: &str = "disagrees with its callee";

/// What is promised of a function or a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    /// Of each parameter.
    pub params: Vec<Attributes>,
    /// Of the result.
    pub result: Attributes,
    /// How it may use what its pointer parameters point to.
    pub argument_memory: Uses,
    /// How it may use memory that the module cannot name.
    pub hidden_memory: Uses,
    /// How it may use all other memory.
    pub other_memory: Uses,
    /// Other promises, as text, among them `nounwind`, `willreturn`, `noreturn` and `nofree`.
    pub promises: BTreeSet<String>,
    /// What both sides of a call must agree on, as text.
    pub abi: BTreeSet<String>,
}

impl Contract {
    /// Whether this is promised.
    pub fn has(&self, promise: &str) -> bool {
        self.promises.contains(promise)
    }

    /// The position of the parameter that is `returned`.
    pub fn returned(&self) -> Option<usize> {
        self.params.iter().position(|param| param.returned)
    }
}

/// A tag of type-based alias analysis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeTag {
    /// Each type that the access lies in with its offset there, from the outermost to the root.
    pub path: Vec<(u64, u64)>,
    /// The index in `path` of the type that is accessed.
    pub accessed: usize,
}

/// How memory is accessed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Access {
    /// The alignment that the address must have.
    pub align: u64,
    /// The type that the memory must have.
    pub tag: Option<Arc<TypeTag>>,
    /// For an intrinsic, what it promises of the pointer.
    pub pointer: Option<Box<Attributes>>,
    /// It is a `tail` call, and so promises to leave the stack alone.
    pub is_tail: bool,
    /// Other promises, as text.
    pub promises: BTreeSet<String>,
}

/// A call of a function that has no model of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// What it promises, together with its callee's declaration.
    pub contract: Contract,
    /// The callee's name, if the call is direct.
    pub name: Option<String>,
    /// Whether the callee is known to do more than its contract says: it has a body here, or is an
    /// intrinsic or a library function.
    pub is_known: bool,
    /// Whether the callee is the C library's function of that name.
    pub is_library: bool,
    /// Whether it promises not to touch the caller's stack.
    pub is_tail: bool,
}

bitflags::bitflags! {
    /// Fast-math flags.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct FastMath: u8 {
        /// NaN is poison.
        const NO_NAN = 1;
        /// Infinity is poison.
        const NO_INF = 2;
        /// The others, which let the result vary.
        const _ = !0;
    }
}

impl FastMath {
    /// The flags that allow other results, rather than make poison.
    pub fn loose(self) -> FastMath {
        self - FastMath::NO_NAN - FastMath::NO_INF
    }
}

/// What an opaque instruction does with its operands, lane by lane where that makes sense.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// An integer operator, a comparison or a select.
    Integer(Op, Flags),
    /// An arithmetic operator and whether it overflows, as two parts; `true` is signed.
    Checked(Op, bool),
    /// An arithmetic operator that stops at the ends of the range; `true` is signed.
    Saturating(Op, bool),
    /// -1, 0 or 1 as the first operand is less, equal or greater; `true` is signed.
    Order(bool),
    /// An operator over all lanes of a vector.
    Reduce(Op),
    /// A floating-point operation or conversion, by LLVM's name.
    Float(String),
    /// A floating-point comparison: a bit each for equal, greater, less and unordered.
    FloatCompare(u8),
    /// The same bits as another type.
    Bitcast,
    /// A pointer's address.
    PtrToInt,
    /// A pointer to whatever is at an address.
    IntToPtr,
    /// `(base, indices…)`, with each index's size in bytes and whether it is a field's offset instead.
    Gep {
        /// One for each index.
        steps: Vec<(u64, bool)>,
        /// Leaving the object is poison.
        inbounds: bool,
        /// `NUW`, and `NSW` for `nusw`.
        flags: Flags,
    },
    /// Stops poison and undef.
    Freeze,
    /// The lanes of the operands, taken together, at these positions; `None` is poison.
    Lanes(Vec<Option<u32>>),
    /// `(vector, index)`.
    ExtractElement,
    /// `(vector, element, index)`.
    InsertElement,
    /// A stack object of a fixed size, made once on entry.
    Alloca {
        /// Its size.
        bytes: u64,
        /// Its alignment.
        align: u64,
    },
    /// `(object)`: starts or ends its lifetime.
    Lifetime(bool),
    /// `(address)`.
    Load(Access),
    /// `(value, address)`.
    Store(Access),
    /// `(address, byte, length)`.
    Fill(Access),
    /// `(to, from, length)`; `true` if they may overlap.
    Copy([Access; 2], bool),
    /// `(condition, operands…)`, with the name and the number of operands of each further assumption.
    Assume(Vec<(String, usize)>),
    /// Nothing.
    Nothing,
    /// `(arguments…, callee)`. An instruction without a model is a call of nothing but its contract.
    Call(Box<Call>),
    /// `(address)`: goes to the target with that label's number, listed here for each target.
    IndirectJump(Vec<u32>),
}

/// An opaque instruction.
#[derive(Clone, Debug)]
pub struct Inst {
    /// What it does.
    pub meaning: Meaning,
    /// What is promised of its result, unless it is a call.
    pub result: Option<Box<Attributes>>,
    /// Its fast-math flags.
    pub fast: FastMath,
    /// Its opcode or callee, and its name if it has one, for messages.
    pub title: String,
}

impl Inst {
    /// An instruction without promises or a title.
    pub fn plain(meaning: Meaning) -> Inst {
        Inst { meaning, result: None, fast: FastMath::empty(), title: String::new() }
    }
}
