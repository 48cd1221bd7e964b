splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var leader: Option<Pid> = None;
    }
}

fn main() {}
