splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        rule a: true => assert_eq!(n, 1);
        rule b: true => panic!();
        rule c: true => on = assert!(on);
    }
}

fn main() {}
