splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var phase: Phase = Idle;
        var size: 0..3 = 5;
        rule a: phase = Idle => phase = Busy;
        rule b: phase == Bussy => size = true;
        rule c: size => while true {}
    }
    invariant safe(a: Node): a.phse == Idle;
}

fn main() {
    fn is_protocol<P: splitinv_runtime::Protocol>() {}
    fn is_process<P: splitinv_runtime::Process>(_: P) {}
    is_protocol::<P>();
    is_process(Node { phase: Phase::Idle, size: 0 });
}
