//! With `SECATEUR_NO_PIE=1`, links the command at a fixed address. The grammars' tables are full of pointers, and a
//! program that can be loaded anywhere has to rewrite them all at each start.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=SECATEUR_NO_PIE");
    let setting = |name| std::env::var(name).unwrap_or_default();
    let is_static = setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if setting("SECATEUR_NO_PIE") == "1" && setting("TARGET").ends_with("linux-gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
