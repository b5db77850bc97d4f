"""The corpus as the CLIF that Wasmtime makes of it."""

from pathlib import Path

from harness import cache, crates
from harness.libraries import CORPUS
from harness.paths import BENCHES, TARGET
from harness.process import run

TOOL = BENCHES / "wasm"

# For each library, the crate that has its source and a pattern for its files.
SOURCES = {
    "sqlite": ("libsqlite3-sys", "sqlite3/sqlite3.c"),
    "lua": ("lua-src", "lua-5.4.*/l*.c"),
    "lz4": ("lz4-sys", "liblz4/lib/*.c"),
    "zlib": ("libz-sys", "src/zlib/*.c"),
    "bzip2": ("bzip2-sys", "bzip2-1.0.8/*.c"),
}
PROGRAMS = {"bzip2", "bzip2recover", "dlltest", "mk251", "spewG", "unzcrash", "lua", "luac"}
CLANG = [
    *("clang-22", "--target=wasm32-wasi", "--sysroot=/usr", "-O2", "-w", "-nostdlib"),
    *("-D_WASI_EMULATED_SIGNAL", "-D_WASI_EMULATED_PROCESS_CLOCKS", "-DL_tmpnam=32"),
    *("-DSQLITE_OS_OTHER", "-DSQLITE_THREADSAFE=0", "-DSQLITE_ENABLE_FTS5", "-DHAVE_UNISTD_H"),
    *("-Wno-implicit-function-declaration", "-Wno-int-conversion", "-fvisibility=default"),
    "-Wl,--no-entry,--export-dynamic,--allow-undefined",
]


def module(name: str) -> Path:
    """The library after clang -O2, with the C library as imports."""
    crate, pattern = SOURCES[name]
    folder = crates.sources(CORPUS)[crate]
    files = sorted(file for file in folder.glob(pattern) if file.stem not in PROGRAMS)
    return cache.product(f"{name}.wasm", [*CLANG, "-I", TOOL / "include", *files])


def clif(name: str) -> Path:
    """One file with the library's functions, but not Wasmtime's trampolines."""
    wasm = module(name)

    def translate(out: Path) -> None:
        parts = out / "parts"
        parts.mkdir()
        cargo: list[str | Path] = ["cargo", "run", "--quiet", "--release", "--locked", "--jobs=1"]
        cargo += ["--manifest-path", TOOL / "Cargo.toml", "--target-dir", TARGET / "bench/wasm"]
        run([*cargo, wasm, parts])
        files = sorted(parts.iterdir())
        texts = [file.read_text() for file in files if "--function" in file.name]
        (out / f"{name}.clif").write_text("\n".join(texts))
        for file in files:
            file.unlink()

    return cache.directory([wasm, TOOL / "src", TOOL / "Cargo.lock"], translate) / f"{name}.clif"
