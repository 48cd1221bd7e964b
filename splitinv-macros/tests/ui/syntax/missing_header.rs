splitinv_runtime::protocol! {
    process Node {}
}

fn main() {}
