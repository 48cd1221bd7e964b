splitinv_runtime::protocol! {
    protocol P;
    fn a(x: [u8; 300]) -> bool { x < [7; 300] }
    fn b(x: [u8; 300]) -> bool { a(x) && a(x) && a(x) && a(x) && a(x) && a(x) && a(x) && a(x) }
    process Node {
        var x: [u8; 300] = any;
        rule r: b(x) && b(x) && b(x) && b(x) && b(x) && b(x) && b(x) && b(x) => {}
    }
}

fn main() {}
