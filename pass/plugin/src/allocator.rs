//! The allocator. The graphs are many small objects, and in a heap shared with a large module, the C library's is slow
//! on those.
#![expect(unsafe_code, reason = "an option is set before the first allocation")]

use std::ffi::{c_int, c_long};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// mimalloc's number for the address space that it takes at a time, in KiB.
const ARENA_RESERVE: c_int = 23;

unsafe extern "C" {
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// The default of 1 GiB would leave too little for LLVM and the validator's stack under `ulimit -v`.
extern "C" fn take_less_address_space() {
    mi_option_set_default(ARENA_RESERVE, 64 << 10);
}

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = take_less_address_space;
