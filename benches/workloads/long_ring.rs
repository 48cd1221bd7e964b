use splitinv_runtime::protocol;

protocol! {
    /// Dijkstra's token ring from one state: on ring:300, a single run of 90,000 wide states.
    pub protocol KState;
    link Register { var c: 0..300 = 0; }
    process Machine {
        var bottom: bool = index == 0;
        port prev: in Register;
        port own: Register;
        rule create: bottom && own.c == prev.c => own.c = (prev.c + 1) % 300;
        rule copy: !bottom && own.c != prev.c => own.c = prev.c;
    }
    invariant one_token(a: Machine, b: Machine): !((a.own.c == a.prev.c) == a.bottom && (b.own.c == b.prev.c) == b.bottom);
}
