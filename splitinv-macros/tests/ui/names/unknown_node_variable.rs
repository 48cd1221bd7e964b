splitinv_runtime::protocol! {
    protocol P;
    shared { var holder: Option<Pid> = None; }
    process Node {
        var ready: bool = false;
    }
    invariant one(a: Node): a.redy;
    invariant two(a: Node): a.holder == None;
}

fn main() {}
