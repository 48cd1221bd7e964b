splitinv_runtime::protocol! {
    protocol P;
    shared { var total: u8 = 0; }
    link Wire;
    fn forever(n: u8) -> u8 { forever(n) }
    fn impure() -> u8 { total }
    fn outside() -> bool { is_on() }
    process Node {
        var on: bool = false;
        fn is_on() -> bool { on }
        fn flip() { on = !on; }
        fn sneaky() -> bool { on = true; on }
        fn carries(w: Wire) -> bool { true }
        rule a: is_on => {}
        rule b: { flip(); true } => {}
        rule c: is_on(1) => {}
        rule d: carries(on) => {}
    }
    invariant e(a: Node): a.is_on;
    invariant f(a: Node): a.is_off();
}

fn main() {}
