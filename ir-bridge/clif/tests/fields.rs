//! Walks Cranelift's opcodes, the fields of their formats, the bits of memory flags and the properties of a
//! function, and shows that the validator notices a change of any one of them.

use std::hash::{Hash, Hasher};

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::instructions::{InstructionFormat, ResolvedConstraint};
use cranelift_codegen::ir::types::*;
use cranelift_codegen::ir::{
    AtomicRmwOp, ExternalName, Function, MachMemFlags, MemFlagsData, Opcode, Type,
};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use pegopt_clif::{ValidateOptions, Verdict, validate, validate_with};

const SCALARS: [Type; 8] = [I8, I16, I32, I64, I128, F32, F64, F128];
const VECTORS: [Type; 6] = [I8X16, I16X8, I32X4, I64X2, F32X4, F64X2];

fn host() -> OwnedTargetIsa {
    let mut flags = settings::builder();
    flags.enable("preserve_frame_pointers").unwrap();
    flags.enable("enable_pinned_reg").unwrap();
    cranelift_native::builder().unwrap().finish(Flags::new(flags)).unwrap()
}

/// `None` if the parser or the verifier rejects the text.
fn try_parse(text: &str) -> Option<Function> {
    let function = cranelift_reader::parse_functions(text).ok()?.remove(0);
    cranelift_codegen::verify_function(&function, &*host()).ok().map(|()| function)
}

fn parse(text: &str) -> Function {
    let mut functions =
        cranelift_reader::parse_functions(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    cranelift_codegen::verify_function(&functions[0], &*host())
        .unwrap_or_else(|error| panic!("{error} in {text}"));
    functions.remove(0)
}

fn is_accepted(source: &Function, target: &Function) -> bool {
    let mut options = ValidateOptions::default();
    options.prove_only = true;
    let verdict = validate_with(source, target, &*host(), options);
    matches!(verdict, Verdict::Identical | Verdict::Proved(_))
}

/// What may follow an opcode. Each text differs from the first in one field.
/// The operands are `v1` to `v3`.
fn operand_texts(opcode: Opcode) -> Vec<String> {
    use InstructionFormat::*;
    fn each<T: ToString>(values: &[T], pattern: &str) -> Vec<String> {
        values.iter().map(|value| pattern.replace('#', &value.to_string())).collect()
    }
    let mut flags = vec!["", "notrap", "user1", "aligned", "can_move", "region0"];
    flags.extend((!opcode.can_store()).then_some("readonly"));
    let with_offset = |operands: &str| {
        [each(&flags, &format!("# {operands}")), vec![format!("{operands}+1")]].concat()
    };
    let (codes, callees) = (["user1", "user2", "heap_oob"], ["fn0", "fn1", "fn2", "fn3"]);
    let tables = [
        "block1(v0), [context v0, tag1: block2(exn0)]",
        "block2(v0), [context v0, tag1: block2(exn0)]",
        "block1(v7), [context v0, tag1: block2(exn0)]",
        "block1(v0), [context v7, tag1: block2(exn0)]",
        "block1(v0), [context v0, tag2: block2(exn0)]",
        "block1(v0), [context v0, default: block2(exn0)]",
        "block1(v0), [context v0, tag1: block1(exn0)]",
        "block1(v0), [context v0, tag1: block2(exn1)]",
        "block1(v0), [tag1: block2(exn0), context v0]",
        "block1(v0), [context v0]",
    ];
    match opcode.format() {
        NullAry | MultiAry => vec![String::new()],
        Unary => vec!["v1".into()],
        Binary => vec!["v1, v2".into()],
        Ternary => vec!["v1, v2, v3".into()],
        BinaryImm8 => each(&[0, 1], "v1, #"),
        TernaryImm8 => each(&[0, 1], "v1, v2, #"),
        UnaryImm => each(&[1, 2], "#"),
        UnaryIeee16 | UnaryIeee32 | UnaryIeee64 => each(&["+NaN", "-NaN", "+NaN:0x1", "0.0"], "#"),
        UnaryConst => each(&["const0", "const1"], "#"),
        Shuffle => each(&[0, 1], "v1, v2, [0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 #]"),
        UnaryGlobalValue if opcode == Opcode::TlsValue => each(&["gv4", "gv5"], "#"),
        UnaryGlobalValue => each(&["gv0", "gv1", "gv2", "gv3"], "#"),
        IntCompare => each(IntCC::all(), "# v1, v2"),
        FloatCompare => each(FloatCC::all(), "# v1, v2"),
        Trap => each(&codes, "#"),
        CondTrap => each(&codes, "v1, #"),
        IntAddTrap => each(&codes, "v1, v2, #"),
        StackAddr => each(&["ss0", "ss1", "ss0+1"], "#"),
        Load => with_offset("v1"),
        Store => with_offset("v1, v2"),
        LoadNoOffset if opcode == Opcode::Bitcast => vec!["little v1".into()],
        LoadNoOffset => each(&flags, "# v1"),
        StoreNoOffset => each(&flags, "# v1, v2"),
        AtomicCas => each(&flags, "# v1, v2, v3"),
        AtomicRmw => {
            [each(AtomicRmwOp::all(), "# v1, v2"), each(&flags[1..], "# add v1, v2")].concat()
        }
        Jump => each(&["block1(v0)", "block2(v0)", "block1(v7)"], "#"),
        Brif => {
            each(&["1(v0), block2(v0)", "2(v0), block2(v0)", "1(v0), block2(v7)"], "v1, block#")
        }
        BranchTable => each(
            &[
                "block1(v0), [block2(v0), block1(v0)]",
                "block2(v0), [block2(v0), block1(v0)]",
                "block1(v7), [block2(v0), block1(v0)]",
                "block1(v0), [block2(v0), block2(v0)]",
                "block1(v0), [block2(v0), block1(v7)]",
                "block1(v0), [block2(v0), block1(v0), block2(v0)]",
            ],
            "v1, #",
        ),
        FuncAddr => each(&callees[..3], "#"),
        Call => [each(&callees, "#(v0)"), vec!["fn0(v7)".into()]].concat(),
        CallIndirect => each(&["sig0, v1(v0)", "sig1, v1(v0)", "sig0, v1(v7)"], "#"),
        TryCall => {
            let calls =
                each(&["fn1(v0)", "fn2(v0)", "fn0(v7)"], &format!("#, sig0, {}", tables[0]));
            [each(&tables, "fn0(v0), sig0, #"), calls].concat()
        }
        TryCallIndirect => {
            [each(&tables, "v1(v0), sig0, #"), vec![format!("v1(v0), sig1, {}", tables[0])]]
                .concat()
        }
        DynamicStackAddr | ExceptionHandlerAddress => unreachable!("{opcode} is not read"),
    }
}

/// An opcode with types for its operands and results.
struct Example {
    opcode: Opcode,
    control: Type,
    operands: Vec<Type>,
}

impl Example {
    /// The first types that make a valid instruction, with one of `controls` as the controlling type.
    fn find(opcode: Opcode, controls: &[Type]) -> Option<Example> {
        let constraints = opcode.constraints();
        let fits = |ty: &&Type| constraints.ctrl_typeset().is_none_or(|set| set.contains(**ty));
        let example = |control: Type, free: Type| {
            let operand = |index| match constraints.value_argument_constraint(index, control) {
                ResolvedConstraint::Bound(ty) => ty,
                ResolvedConstraint::Free(_) => free,
            };
            let mut operands: Vec<Type> =
                (0..constraints.num_fixed_value_arguments()).map(operand).collect();
            operands.resize(3, I8);
            Example { opcode, control, operands }
        };
        let mut candidates = controls.iter().filter(fits).flat_map(|&control| {
            SCALARS.into_iter().chain(VECTORS).map(move |free| example(control, free))
        });
        let operands = &operand_texts(opcode)[0];
        candidates.find(|example| try_parse(&example.text(opcode, operands)).is_some())
    }

    /// Whether this is a plain access that is aligned at any address.
    fn accesses_one_byte(&self) -> bool {
        use Opcode::*;
        matches!((self.opcode, self.control), (Load | Store, I8) | (Uload8 | Sload8 | Istore8, _))
    }

    /// Whether another opcode has the same format and takes the same types.
    fn suits(&self, other: Opcode) -> bool {
        let constraints = other.constraints();
        let takes = |index| match constraints.value_argument_constraint(index, self.control) {
            ResolvedConstraint::Bound(ty) => ty == self.operands[index],
            ResolvedConstraint::Free(types) => types.contains(self.operands[index]),
        };
        other.format() == self.opcode.format()
            && constraints.ctrl_typeset().is_none_or(|types| types.contains(self.control))
            && (0..constraints.num_fixed_value_arguments()).all(takes)
    }

    /// A function that shows all that one instruction does. `v4` to `v6` are spare operands like `v1` to `v3`.
    fn text(&self, opcode: Opcode, operands: &str) -> String {
        let constraints = self.opcode.constraints();
        let results: Vec<String> =
            (0..constraints.num_fixed_results()).map(|index| format!("v1{index}")).collect();
        let assignment = results.join(", ") + if results.is_empty() { "" } else { " =" };
        let suffix = if opcode.constraints().is_polymorphic() {
            format!(".{}", self.control)
        } else {
            String::new()
        };
        let store = |(index, result)| format!("store notrap {result}, v0+{}\n", 16 * index);
        let mut end: String = results.iter().enumerate().map(store).collect();
        end += if self.opcode.is_terminator() { "" } else { "return" };
        let [a, b, c] = self.operands[..] else { unreachable!("there are three") };
        format!(
            "function %f(i64, {a}, {b}, {c}, {a}, {b}, {c}, i64) tail {{
                region0 = 0 \"heap\"
                ss0 = explicit_slot 8
                ss1 = explicit_slot 8
                gv0 = symbol %a
                gv1 = symbol %b
                gv2 = symbol %a+8
                gv3 = symbol colocated %a
                gv4 = symbol tls %a
                gv5 = symbol tls %b
                sig0 = (i64) tail
                sig1 = (i64 vmctx) tail
                fn0 = %g sig0
                fn1 = %h sig0
                fn2 = colocated %g sig0
                fn3 = %g sig1
                const0 = 0x00000000000000000000000000000001
                const1 = 0x10000000000000000000000000000001
            block0(v0: i64, v1: {a}, v2: {b}, v3: {c}, v4: {a}, v5: {b}, v6: {c}, v7: i64):
                {assignment} {opcode}{suffix} {operands}
                {end}
            block1(v20: i64):
                call fn0(v20)
                return
            block2(v21: i64):
                call fn1(v21)
                return
            }}"
        )
    }
}

/// The opcodes that the bridge refuses, each with a body that uses it.
const REFUSED: [(Opcode, &str); 3] = [
    (
        Opcode::DynamicStackAddr,
        "dss0 = explicit_dynamic_slot dt0\nblock0:\nv0 = dynamic_stack_addr.i64 dss0",
    ),
    (
        Opcode::ExtractVector,
        "block0:\nv0 = iconst.i32 0\nv1 = splat.dt0 v0\nv2 = extract_vector v1, 0",
    ),
    (
        Opcode::GetExceptionHandlerAddress,
        "sig0 = () tail\nfn0 = %g sig0\nblock0:\njump block2\nblock2:
         v0 = get_exception_handler_address.i64 block2, 0
         try_call fn0(), sig0, block1, [default: block1]\nblock1:",
    ),
];

/// A scalar and a vector example of each opcode that is read, as far as it takes such types.
fn examples() -> Vec<Example> {
    let is_read = |opcode: &&Opcode| REFUSED.iter().all(|(refused, _)| refused != *opcode);
    let examples = Opcode::all().iter().filter(is_read).flat_map(|&opcode| {
        let kinds = if opcode.constraints().is_polymorphic() { 2 } else { 1 };
        let found = [&SCALARS[..], &VECTORS].map(|controls| Example::find(opcode, controls));
        let found: Vec<Example> = found.into_iter().take(kinds).flatten().collect();
        assert!(!found.is_empty(), "there is no example of {opcode}");
        found
    });
    examples.collect()
}

#[test]
fn an_opcode_that_is_not_read_gives_no_verdict() {
    for (opcode, body) in REFUSED {
        let function = parse(&format!(
            "function %f() {{\ngv0 = dyn_scale_target_const.i32x4\ndt0 = i32x4*gv0\n{body}\nreturn\n}}"
        ));
        assert!(function.to_string().contains(&opcode.to_string()));
        assert!(!is_accepted(&function, &function), "{opcode}");
    }
}

#[test]
fn every_opcode_and_every_field_of_its_format_counts() {
    let (mut wrong, mut changes) = (Vec::new(), 0);
    for example in examples() {
        let (opcode, texts) = (example.opcode, operand_texts(example.opcode));
        let source = parse(&example.text(opcode, &texts[0]));

        // The change is all that stands in the way of a proof.
        let padded = example.text(opcode, &texts[0]).replace("v7: i64):", "v7: i64):\nnop");
        if !matches!(validate(&source, &parse(&padded), &*host()), Verdict::Proved(_)) {
            wrong.push(format!("{opcode}.{} is not proved beside a nop", example.control));
        }

        let mut fields = texts[1..].to_vec();
        for (operand, spare) in [("v1", "v4"), ("v2", "v5"), ("v3", "v6")] {
            fields.extend(texts[0].contains(operand).then(|| texts[0].replace(operand, spare)));
        }
        let fields =
            fields.iter().map(|field| (opcode, &**field, parse(&example.text(opcode, field))));
        let others = Opcode::all().iter().filter_map(|&other| {
            (other != opcode && example.suits(other)).then_some(())?;
            Some((other, &*texts[0], try_parse(&example.text(other, &texts[0]))?))
        });
        for (other, field, target) in fields.chain(others) {
            changes += 1;
            let is_harmless = field.contains("aligned") && example.accesses_one_byte();
            if is_accepted(&source, &target) != is_harmless {
                let before = format!("{opcode}.{} {}", example.control, texts[0]);
                wrong.push(format!("`{before}` to `{other} {field}` has the wrong verdict"));
            }
        }
    }
    println!("{changes} changes");
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Collects the bits of memory flags, which Cranelift shows only to a hasher.
struct Bits(u16);

impl Hasher for Bits {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = u16::from_ne_bytes(bytes.try_into().expect("memory flags have 16 bits"));
    }

    fn finish(&self) -> u64 {
        self.0.into()
    }
}

/// The same function with one bit flipped in the flags of its first instruction, and those flags.
#[expect(unsafe_code, reason = "Cranelift has no way to set a bit that it does not use yet")]
fn with_flipped_bit(function: &Function, bit: u32) -> (Function, MemFlagsData) {
    let mut function = function.clone();
    let inst = function.layout.first_inst(function.layout.entry_block().unwrap()).unwrap();
    let mut bits = Bits(0);
    MachMemFlags::from(function.dfg.insts[inst].memflags_data(&function.dfg).unwrap())
        .hash(&mut bits);
    // SAFETY: The struct is one `u16`, and no unsafe code depends on its value.
    let flags = unsafe { std::mem::transmute::<u16, MachMemFlags>(bits.0 ^ (1 << bit)) }.into();
    let handle = function.dfg.mem_flags.insert(flags).unwrap();
    *function.dfg.insts[inst].memflags_mut().unwrap() = handle;
    (function, flags)
}

#[test]
fn every_bit_of_the_memory_flags_counts() {
    let accesses = [
        "v2 = load.i32 # v0",
        "v2 = sload16.i32 # v0",
        "store # v1, v0\nv2 = iconst.i32 0",
        "v2 = atomic_load.i32 # v0",
    ];
    for (access, own) in accesses.iter().flat_map(|access| [(access, ""), (access, "notrap")]) {
        let access = access.replace('#', own);
        let source = parse(&format!(
            "function %f(i64, i32) -> i32 {{\nblock0(v0: i64, v1: i32):\n{access}\nreturn v2\n}}"
        ));
        for bit in 0..u16::BITS {
            let (target, flags) = with_flipped_bit(&source, bit);
            // It changes nothing to spell out the machine's own byte order.
            let is_harmless = flags.explicit_endianness() == Some(host().endianness());
            assert!(is_harmless || !is_accepted(&source, &target), "bit {bit} of `{access}`");
            // A bit that Cranelift does not print has no class, so not even the function itself refines it.
            let has_class = target.to_string() != source.to_string();
            let is_valid = cranelift_codegen::verify_function(&target, &*host()).is_ok();
            let is_read = is_accepted(&target, &target);
            assert_eq!(is_read, has_class && is_valid, "bit {bit} of `{access}`");
        }
    }
}

/// A function with one of each property.
const PROPERTIES: &str = "function %f(i64 vmctx, i8 uext, i64 sarg(8)) -> i8 sext system_v {
    region0 = 0 \"heap\"
    ss0 = explicit_slot 16, align = 8
    ss1 = explicit_slot 24, key = 1
    ss2 = explicit_slot 32
    ss3 = explicit_slot 40
    ss4 = explicit_slot 48
    gv0 = vmctx
    gv1 = load.i64 notrap aligned gv0+8
    gv2 = iadd_imm.i64 gv1, 16
    sig0 = (i64, i16 uext) tail
    fn0 = colocated u0:1 sig0
    stack_limit = gv2

block0(v0: i64, v1: i8, v2: i64):
    @0010 v3 = stack_addr.i64 ss0
    v4 = load.i16 notrap region0 v2
    <7, ss3> call fn0(v3, v4), stack_map=[i64 @ ss2+8]
    v5 = bnot v1
    jump block1

block1:
    return v5
}";

fn changed(from: &str, to: &str) -> Function {
    assert!(PROPERTIES.contains(from), "there is no `{from}`");
    parse(&PROPERTIES.replace(from, to))
}

#[test]
fn every_property_of_a_function_counts() {
    let source = parse(PROPERTIES);
    for (from, to) in [
        ("system_v", "fast"),
        ("i8 uext", "i8 sext"),
        ("i8 uext", "i8"),
        ("-> i8 sext", "-> i8"),
        ("sarg(8)", "sarg(16)"),
        ("i64 sarg(8)", "i64"),
        ("region0 = 0", "region0 = 1"),
        ("explicit_slot 16", "explicit_slot 8"),
        ("align = 8", "align = 4"),
        ("align = 8", "align = 8, key = 2"),
        ("key = 1", "key = 2"),
        (", key = 1", ""),
        ("explicit_slot 24", "explicit_slot 8"),
        ("explicit_slot 32", "explicit_slot 16"),
        ("explicit_slot 40", "explicit_slot 8"),
        ("gv0+8", "gv0+16"),
        ("aligned gv0", "aligned readonly gv0"),
        ("gv1, 16", "gv1, 32"),
        ("gv1, 16", "gv0, 16"),
        ("stack_limit = gv2", ""),
        ("i16 uext", "i16 sext"),
        ("uext) tail", "uext) fast"),
        ("u0:1", "u0:2"),
        ("u0:1", "u1:1"),
        ("colocated u0:1", "u0:1"),
        ("u0:1", "patchable u0:1"),
        ("<7, ss3>", "<8, ss3>"),
        ("<7, ss3>", "<7, ss4>"),
        ("<7, ss3>", ""),
        ("[i64 @", "[i32 @"),
        ("ss2+8", "ss2+0"),
        ("ss2+8", "ss4+8"),
        (", stack_map=[i64 @ ss2+8]", ""),
    ] {
        let target = changed(from, to);
        assert!(!is_accepted(&source, &target), "`{from}` to `{to}`");
        assert!(!is_accepted(&target, &source), "`{to}` to `{from}`");
    }
}

#[test]
fn a_library_call_is_not_the_function_that_prints_like_it() {
    let source = changed("u0:1", "%Memcpy");
    let mut target = source.clone();
    target.dfg.ext_funcs.values_mut().for_each(|it| it.name = ExternalName::testcase("Memcpy"));
    assert_eq!(source.to_string(), target.to_string());
    assert!(!is_accepted(&source, &target));
}

#[test]
fn only_names_may_differ_between_identical_functions() {
    let verdict = |from, to| validate(&parse(PROPERTIES), &changed(from, to), &*host());
    for (from, to) in [
        ("%f", "%other"),
        ("v5", "v50"),
        ("block1", "block9"),
        ("fn0", "fn3"),
        ("\"heap\"", "\"table\""),
        ("v5 = bnot v1", "v6 = bnot v1\nv5 -> v6"),
        ("    stack_limit", "fn1 = %unused() tail\nstack_limit"),
    ] {
        assert!(matches!(verdict(from, to), Verdict::Identical), "`{from}` to `{to}`");
    }
    for (from, to) in [
        ("v5 = bnot v1", "nop\nv5 = bnot v1"),
        ("v5 = bnot v1", "v6 = iconst.i8 -1\nv5 = bxor v1, v6"),
        ("return v5", "return v5\nblock2:\ntrap user1"),
        ("block1:", "block1 cold:"),
        ("@0010", "@0020"),
        ("explicit_slot 48", "explicit_slot 56"),
    ] {
        assert!(matches!(verdict(from, to), Verdict::Proved(_)), "`{from}` to `{to}`");
    }
}
