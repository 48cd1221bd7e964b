splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a(p in Pid): true => {}
    }
}

fn main() {}
