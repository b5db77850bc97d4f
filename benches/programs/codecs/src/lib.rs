//! Empty: the package only pins the C libraries that `benches/programs.py` builds.
