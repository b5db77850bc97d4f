//! Every attribute, kind of metadata and intrinsic in LLVM's own tables has a class in the validator's reader.

#[test]
fn all_that_llvm_lists_has_a_class() {
    let [attributes, metadata, intrinsics] = pegopt_llvm::unclassified();
    for (table, (count, missing), least) in [
        ("attributes", attributes, 100),
        ("metadata", metadata, 45),
        ("intrinsics", intrinsics, 10_000),
    ] {
        assert!(count >= least, "only {count} {table} were walked");
        assert!(missing.is_empty(), "these {table} have no class: {missing:?}");
    }
}
