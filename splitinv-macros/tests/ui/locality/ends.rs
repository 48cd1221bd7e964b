splitinv_runtime::protocol! {
    protocol P;
    link Wire { var load: u8 = 0; end var inbox: bool = false; }
    link Copy { end var near: bool = false; var both: bool = near; }
    link Mixed { end var a: bool = any; end var b: bool = a && index == 0; }
    link Curious { end var a: bool = false; end var b: bool = peer.a; }
    process Node {
        port wires: [Wire];
        rule a(w in wires): w.peer.load == 0 => {}
    }
    invariant quiet: Wire.all(|w| !w.inbox);
}

fn main() {}
