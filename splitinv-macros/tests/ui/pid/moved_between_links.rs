splitinv_runtime::protocol! {
    protocol P;
    shared { var holder: Option<Pid> = None; }
    link Wire { var owner: Option<Pid> = None; }
    process Node {
        port left: Wire;
        port right: Wire;
        rule a: true => right.owner = left.owner;
        rule b: true => holder = Some(left.peer);
        rule c: true => { let kept = [left.owner.unwrap(), me]; right.owner = Some(kept[0]); }
        rule d: true => match left.owner { Some(p) => holder = Some(p), None => {} }
    }
}

fn main() {}
