splitinv_runtime::protocol! {
    protocol P;
    shared { var holder: Option<Pid> = None; }
    link Wire { var owner: Option<Pid> = None; }
    process Node {
        var on: bool = false;
        port left: Wire;
        port right: Wire;
        port wires: [Wire];
        rule a: left.owner == right.owner => {}
        rule b: wires.any(|w| wires.any(|x| w.peer == x.peer)) => {}
        rule c: (if on { left.owner } else { holder }).is_some() => {}
    }
}

fn main() {}
