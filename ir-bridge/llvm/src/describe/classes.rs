//! The class of every attribute, kind of metadata and intrinsic: what the validator makes of it.
//!
//! Reading fails closed. A name that is on none of these lists must match, so nothing is ignored unless it is listed
//! here as harmless. [`unclassified`] holds the lists against LLVM's own tables, so that a name which a new version of
//! LLVM adds has to be given a class by someone who has read what it means.

use std::sync::LazyLock;

use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMGetLastEnumAttributeKind;
use rustc_hash::FxHashMap;

use super::shim;
use crate::shim::message;

/// How an attribute or a kind of metadata may differ between the source and the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// It says nothing about behaviour, and is ignored.
    Harmless,
    /// The provers know what it means.
    Modelled,
    /// The target may drop it, and may have it only where the source does.
    Promise,
    /// It must be the same in both.
    MustMatch,
    /// It must be the same in both, but only says how a function's own body is compiled, so calls do not inherit it.
    Body,
}

/// What may be done with a call of an intrinsic, beyond what its attributes say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntrinsicClass {
    /// It does nothing, and is ignored.
    Harmless,
    /// It has a `Meaning`. On types that have no model, it is a `Deterministic` one.
    Modelled,
    /// It must match. Unless it gives floats, its result is a function of its operands and of what it reads.
    Deterministic,
    /// It must match, and may give another result each time.
    Opaque,
    /// The same, and the back end may need to see which constants it is given, so they must stay constants.
    Pinned,
    /// The same again, and it depends on the frame of the function that calls it.
    Frame,
}

/// A table from lists of names, which spaces separate. A name that ends in a dot stands for all that start with it.
fn table<T: Copy>(lists: &[(T, &'static str)]) -> FxHashMap<&'static str, T> {
    let mut table = FxHashMap::default();
    for &(class, names) in lists {
        for name in names.split_whitespace() {
            assert!(table.insert(name, class).is_none(), "{name} has two classes");
        }
    }
    table
}

static ATTRIBUTES: LazyLock<FxHashMap<&str, Class>> = LazyLock::new(|| {
    table(&[
        (
            Class::Harmless,
            r#"alwaysinline cold hot immarg inlinehint minsize noinline nomerge nonlazybind optdebug optforfuzzing
            optnone optsize "inline-remark" "pegopt-has-body""#,
        ),
        (
            Class::Modelled,
            "align dereferenceable dereferenceable_or_null memory nonnull noundef range readnone readonly returned
            writeonly",
        ),
        (
            // `!memory` and `hiddenmemory` are the parts of `memory` that are finer than the model's three classes.
            Class::Promise,
            r#"!memory hiddenmemory allocalign allockind allocptr allocsize captures
            dead_on_return dead_on_unwind initializes mustprogress noalias nocallback
            nocreateundeforpoison nodivergencesource nofpclass nofree norecurse noreturn nosync nounwind speculatable
            vscale_range willreturn writable "alloc-family" "alloc-variant-zeroed" "vector-function-abi-variant""#,
        ),
        (
            Class::MustMatch,
            "alignstack builtin byref byval convergent coro_elide_safe elementtype hybrid_patchable inalloca inreg
            jumptable nest nobuiltin nocf_check noduplicate noext preallocated returns_twice signext sret strictfp
            swiftasync swifterror swiftself zeroext",
        ),
        (
            Class::Body,
            r#"disable_sanitizer_instrumentation fn_ret_thunk_extern naked noimplicitfloat noprofile noredzone
            nosanitize_bounds nosanitize_coverage null_pointer_is_valid presplitcoroutine safestack sanitize_address
            sanitize_alloc_token sanitize_hwaddress sanitize_memory sanitize_memtag sanitize_numerical_stability
            sanitize_realtime sanitize_realtime_blocking sanitize_thread sanitize_type shadowcallstack skipprofile
            speculative_load_hardening ssp sspreq sspstrong uwtable "denormal-fp-math" "denormal-fp-math-f32"
            "frame-pointer" "less-precise-fpmad" "min-legal-vector-width" "no-infs-fp-math" "no-jump-tables"
            "no-nans-fp-math" "no-signed-zeros-fp-math" "no-trapping-math" "probe-stack"
            "stack-protector-buffer-size" "target-cpu" "target-features" "tune-cpu" "no-inline-line-tables" "nooutline"
            "profile-sample-accurate" "use-sample-profile" coro_only_destroy_when_complete"#,
        ),
    ])
});

static METADATA: LazyLock<FxHashMap<&str, Class>> = LazyLock::new(|| {
    table(&[
        (
            Class::Harmless,
            "DIAssignID annotation callsite dbg heapallocsite irr_loop memprof nontemporal prof section_prefix srcloc
            unpredictable",
        ),
        (Class::Modelled, "align dereferenceable dereferenceable_or_null llvm.loop nonnull noundef range tbaa"),
        (
            Class::Promise,
            "alias.scope callee_type callees invariant.group invariant.load llvm.access.group
            llvm.mem.parallel_loop_access make.implicit mmra noalias noalias.addrspace nofree nosanitize tbaa.struct",
        ),
        (
            Class::MustMatch,
            "absolute_symbol alloc_token associated callback captures coro.outside.frame exclude fpmath func_sanitize
            implicit.ref kcfi_type llvm.preserve.access.index pcsections type vcall_visibility",
        ),
    ])
});

static INTRINSICS: LazyLock<FxHashMap<&str, IntrinsicClass>> = LazyLock::new(|| {
    table(&[
        (IntrinsicClass::Harmless, "dbg."),
        (
            IntrinsicClass::Modelled,
            "abs assume bswap ceil copysign ctlz ctpop cttz donothing expect expect.with.probability fabs floor fma
            fmuladd fshl fshr is.fpclass lifetime.end lifetime.start maximum maxnum memcpy memmove memset minimum
            minnum nearbyint pow rint round roundeven sadd.sat sadd.with.overflow scmp smax smin smul.with.overflow
            sqrt sshl.sat ssub.sat ssub.with.overflow trunc uadd.sat uadd.with.overflow ucmp umax umin
            umul.with.overflow ushl.sat usub.sat usub.with.overflow vector.reduce.add vector.reduce.and
            vector.reduce.mul vector.reduce.or vector.reduce.smax vector.reduce.smin vector.reduce.umax
            vector.reduce.umin vector.reduce.xor",
        ),
        (
            IntrinsicClass::Deterministic,
            "bitreverse clmul experimental.cttz.elts experimental.vector.match fptosi.sat fptoui.sat
            get.active.lane.mask load.relative loop.dependence. masked. ptrmask ssa.copy stepvector thread.pointer
            threadlocal.address vector.deinterleave2 vector.deinterleave3 vector.deinterleave4 vector.deinterleave5
            vector.deinterleave6 vector.deinterleave7 vector.deinterleave8 vector.extract vector.insert
            vector.interleave2 vector.interleave3 vector.interleave4 vector.interleave5 vector.interleave6
            vector.interleave7 vector.interleave8 vector.reverse vector.splice. vscale",
        ),
        (
            IntrinsicClass::Opaque,
            "acos allow. arithmetic.fence asin atan atan2 canonicalize clear_cache convert. cos cosh debugtrap exp
            exp10 exp2 experimental.constrained. experimental.get.vector.length experimental.memset.pattern
            experimental.noalias.scope.decl experimental.vector.compress experimental.vector.extract.last.active
            experimental.vector.histogram. experimental.vp. experimental.widenable.condition fake.use fptrunc.round
            frexp get.fpenv get.fpmode get.rounding invariant. launder.invariant.group ldexp llrint
            llround log log10 log2 lrint lround matrix. maximumnum memcpy. memmove. memset. minimumnum modf
            powi prefetch readcyclecounter readsteadycounter reset. sdiv. set.fpenv set.fpmode
            set.rounding sideeffect sin sincos sincospi sinh smul.fix smul.fix.sat strip.invariant.group tan tanh
            trap ubsantrap udiv. umul.fix umul.fix.sat vector.partial. vector.reduce.fadd vector.reduce.fmax
            vector.reduce.fmaximum vector.reduce.fmin vector.reduce.fminimum vector.reduce.fmul vp.",
        ),
        (
            IntrinsicClass::Pinned,
            "adjust.trampoline alloc.token.id annotation asan. codeview.annotation experimental.convergence. hwasan.
            init.trampoline instrprof. is.constant loop.decrement loop.decrement.reg objc. objectsize pcmarker preserve.
            protected.field.ptr pseudoprobe ptr.annotation ptrauth. public.type.test reloc.none set.loop.iterations
            start.loop.iterations test. type. var.annotation xray.
            aarch64. amdgcn. arm. bpf. dx. hexagon. loongarch. mips. nvvm. ppc. r600. riscv. s390. spv. ve. wasm. x86.
            xcore.",
        ),
        (
            IntrinsicClass::Frame,
            "addressofreturnaddress call.preallocated. callbr.landingpad coro. eh. experimental.deoptimize
            experimental.gc. experimental.guard experimental.patchpoint experimental.patchpoint.void
            experimental.stackmap frameaddress gcread gcroot gcwrite get.dynamic.area.offset icall.branch.funnel
            localaddress localescape localrecover read_register read_volatile_register returnaddress seh. sponentry
            stackaddress stackguard stackprotector stackrestore stacksave swift. va_copy va_end va_start
            write_register
            aarch64.irg.sp wasm.get.ehselector wasm.get.exception wasm.landingpad.index wasm.lsda x86.seh.",
        ),
    ])
});

/// The class of an attribute. The name of a string attribute has its quotes.
pub fn attribute_class(name: &str) -> Option<Class> {
    ATTRIBUTES.get(name).copied()
}

pub fn metadata_class(kind: &str) -> Option<Class> {
    METADATA.get(kind).copied()
}

/// The class of an intrinsic, by its name without `llvm.` and without the suffixes for its types.
pub fn intrinsic_class(name: &str) -> Option<IntrinsicClass> {
    let families = name.rmatch_indices('.').map(|(dot, _)| &name[..=dot]);
    [name].into_iter().chain(families).find_map(|key| INTRINSICS.get(key)).copied()
}

/// For LLVM's tables of attributes, of kinds of metadata and of intrinsics, how many names each holds, and those among
/// them that have no class.
#[doc(hidden)]
pub fn unclassified() -> [(usize, Vec<String>); 3] {
    let context = Context::create();
    let attributes = (1..unsafe { LLVMGetLastEnumAttributeKind() })
        .map(|kind| unsafe { message(shim::pegopt_attribute_name(kind)) });
    let metadata =
        (0..).map(|kind| unsafe { message(shim::pegopt_metadata_kind(context.raw(), kind)) });
    let intrinsics = (1..).map(|id| unsafe { message(shim::pegopt_intrinsic_name(id)) });
    let sift = |names: &mut dyn Iterator<Item = String>, has_class: fn(&str) -> bool| {
        let names: Vec<String> = names.take_while(|name| !name.is_empty()).collect();
        (names.len(), names.into_iter().filter(|name| !has_class(name)).collect())
    };
    [
        sift(&mut { attributes }, |name| attribute_class(name).is_some()),
        sift(&mut { metadata }, |kind| metadata_class(kind).is_some()),
        sift(&mut { intrinsics }, |name| {
            name.strip_prefix("llvm.").and_then(intrinsic_class).is_some()
        }),
    ]
}
