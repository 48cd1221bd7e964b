splitinv_runtime::protocol! {
    protocol P { process Node {} }
}

fn main() {}
