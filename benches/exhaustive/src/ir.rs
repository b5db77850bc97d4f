//! The subset of LLVM IR that the campaign generates, as plain data.

/// Every vector has two lanes. The number in a variant is the width of an integer in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Int(u32),
    Vector(u32),
    /// `{iN, i1}`, the result of an overflow intrinsic.
    Checked(u32),
    Ptr,
}

pub const BOOL: Type = Type::Int(1);
pub const BYTE: Type = Type::Int(8);

impl Type {
    /// The width of an integer or of one lane, and zero for any other type.
    pub fn width(self) -> u32 {
        match self {
            Type::Int(width) | Type::Vector(width) | Type::Checked(width) => width,
            Type::Void | Type::Ptr => 0,
        }
    }

    /// The largest unsigned value of one lane.
    pub fn mask(self) -> u32 {
        (1 << self.width()) - 1
    }

    pub fn lanes(self) -> usize {
        if matches!(self, Type::Vector(_) | Type::Checked(_)) { 2 } else { 1 }
    }

    /// A type of the same shape, scalar or vector, with another width.
    pub fn with_width(self, width: u32) -> Type {
        if matches!(self, Type::Vector(_)) { Type::Vector(width) } else { Type::Int(width) }
    }

    pub fn is_integral(self) -> bool {
        matches!(self, Type::Int(_) | Type::Vector(_))
    }
}

/// Reads the low `width` bits as a two's complement number.
pub fn signed(bits: u32, width: u32) -> i64 {
    (i64::from(bits) << (64 - width)) >> (64 - width)
}

/// One lane of a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Int(u32),
    Undef,
    Poison,
}

/// The size in bytes of each of the two globals.
pub const GLOBAL_SIZE: i16 = 2;
/// The contents of the constant global.
pub const CONSTANT_BYTES: [u32; 2] = [1, 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A parameter, an `alloca` or the result of an instruction.
    Register(Type, usize),
    /// A scalar constant uses only the first element.
    Constant(Type, [Element; 2]),
    /// The address of the mutable global `@g`.
    Global,
    /// The address of the constant global `@k`.
    ConstantGlobal,
}

impl Operand {
    /// An integer constant, repeated in each lane and truncated to the type.
    pub fn int(ty: Type, value: i64) -> Operand {
        Operand::Constant(ty, [Element::Int(value as u32 & ty.mask()); 2])
    }

    pub fn ty(self) -> Type {
        match self {
            Operand::Register(ty, _) | Operand::Constant(ty, _) => ty,
            Operand::Global | Operand::ConstantGlobal => Type::Ptr,
        }
    }
}

/// Defines [`Op`], with a constant that lists each group of operators.
macro_rules! operators {
    ($($(#[$doc:meta])* $group:ident { $($variant:ident $name:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Op { $($($variant,)*)* }

        impl Op {
            $($(#[$doc])* pub const $group: &[Op] = &[$(Op::$variant),*];)*
            pub const GROUPS: &[&[Op]] = &[$(Op::$group),*];

            /// The name of the opcode, predicate or callee, without `llvm.`.
            pub fn name(self) -> &'static str {
                match self { $($(Op::$variant => $name,)*)* }
            }
        }
    };
}

operators! {
    BINARY {
        Add "add" Sub "sub" Mul "mul" And "and" Or "or" Xor "xor" Shl "shl" LShr "lshr" AShr "ashr"
        UDiv "udiv" SDiv "sdiv" URem "urem" SRem "srem"
    }
    BINARY_INTRINSICS {
        UMin "umin" UMax "umax" SMin "smin" SMax "smax" UAddSat "uadd.sat" SAddSat "sadd.sat"
        USubSat "usub.sat" SSubSat "ssub.sat" UShlSat "ushl.sat" SShlSat "sshl.sat"
    }
    UNARY_INTRINSICS { Abs "abs" Ctlz "ctlz" Cttz "cttz" Ctpop "ctpop" BitReverse "bitreverse" }
    FUNNEL_SHIFTS { Fshl "fshl" Fshr "fshr" }
    THREE_WAY_COMPARISONS { UCmp "ucmp" SCmp "scmp" }
    OVERFLOW_INTRINSICS {
        UAddOverflow "uadd.with.overflow" SAddOverflow "sadd.with.overflow"
        USubOverflow "usub.with.overflow" SSubOverflow "ssub.with.overflow"
        UMulOverflow "umul.with.overflow" SMulOverflow "smul.with.overflow"
    }
    REDUCTIONS {
        ReduceAdd "vector.reduce.add" ReduceMul "vector.reduce.mul" ReduceAnd "vector.reduce.and"
        ReduceOr "vector.reduce.or" ReduceXor "vector.reduce.xor" ReduceUMin "vector.reduce.umin"
        ReduceUMax "vector.reduce.umax" ReduceSMin "vector.reduce.smin" ReduceSMax "vector.reduce.smax"
    }
    /// The predicates of `icmp`.
    COMPARISONS {
        Eq "eq" Ne "ne" Ult "ult" Ule "ule" Ugt "ugt" Uge "uge" Slt "slt" Sle "sle" Sgt "sgt" Sge "sge"
    }
    EXTENSIONS { ZExt "zext" SExt "sext" }
    COPIES { Memcpy "memcpy" Memmove "memmove" }
    MARKERS { LifetimeStart "lifetime.start" LifetimeEnd "lifetime.end" }
    /// Unlike those of the other groups, these operators cannot stand in for each other.
    ///
    /// `publish` stores a pointer in the global `@slot`, and `retrieve` loads one from there.
    ///
    /// The last five call external functions. `observe` takes a value and `input` returns one,
    /// and neither touches the program's memory. `clobber` may read and write all that it can reach.
    /// `lend` and `borrow` are like it but take a pointer, which only `lend` may keep.
    OTHERS {
        Trunc "trunc" Bitcast "bitcast" Select "select" Freeze "freeze" Phi "phi"
        ExtractValue "extractvalue" Extract "extractelement" Insert "insertelement"
        Shuffle "shufflevector" Gep "getelementptr" Load "load" Store "store" Memset "memset"
        Assume "assume" Publish "publish" Retrieve "retrieve"
        Observe "observe" Input "input" Clobber "clobber" Lend "lend" Borrow "borrow"
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Nuw,
    Nsw,
    Exact,
    Disjoint,
    Nneg,
    SameSign,
    Inbounds,
    /// The last argument of `abs`, `ctlz` or `cttz`, which makes the edge case poison.
    EdgeIsPoison,
}

impl Flag {
    pub fn name(self) -> &'static str {
        ["nuw", "nsw", "exact", "disjoint", "nneg", "samesign", "inbounds", "poison"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    pub fn has(self, flag: Flag) -> bool {
        self.0 & (1 << flag as u8) != 0
    }

    pub fn toggle(&mut self, flag: Flag) {
        self.0 ^= 1 << flag as u8;
    }
}

impl Op {
    /// The flags that this operator may have.
    pub fn flags(self) -> &'static [Flag] {
        match self {
            Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::Trunc => &[Flag::Nuw, Flag::Nsw],
            Op::UDiv | Op::SDiv | Op::LShr | Op::AShr => &[Flag::Exact],
            Op::Or => &[Flag::Disjoint],
            Op::ZExt => &[Flag::Nneg],
            Op::Gep => &[Flag::Inbounds],
            Op::Abs | Op::Ctlz | Op::Cttz => &[Flag::EdgeIsPoison],
            _ if Op::COMPARISONS.contains(&self) => &[Flag::SameSign],
            _ => &[],
        }
    }

    /// Whether this is an intrinsic that only computes a value.
    pub fn is_pure_intrinsic(self) -> bool {
        [
            Op::BINARY_INTRINSICS,
            Op::UNARY_INTRINSICS,
            Op::FUNNEL_SHIFTS,
            Op::THREE_WAY_COMPARISONS,
            Op::OVERFLOW_INTRINSICS,
            Op::REDUCTIONS,
        ]
        .iter()
        .any(|group| group.contains(&self))
    }

    pub fn is_external_call(self) -> bool {
        matches!(self, Op::Observe | Op::Input) || self.is_clobbering_call()
    }

    /// Whether this is a call that may read and write the program's memory.
    pub fn is_clobbering_call(self) -> bool {
        matches!(self, Op::Clobber | Op::Lend | Op::Borrow)
    }
}

/// What attributes or metadata promise of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Promises {
    pub noundef: bool,
    /// A half-open range, which may wrap. Its two ends differ.
    pub range: Option<(u32, u32)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub register: usize,
    pub ty: Type,
    pub op: Op,
    pub flags: Flags,
    pub operands: Vec<Operand>,
    /// The incoming blocks of a `phi`, the index of an `extractvalue`, or the mask of a shuffle.
    /// In a mask, any number over 3 stands for poison.
    pub immediates: Vec<usize>,
    /// These apply to the result of a load or call, or to the argument of `observe`.
    pub promises: Promises,
}

impl Instruction {
    pub fn result(&self) -> Operand {
        Operand::Register(self.ty, self.register)
    }

    /// The type of the value that [`Self::promises`] describe, if the instruction can have any.
    pub fn promised_type(&self) -> Option<Type> {
        match self.op {
            Op::Observe => Some(self.operands[0].ty()),
            Op::Load | Op::Input => Some(self.ty),
            op => (op.is_pure_intrinsic() && self.ty.is_integral()).then_some(self.ty),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Terminator {
    Return(Operand),
    Jump(usize),
    /// The condition, and the blocks for true and for false.
    Branch(Operand, [usize; 2]),
    /// The value, the default block, and the cases.
    Switch(Operand, usize, Vec<(u32, usize)>),
    #[default]
    Unreachable,
}

impl Terminator {
    pub fn successors(&self) -> Vec<usize> {
        match self {
            Terminator::Return(_) | Terminator::Unreachable => Vec::new(),
            Terminator::Jump(block) => vec![*block],
            Terminator::Branch(_, blocks) => blocks.to_vec(),
            Terminator::Switch(_, default, cases) => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
        }
    }

    pub fn operand(&self) -> Option<Operand> {
        self.clone().operand_mut().copied()
    }

    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        match self {
            Terminator::Return(operand)
            | Terminator::Branch(operand, _)
            | Terminator::Switch(operand, ..) => Some(operand),
            Terminator::Jump(_) | Terminator::Unreachable => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

/// The accesses that a `memory` attribute, or an attribute of a pointer parameter, allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    None,
    Read,
    Write,
    #[default]
    ReadWrite,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub register: usize,
    pub ty: Type,
    pub promises: Promises,
    pub access: Access,
    pub noalias: bool,
    /// Zero means that the attribute is absent.
    pub dereferenceable: i16,
}

/// An `alloca` of `size` bytes at the start of the entry block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alloca {
    pub register: usize,
    pub size: i16,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub result: Type,
    pub result_promises: Promises,
    /// The `argmem` part of the `memory` attribute.
    pub argument_memory: Access,
    /// The default part of the `memory` attribute.
    pub other_memory: Access,
    pub allocas: Vec<Alloca>,
    pub blocks: Vec<Block>,
    /// One more than the highest register in use.
    pub registers: usize,
}

impl Function {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn has_memory_attribute(&self) -> bool {
        [self.argument_memory, self.other_memory] != [Access::ReadWrite; 2]
    }
}

/// Two functions with one signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    pub source: Function,
    pub target: Function,
}
