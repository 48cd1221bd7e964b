splitinv_runtime::protocol! {
    protocol P;
    shared { var holder: Option<Pid> = None; }
    link Wire { var owner: Pid = me; }
    process Node {}
    invariant safe: holder != Some(me);
}

fn main() {}
