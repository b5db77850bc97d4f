//! Empty: the package only pins the crates whose tests `benches/programs.py` runs.
