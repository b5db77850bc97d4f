// Included by the build scripts of the crates that link the plugin.
//
// A host with another LLVM lacks some of the symbols that the plugin needs, and its loader would stop at
// the first of them with a mangled name for a message. So those symbols are made weak after linking. The
// plugin then loads anywhere, and `pass/plugin/cxx/check.cpp` says what is wrong before any is used.
// Cargo has no step after linking, so the build script runs again, as GCC's wrapper of the linker.

const AS_WRAPPER: &str = "--wrap-linker";

/// What the C compiler needs to link the plugin. With one that has no `-wrapper`, the symbols stay strong.
fn plugin_link_arguments() -> Vec<String> {
    let mut arguments = vec!["-Wl,-u,pegopt_check_host".into()];
    let linker = std::env::var("RUSTC_LINKER").unwrap_or("cc".into());
    let probe = std::process::Command::new(linker).args(["-wrapper", "true", "-E", "-"]).output();
    let script = std::env::current_exe().expect("the build script").display().to_string();
    if probe.is_ok_and(|probe| probe.status.success()) && !script.contains(',') {
        arguments.extend(["-wrapper".into(), format!("{script},{AS_WRAPPER}")]);
    }
    arguments
}

/// If the build script runs as the wrapper, links and exits.
fn wrap_linker_if_asked() {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [mode, linker, rest @ ..] = &arguments[..] else { return };
    assert!(mode == AS_WRAPPER, "cargo passes no arguments");
    let status = std::process::Command::new(linker).args(rest).status().expect("the linker");
    if let Some([_, output]) = rest.windows(2).find(|pair| pair[0] == "-o" && status.success()) {
        let mut image = std::fs::read(output).expect("the linker's output");
        weaken_llvm_symbols(&mut image);
        std::fs::write(output, image).expect("the linker's output");
    }
    std::process::exit(status.code().unwrap_or(1));
}

/// Edits the dynamic symbols of a 64-bit, little-endian ELF file, and leaves any other file alone.
fn weaken_llvm_symbols(image: &mut [u8]) {
    const SHT_DYNSYM: usize = 11;
    const STB_WEAK: u8 = 2;
    if !image.starts_with(b"\x7fELF\x02\x01") {
        return;
    }
    let field = |at: usize, size: usize| {
        image[at..at + size].iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
    };
    let section = |index: usize| field(0x28, 8) + index * field(0x3a, 2);
    let mut sections = (0..field(0x3c, 2)).map(section);
    let Some(table) = sections.find(|header| field(header + 4, 4) == SHT_DYNSYM) else { return };
    let (start, size) = (field(table + 0x18, 8), field(table + 0x20, 8));
    let names = field(section(field(table + 0x28, 4)) + 0x18, 8);
    let is_from_llvm = |&symbol: &usize| {
        let name = std::ffi::CStr::from_bytes_until_nul(&image[names + field(symbol, 4)..]);
        let name = name.expect("a name").to_string_lossy();
        field(symbol + 6, 2) == 0 && (name.contains("llvm") || name.contains("LLVM"))
    };
    let symbols: Vec<usize> = (start..start + size).step_by(24).filter(is_from_llvm).collect();
    for symbol in symbols {
        image[symbol + 4] = STB_WEAK << 4 | image[symbol + 4] & 0xf;
    }
}
