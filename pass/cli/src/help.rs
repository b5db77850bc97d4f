//! The examples that end each page of `--help`. The test of the manual runs them.

pub const PEGOPT: &str = "\
Examples:
  clang-22 -O2 -fpass-plugin=$(pegopt --plugin-path) -c examples/menu.c
  clang-22 -O2 -S -emit-llvm examples/menu.c -o menu.ll
  pegopt opt menu.ll -o menu.opt.ll
  pegopt validate menu.ll menu.opt.ll

Exit status:
  0  All is well
  1  Something is refuted, differs or is missing
  2  Bad usage or input
  3  Nothing is refuted, and something is unknown";

pub const OPT: &str = "\
Examples:
  pegopt opt menu.ll -o menu.opt.ll
  pegopt opt --size --effort max --stats stats.jsonl menu.ll -o menu.bc
  clang-22 -O2 -c -emit-llvm examples/menu.c -o - | pegopt opt -";

pub const EXPLAIN: &str = "\
Examples:
  pegopt explain menu.ll
  pegopt explain menu.ll --only draw_menu --pruned --epeg - | dot -Tsvg -o epeg.svg";

pub const VALIDATE: &str = "\
Examples:
  pegopt validate menu.ll menu.opt.ll
  pegopt validate --passes instcombine,gvn --save records menu.ll";

pub const REPORT: &str = "\
Examples:
  pegopt report records
  pegopt report --html report.html records stats.jsonl";

pub const SNAPSHOT: &str = "\
Examples:
  pegopt snapshot --update menu.ll
  pegopt snapshot menu.ll";

pub const SUPEROPT: &str = "\
Examples:
  pegopt superopt --work 20 menu.ll -o found.axioms
  pegopt superopt found.axioms axioms/rules/casts.axioms -o merged.axioms";

pub const LEARN: &str = "\
Examples:
  pegopt learn examples/discovering/counter.ll -o learned.axioms";

pub const SCHEDULE: &str = "\
Examples:
  pegopt schedule examples/discovering/denali.ll byteswap --issue-width 2 --latency shl=2";

pub const AXIOMS_CHECK: &str = "\
Examples:
  pegopt axioms check axioms/rules/casts.axioms";

pub const COMPLETIONS: &str = "\
Examples:
  source <(pegopt completions bash)
  pegopt completions zsh > _pegopt";
